/** Puts a finished index in its place, whole or not at all. */
import { closeSync, existsSync, fsyncSync, linkSync, openSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { invalid } from '../../../storage/errors.js';
import { withIndex } from '../open-index.js';

export async function publish(built: string, path: string, replacing: boolean): Promise<void> {
  if (!replacing) {
    if (existsSync(path))
      throw invalid(`${path} was made by something else during the load, and is left as it is`);
    // SQLite would replay the log of a deleted index into the new one.
    for (const suffix of ['-wal', '-shm', '-journal']) rmSync(path + suffix, { force: true });
    if (link(built, path)) return;
  }
  // Through SQLite, so that whoever has the old index open sees the new one arrive as a commit.
  await withIndex(built, { readonly: true }, (index) => index.backup(path));
}

/** Unlike a rename, a link never overwrites. Some file systems have none. */
function link(built: string, path: string): boolean {
  try {
    linkSync(built, path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') throw error;
    return false;
  }
  // The new name must survive a power cut, as a commit does. Windows cannot open a folder, and need not.
  if (process.platform === 'win32') return true;
  const folder = openSync(dirname(path), 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
  return true;
}
