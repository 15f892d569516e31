/** A connection of our own to an application's database. It sets nothing that outlasts it, unless it makes the file. */
import { statSync } from 'node:fs';
import { NearpageError } from '../../errors.js';
import { translate } from '../file-errors.js';
import { isWritable } from '../sqlite/access.js';
import { MEMORY, assertMayBeDatabase, locate, switchToLog } from '../sqlite/connection.js';
import type { FileOptions } from '../sqlite/connection.js';
import { openDatabase } from '../sqlite/platform.js';
import { linkTo } from './libraries.js';
import { NamedDriver } from './named-driver.js';

export function connectNamed(path: string, name: string, options: FileOptions): NamedDriver {
  const { readonly, durable, busyTimeout: timeout } = options;
  let db: ReturnType<typeof openDatabase> | undefined;
  try {
    const location = locate(path);
    const stats = location === MEMORY ? undefined : statSync(location, { throwIfNoEntry: false });
    if (stats !== undefined) assertMayBeDatabase(stats, path);
    else if (readonly) throw new NearpageError('NOT_FOUND', `there is no database at ${path}`);
    // Even a reader connects as a writer where it can: only such a connection removes the side files.
    db = openDatabase(location, { timeout, readonly: readonly && !isWritable(location) });
    if (stats === undefined) switchToLog(path, timeout, db.pragma.bind(db));
    // With a rollback journal, syncing less could damage the application's tables too.
    const syncsLess = !durable && db.pragma('journal_mode', { simple: true }) === 'wal';
    db.exec(`
      PRAGMA synchronous = ${syncsLess ? 'NORMAL' : 'EXTRA'};
      PRAGMA checkpoint_fullfsync = ON;
      PRAGMA fullfsync = ${!syncsLess};
      PRAGMA trusted_schema = OFF;
      PRAGMA query_only = ${readonly};`);
    return new NamedDriver(linkTo(db), name, { readonly, ownsConnection: true }, path);
  } catch (error) {
    db?.close();
    throw translate(error, path, 'open the file');
  }
}
