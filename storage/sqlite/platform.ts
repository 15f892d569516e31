/** Loads better-sqlite3 when it is first needed, and refuses, with advice, a machine or an installation that cannot work. */
import { createRequire } from 'node:module';
import { endianness } from 'node:os';
import type Database from 'better-sqlite3';
import { NearpageError, unsupported } from '../../errors.js';

let loaded: typeof Database | undefined;

/** A CommonJS bundle has no `import.meta`. */
export function requireModule(name: string): unknown {
  return createRequire(import.meta.url ?? __filename)(name);
}

/** A bundle may have no way to the driver's manifest. */
function driverVersion(): string {
  try {
    return (requireModule('better-sqlite3/package.json') as { version: string }).version;
  } catch {
    return 'unknown';
  }
}

export function checkByteOrder(): void {
  if (endianness() !== 'LE')
    throw unsupported('nearpage reads its little-endian pages in place, which this machine cannot');
}

function checkNode(): void {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 22 || (major === 22 && minor >= 14)) return;
  const version = driverVersion();
  if (parseInt(version) >= 13) {
    throw unsupported(
      `better-sqlite3 ${version} crashes Node ${process.versions.node}; install better-sqlite3@12, or use Node 22.14 or later`,
    );
  }
}

function adviceOnAddon(): string {
  if ('bun' in process.versions || 'deno' in process.versions)
    return 'Bun and Deno need better-sqlite3 13 or later to open a path; install that, or pass open a database of node:sqlite';
  return (
    `better-sqlite3's native addon is missing, or was not built for this machine and Node ${process.versions.node}; ` +
    'build it with "npm rebuild better-sqlite3 --ignore-scripts=false" (with pnpm, "pnpm approve-builds"), ' +
    'and keep that package out of any bundle'
  );
}

function loadBetterSqlite(): typeof Database {
  if (loaded !== undefined) return loaded;
  checkNode();
  try {
    const Loaded = requireModule('better-sqlite3') as typeof Database;
    // It loads its addon with the first connection.
    new Loaded(':memory:').close();
    return (loaded = Loaded);
  } catch (cause) {
    throw new NearpageError('UNSUPPORTED', adviceOnAddon(), { cause });
  }
}

/** Every connection of ours to better-sqlite3 is made here. */
export function openDatabase(file: string, options?: Database.Options): Database.Database {
  return new (loadBetterSqlite())(file, options);
}
