/** A consistent copy of an index that is in use. */
import { existsSync, rmSync, statSync } from 'node:fs';
import { MEMORY, connect, translate } from './connection.js';
import { invalid } from './errors.js';
import { SqliteFile } from './sqlite-file.js';

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  return first !== undefined && second !== undefined && first.ino === second.ino && first.dev === second.dev;
}

/**
 * Copies from a snapshot on a connection of its own: writes can then go on, and cannot make SQLite start over.
 * SQLite writes the target in one transaction, so an index that stood there is replaced whole or not at all.
 */
export async function backUp(file: SqliteFile, target: string): Promise<void> {
  const writable = { ...file.options, readonly: false };
  const isNew = !existsSync(target);
  let source = file;
  try {
    if (isSameFile(file.path, target)) throw invalid(`${target} is the index itself`);
    // Refuses a target that is somebody else's file.
    if (!isNew) connect(target, writable).db.close();
    if (file.path !== MEMORY) {
      source = new SqliteFile(file.path, { ...file.options, readonly: true });
      source.beginRead();
    }
    await source.copyTo(target);
    if (!isNew) return;
    // Out of WAL mode, the copy can be read in place on read-only media.
    const { db } = connect(target, writable);
    try {
      db.pragma('journal_mode = DELETE');
    } finally {
      db.close();
    }
  } catch (error) {
    if (isNew)
      for (const suffix of ['', '-journal', '-wal', '-shm']) rmSync(target + suffix, { force: true });
    throw translate(error, target, 'write the backup');
  } finally {
    if (source !== file) source.close();
  }
}
