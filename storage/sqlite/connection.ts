/** Opens a SQLite connection to an index file, and leaves any other file exactly as it was. */
import { existsSync, realpathSync, statSync } from 'node:fs';
import type { Stats } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type Database from 'better-sqlite3';
import { GIVE_A_NAME, NearpageError, invalid } from '../../errors.js';
import { busyOutsideLog, codeOf, notAnIndex, translate } from '../file-errors.js';
import { FORMAT_1, FORMAT_VERSION, newerFormat } from '../header.js';
import { releaseIdleSnapshots } from '../snapshots.js';
import { NAMES_SQL, listOfNames } from '../tables.js';
import { isWritable, readField, signatureOf, wantsLog, withCopy } from './access.js';
import { openDatabase } from './platform.js';

/** The version of a file that holds nothing yet. */
export const BLANK = 0;
export const MEMORY = ':memory:';
/** "NEAR", in the header field that SQLite keeps for naming a file's application. */
export const APPLICATION_ID = 0x4e454152;
const SQLITE_HEADER_BYTES = 100;
const APPLICATION_ID_AT = 68;
/** Where a rollback journal says how many pages the database had before. */
const JOURNAL_PAGES_AT = 16;

export interface FileOptions {
  readonly: boolean;
  durable: boolean;
  busyTimeout: number;
}

export interface Connection {
  db: Database.Database;
  /** The format of the file when it was opened, or `BLANK`. */
  version: number;
  /** Whether it must be made anew, as one to a private copy must once the original has changed. */
  isStale(): boolean;
  /** Whether it locks others out for as long as it is open, and so is to be closed after each snapshot. */
  isExclusive?: boolean;
  /** Whether Litestream writes pages into the file. SQLite notices that only if the first page is among them. */
  isFollowed?: boolean;
  /** Whether it is to a copy in the current format, which stands in for a file of format 1. */
  isConverted?: boolean;
}

/** Where the file really is. SQLite keeps its side files there, and a change of directory does not move it. */
export function locate(path: string): string {
  if (path === MEMORY) return path;
  const location = existsSync(path) ? realpathSync(path) : resolve(path);
  // better-sqlite3 trims names, and would open another file than the one that we have looked at.
  if (location !== location.trim()) throw invalid(`the path ${JSON.stringify(path)} must not end in a space`);
  return location;
}

/** Whether opening this path would create an index. */
export function holdsNothing(path: string): boolean {
  return path === MEMORY || !existsSync(path);
}

const foreignRefusals = new WeakSet<object>();

/** Whether an error says that SQLite could read the file, and found it to be somebody else's. */
export function isForeignRefusal(error: unknown): boolean {
  return foreignRefusals.has(error as object);
}

/** The database's format version. Throws unless it is blank, or an index that this release can read. */
export function identify(rows: (sql: string) => unknown[][], path: string): number {
  const [[application, version, objects]] = rows(
    `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
     FROM pragma_application_id, pragma_user_version`,
  ) as number[][];
  if (application === 0 && version === 0 && objects === 0) return BLANK;
  if (application !== APPLICATION_ID || version < 1) {
    const names = rows(NAMES_SQL);
    const error =
      names.length === 0
        ? notAnIndex(path)
        : new NearpageError(
            'NOT_AN_INDEX',
            `${path} is a database with ${listOfNames(names)}; ${GIVE_A_NAME}`,
          );
    if (application !== APPLICATION_ID) foreignRefusals.add(error);
    throw error;
  }
  if (version > FORMAT_VERSION) throw newerFormat(path, version);
  return version;
}

export function rowsOf(db: Database.Database): (sql: string) => unknown[][] {
  return (sql) => db.prepare<[], unknown[]>(sql).raw().all();
}

/** SQLite would take a very short file for an empty database, and overwrite it. */
export function assertMayBeDatabase(stats: Stats, path: string): void {
  if (!stats.isFile() || (stats.size > 0 && stats.size < SQLITE_HEADER_BYTES)) throw notAnIndex(path);
}

/** Whether a file that a killed writer has left with a rollback journal was blank before, or is an index. */
export function isOursToRecover(file: string): boolean {
  const journal = `${file}-journal`;
  return !existsSync(journal) || readField(journal, JOURNAL_PAGES_AT) === 0 || isMarkedAsIndex(file);
}

function openIdentified(file: string, path: string, options: Database.Options, alone = false): Connection {
  const db = openDatabase(file, options);
  try {
    if (alone) db.exec('PRAGMA locking_mode = EXCLUSIVE');
    return { db, version: identify(rowsOf(db), path), isStale: () => alone && !db.open, isExclusive: alone };
  } catch (error) {
    db.close();
    throw error;
  }
}

/**
 * A writable connection finishes what a crashed writer left in a log or journal, and so changes the file. That must
 * not happen to somebody else's database. Gives the format version, where it can be told without that.
 */
