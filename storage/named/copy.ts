/** Copies one index between a shared database and a file of its own, table by table. */
import { existsSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { invalid, unsupported } from '../../errors.js';
import type { Sql } from '../driver.js';
import { codeOf, notAnIndex, translate } from '../file-errors.js';
import { FORMAT_1, readHeader } from '../header.js';
import { releaseIdleSnapshots } from '../snapshots.js';
import { syncFolder } from '../sqlite/access.js';
import { claim, isSameFile } from '../sqlite/backup.js';
import {
  APPLICATION_ID,
  assertMayBeDatabase,
  identify,
  isOursToRecover,
  locate,
} from '../sqlite/connection.js';
import { createTables, tablesIn } from '../tables.js';
import type { Tables } from '../tables.js';
import type { NamedDriver } from './named-driver.js';
import { Statements } from './statements.js';

/** In the target's open transaction. Without the change log, its readers empty their buffers. */
function copyTables(source: Tables, target: Sql, tables: Tables): void {
  createTables(target, tables, 'IF NOT EXISTS');
  for (const [key, table] of Object.entries(tables)) {
    table.clear();
    if (key === 'changes') continue;
    for (const [id, value] of source[key as keyof Tables].scan())
      if (table.columns.length === 1) table.addId(id);
      else table.put(id, value as number | Buffer);
  }
  tables.meta.delete('stamp');
}

function withFile(
  { link }: NamedDriver,
  path: string,
  readonly: boolean,
  work: (file: Statements, version: () => number) => void,
): void {
  const file = new Statements(link.connect(locate(path), readonly), path);
  try {
    file.value('PRAGMA busy_timeout = 5000');
    work(file, () => identify((sql) => file.rows(sql), path));
  } finally {
    file.link.db.close();
  }
}

/** Puts the index of the file at `path` in the place of the named one, in the driver's open transaction. */
export function copyIn(path: string, driver: NamedDriver): void {
  withFile(driver, path, false, (file) => copyTables(tablesIn(file), driver, driver.tables));
  driver.tables.meta.put('stamp', readHeader(driver.tables).state.stamp);
}

/** A writable connection would finish what a crash has left in somebody else's log or journal. */
function refuseForeign(driver: NamedDriver, path: string, location: string): void {
  assertMayBeDatabase(statSync(location), path);
  if (!existsSync(`${location}-wal`) && !existsSync(`${location}-journal`)) return;
  try {
    withFile(driver, path, true, (_, version) => version());
  } catch (error) {
    if (codeOf(error) !== 'READONLY') throw error;
    if (!isOursToRecover(location)) throw notAnIndex(path);
  }
}

/** Writes the driver's snapshot to `path` as an ordinary index, in one transaction. */
export function copyOut(driver: NamedDriver, path: string): void {
  let claimed: string | undefined;
  try {
    const location = locate(path);
    if (isSameFile(driver.location, location)) throw invalid(`${path} is the index's own database`);
    if (claim(location, driver.location)) claimed = location;
    else refuseForeign(driver, path, location);
    releaseIdleSnapshots();
    withFile(driver, path, false, (file, version) => {
      // With foreign keys on, emptying a table of ours could delete the rows of somebody else's.
      for (const pragma of ['synchronous = EXTRA', 'fullfsync = ON', 'foreign_keys = OFF'])
        file.run(`PRAGMA ${pragma}`);
      file.atomically(() => {
        if (version() === FORMAT_1) throw unsupported(`${path} has format 1; use another path, or remove it`);
        file.write(`PRAGMA application_id = ${APPLICATION_ID}`);
        file.write(`PRAGMA user_version = ${readHeader(driver.tables).state.format}`);
        copyTables(driver.tables, file, tablesIn(file));
      });
    });
    syncFolder(dirname(location));
  } catch (cause) {
    const error = translate(cause, path, 'write the backup');
    // A locked file has become somebody else's.
    if (claimed !== undefined && error.code !== 'BUSY')
      for (const suffix of ['', '-journal']) rmSync(claimed + suffix, { force: true });
    throw error;
  }
}
