/** Opens a SQLite connection to an index file, and leaves any other file exactly as it was. */
import { constants, copyFileSync, existsSync, accessSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { endianness, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import Database from 'better-sqlite3';
import { NearpageError, unsupported } from './errors.js';

export const FORMAT_VERSION = 1;
/** "NEAR", in the header field that SQLite keeps for naming a file's application. */
export const APPLICATION_ID = 0x4e454152;
export const MEMORY = ':memory:';
const SQLITE_HEADER_BYTES = 100;

export interface FileOptions {
  readonly: boolean;
  durable: boolean;
  busyTimeout: number;
}

export interface Connection {
  db: Database.Database;
  /** Whether the file holds nothing yet. */
  blank: boolean;
  /** Whether this is a connection to a private copy, and the original has changed since. */
  isStale(): boolean;
}

function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

/** Gives a failure of SQLite or of the file system its nearpage code. */
export function translate(error: unknown, path: string, doing: string): NearpageError {
  if (error instanceof NearpageError) return error;
  const code = codeOf(error);
  const reason = error instanceof Error ? error.message : String(error);
  const options = { cause: error };
  if (code.startsWith('SQLITE_BUSY') || code.startsWith('SQLITE_LOCKED')) {
    return new NearpageError('BUSY', `${path} is locked by another writer`, options);
  }
  if (code === 'SQLITE_NOTADB') return notAnIndex(path);
  // Our statements are fixed, so a plain SQL error means that the tables are not as we made them.
  if (code.startsWith('SQLITE_CORRUPT') || code === 'SQLITE_ERROR') {
    return new NearpageError('CORRUPT', `${path} is damaged: could not ${doing} (${reason})`, options);
  }
  const ours = code.startsWith('SQLITE_READONLY') ? 'READONLY' : 'IO';
  return new NearpageError(ours, `${path}: could not ${doing} (${reason})`, options);
}

export function notAnIndex(path: string): NearpageError {
  return new NearpageError('NOT_AN_INDEX', `${path} is not a nearpage index`);
}

/** Whether opening this path would create an index. */
export function holdsNothing(path: string): boolean {
  return path === MEMORY || !existsSync(path);
}

function checkPlatform(): void {
  if (endianness() !== 'LE')
    throw unsupported('nearpage reads its little-endian pages in place, which this machine cannot');
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 22 || (major === 22 && minor >= 14)) return;
  const { version } = createRequire(import.meta.url)('better-sqlite3/package.json') as { version: string };
  if (parseInt(version) >= 13) {
    throw unsupported(
      `better-sqlite3 ${version} crashes Node ${process.versions.node}; install better-sqlite3@12, or use Node 22.14 or later`,
    );
  }
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Whether the database is blank. Throws unless it is that, or an index that this release can read. */
export function identify(db: Database.Database, path: string): boolean {
  const { application, version, objects } = db
    .prepare(
      `SELECT application_id AS application, user_version AS version, (SELECT count(*) FROM sqlite_schema) AS objects
       FROM pragma_application_id, pragma_user_version`,
    )
    .get() as Record<string, number>;
  if (application === 0 && version === 0 && objects === 0) return true;
  if (application !== APPLICATION_ID || version < 1) throw notAnIndex(path);
  if (version > FORMAT_VERSION) {
    throw new NearpageError(
      'NEWER_FORMAT',
      `${path} has format version ${version}, and this release reads up to ${FORMAT_VERSION}; upgrade nearpage`,
    );
  }
  return false;
}

function openIdentified(file: string, path: string, options: Database.Options): Connection {
  const db = new Database(file, options);
  try {
    return { db, blank: identify(db, path), isStale: () => false };
  } catch (error) {
    db.close();
    throw error;
  }
}

/**
 * SQLite cannot read a WAL-mode file without making its two side files, which a read-only folder forbids.
 * With no log beside it the file is complete and nobody has it open, so an unlinked copy stands in.
 */
function openCopy(path: string): Connection {
  const signature = (): string => {
    const { ino, size, mtimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs} ${existsSync(`${path}-wal`)}`;
  };
  const original = signature();
  const folder = mkdtempSync(join(tmpdir(), 'nearpage-'));
  try {
    const copy = join(folder, 'copy.db');
    copyFileSync(path, copy, constants.COPYFILE_FICLONE);
    if (signature() !== original)
      throw new NearpageError('BUSY', `${path} changed while it was being opened`);
    return { ...openIdentified(copy, path, { readonly: true }), isStale: () => signature() !== original };
  } finally {
    try {
      rmSync(folder, { recursive: true });
    } catch {
      // Windows keeps open files; the copy then stays in the temporary folder.
    }
  }
}

function openFile(path: string, { readonly, busyTimeout: timeout }: FileOptions): Connection {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats === undefined) {
    if (readonly) throw new NearpageError('NOT_FOUND', `there is no index at ${path}`);
    return openIdentified(path, path, { timeout });
  }
  // SQLite would take a very short file for an empty database, and overwrite it.
  if (!stats.isFile() || (stats.size > 0 && stats.size < SQLITE_HEADER_BYTES)) throw notAnIndex(path);

  const hasLog = existsSync(`${path}-wal`);
  if (isWritable(path) && isWritable(dirname(path))) {
    // Closing a writable connection folds the log into the file, which may be somebody else's database.
    if (hasLog) openIdentified(path, path, { readonly: true, timeout }).db.close();
    // Even a reader connects as a writer where it can: only such a connection removes the side files.
    return openIdentified(path, path, { fileMustExist: true, timeout });
  }
  if (!readonly)
    throw new NearpageError('READONLY', `${path} or its folder is not writable; open it with readonly: true`);
  try {
    return openIdentified(path, path, { readonly: true, timeout });
  } catch (error) {
    if (hasLog || !/^SQLITE_(CANTOPEN|READONLY)/.test(codeOf(error))) throw error;
    return openCopy(path);
  }
}

export function connect(path: string, options: FileOptions): Connection {
  checkPlatform();
  try {
    return path === MEMORY ? openIdentified(path, path, {}) : openFile(path, options);
  } catch (error) {
    throw translate(error, path, 'open the file');
  }
}