function refuseForeign(file: string, path: string, timeout: number): number | undefined {
  try {
    const { db, version } = openIdentified(file, path, { readonly: true, timeout });
    db.close();
    return version;
  } catch (error) {
    if (codeOf(error) !== 'SQLITE_READONLY_ROLLBACK') throw error;
    if (!isOursToRecover(file)) throw notAnIndex(path);
    return undefined;
  }
}

/**
 * SQLite cannot read a WAL-mode file without its two side files. A read-only folder forbids making them, and
 * elsewhere ours would stay behind and lock the file's owner out. Without them nobody has the file open, so a copy
 * stands in.
 */
function openUnwritable(file: string, path: string, timeout: number): Connection {
  const inPlace = (): Connection => openIdentified(file, path, { readonly: true, timeout });
  if (existsSync(`${file}-wal`) && existsSync(`${file}-shm`)) return inPlace();
  const signature = signatureOf(file);
  const fromCopy = (readonly: boolean): Connection =>
    withCopy(file, (copy, isStale) => ({ ...openIdentified(copy, path, { readonly }), isStale }));
  try {
    // The owner's first write turns a backup to WAL mode, and the choice must then be made again.
    if (!wantsLog(file, timeout)) return { ...inPlace(), isStale: () => signatureOf(file) !== signature };
  } catch (error) {
    // A killed writer has left a rollback journal, which only a writable connection can play back.
    if (codeOf(error) !== 'SQLITE_READONLY_ROLLBACK') throw error;
    return fromCopy(false);
  }
  return fromCopy(true);
}

function openFile(file: string, path: string, { readonly, busyTimeout: timeout }: FileOptions): Connection {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats === undefined) {
    if (readonly) throw new NearpageError('NOT_FOUND', `there is no index at ${path}`);
    return openIdentified(file, path, { timeout });
  }
  assertMayBeDatabase(stats, path);

  if (isWritable(file) && isWritable(dirname(file))) {
    const hasLog = existsSync(`${file}-wal`) || existsSync(`${file}-journal`);
    const version = hasLog ? refuseForeign(file, path, timeout) : undefined;
    // A writer would fold the log into the file as it closes, and a file of format 1 must stay as it is.
    if (readonly && version !== undefined && version <= FORMAT_1)
      return openIdentified(file, path, { readonly: true, timeout });
    // Even a reader connects as a writer where it can: only such a connection removes the side files.
    return openIdentified(file, path, { fileMustExist: true, timeout });
  }
  if (readonly) return openUnwritable(file, path, timeout);
  throw new NearpageError('READONLY', `${path} or its folder is not writable; open it with readonly: true`);
}

function openOnAnyDisk(file: string, path: string, options: FileOptions): Connection {
  try {
    return openFile(file, path, options);
  } catch (error) {
    if (!options.readonly || codeOf(error) !== 'SQLITE_IOERR_SHMSIZE' || !isMarkedAsIndex(file)) throw error;
    // On a full disk SQLite cannot make the index of its log. It keeps that in memory for a reader that is alone.
    releaseIdleSnapshots();
    return openIdentified(file, path, { fileMustExist: true, timeout: options.busyTimeout }, true);
  }
}

/**
 * `litestream restore -f` keeps a file current, and notes its progress beside it. For each update it waits until nobody
 * has a lock, but a connection in WAL mode never gives up its own. The file is in that mode until its first page changes.
 */
function mindFollower(connection: Connection, file: string): Connection {
  const { db } = connection;
  if (db.name !== file || !existsSync(`${file}-txid`)) return connection;
  return {
    ...connection,
    isFollowed: true,
    isExclusive: connection.isExclusive === true || db.pragma('journal_mode', { simple: true }) === 'wal',
    isStale: () => !db.open || connection.isStale(),
  };
}

/** Whether the file's header says that it is an index, however damaged the rest may be. */
export function isMarkedAsIndex(file: string): boolean {
  return readField(file, APPLICATION_ID_AT) === APPLICATION_ID;
}

/** `location` comes from `locate`. Messages name the file as `path`. */
export function connect(location: string, options: FileOptions, path = location): Connection {
  try {
    if (location === MEMORY) return openIdentified(location, path, {});
    const connection = openOnAnyDisk(location, path, options);
    return options.readonly ? mindFollower(connection, location) : connection;
  } catch (error) {
    throw translate(error, path, 'open the file');
  }
}

/** A blank database that SQLite keeps in the temporary folder, unlinked, for as long as it is open. */
export function connectTemporary(path: string): Connection {
  return openIdentified('', path, {});
}

/** SQLite does not always wait for the lock that a switch to write-ahead logging takes, so we do. */
export function switchToLog(path: string, busyTimeout: number, pragma: (sql: string) => unknown): void {
  const deadline = Date.now() + busyTimeout;
  for (;;) {
    try {
      return void pragma('journal_mode = WAL');
    } catch (error) {
      if (translate(error, path, 'open the file').code !== 'BUSY') throw error;
      if (Date.now() >= deadline) throw busyOutsideLog(path, error);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}
