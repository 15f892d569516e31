/** A consistent copy of an index that is in use. */
import {
  chmodSync,
  chownSync,
  closeSync,
  constants,
  copyFileSync,
  existsSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { NearpageError, invalid } from '../../errors.js';
import { busy, codeOf, succeeds, translate } from '../file-errors.js';
import { FORMAT_1 } from '../header.js';
import { releaseIdleSnapshots } from '../snapshots.js';
import { removeSideFiles, syncFolder, syncPath } from './access.js';
import { BLANK, MEMORY, isForeignRefusal, isMarkedAsIndex, locate } from './connection.js';
import type { FileOptions } from './connection.js';
import {
  foreignObjectsOfDamaged,
  isLitestreams,
  listOf,
  lostByCopy,
  saveLitestreamTables,
} from './foreign.js';
import type { SchemaObject } from './foreign.js';
import { SQLITE_PAGE_BYTES, SqliteFile } from './sqlite-file.js';
import { occupy, removeAbandonedFolders } from './work-folder.js';

const READING = { readonly: true, durable: true, busyTimeout: 5000 };

/** What stands where a backup is to go. */
type Target =
  | { kind: 'blank' }
  | { kind: 'index'; pageBytes: number; restoreTables: ReturnType<typeof saveLitestreamTables> }
  | { kind: 'damaged'; mayHoldMore: boolean };

export function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  return first !== undefined && second !== undefined && first.ino === second.ino && first.dev === second.dev;
}

/** Only root may give a file away, and others only to a group of their own. */
function tryChown(path: string, uid: number, gid: number): boolean {
  return succeeds(() => chownSync(path, uid, gid));
}

/**
 * Makes an empty file, unless there is a file. Only one that we made may be removed after a failure. It is open to no
 * one who cannot read the `original`, and its owner can write it.
 */
export function claim(location: string, original: string): boolean {
  const like = original === MEMORY ? undefined : statSync(original, { throwIfNoEntry: false });
  try {
    closeSync(openSync(location, 'wx', ((like?.mode ?? 0o644) | 0o600) & 0o666));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    return false;
  }
  const { gid, mode } = statSync(location);
  // A group that is not the original's gets only what everyone does.
  const narrowed = mode & (0o707 | ((mode & 0o007) << 3));
  if (like && gid !== like.gid && narrowed !== (mode & 0o777) && !tryChown(location, -1, like.gid))
    chmodSync(location, narrowed);
  removeSideFiles(location);
  return true;
}

function refuseToLose(path: string, objects: readonly SchemaObject[]): void {
  if (objects.length === 0) return;
  throw new NearpageError(
    'NOT_AN_INDEX',
    `${path} holds more than an index, and replacing it would lose what is in ${listOf(objects)}; use another path, or move that file away`,
  );
}

function isDamagedIndex(path: string, error: unknown): boolean {
  // Reading its header would drop the locks of an application that has it open in this process.
  if (isForeignRefusal(error)) return false;
  const isUnreadable = ['CORRUPT', 'NOT_AN_INDEX'].includes(codeOf(error));
  return isUnreadable && statSync(path).isFile() && isMarkedAsIndex(path);
}

/**
 * Refuses a file that holds anything of somebody else's. Unless `readonly`, it also waits for another writer, and puts
 * an index in WAL mode: otherwise one of its readers could block the copy's commit, which better-sqlite3 would report
 * as success.
 */
function prepare(path: string, options: FileOptions, source?: SqliteFile): Target {
  let file: SqliteFile | undefined;
  let lost: SchemaObject[] | undefined;
  let target: Target;
  try {
    file = new SqliteFile(path, options);
    if (file.version === BLANK) return { kind: 'blank' };
    lost = file.withDatabase((db) =>
      lostByCopy(
        source?.withDatabase((own) => own),
        db,
      ),
    );
    if (lost.length === 0 && !options.readonly) file.beginWrite();
    target = {
      kind: 'index',
      pageBytes: file.pageBytes,
      restoreTables: file.withDatabase(saveLitestreamTables),
    };
  } catch (error) {
    if (!isDamagedIndex(path, error)) throw error;
    lost = foreignObjectsOfDamaged(locate(path))?.filter((object) => !isLitestreams(object));
    // SQLite's first page holds no rows but those of the schema.
    target = { kind: 'damaged', mayHoldMore: lost === undefined && statSync(path).size > SQLITE_PAGE_BYTES };
  } finally {
    file?.close();
  }
  refuseToLose(path, lost ?? []);
  return target;
}

/** Throws unless the file is an index, however damaged. It leaves the file as it is. */
export function assertIndex(path: string): void {
  try {
    new SqliteFile(path, READING).close();
  } catch (error) {
    if (!isDamagedIndex(path, error)) throw error;
  }
}

/** As `assertIndex`, and also if it holds anything else that a new index in its place would lose. */
export function assertReplaceable(path: string): void {
  prepare(path, READING);
}

/**
 * A new copy leaves WAL mode, so that it can be read in place on read-only media. An index that was replaced stays in
 * it, where readers do not hold up a writer.
 */
function finish(location: string, options: FileOptions, replaced: Target): void {
  const file = new SqliteFile(location, options);
  try {
    if (file.version === BLANK) throw busy(location);
    if (replaced.kind === 'index') file.withDatabase(replaced.restoreTables);
    // better-sqlite3 wrote through a connection of its own, which does not sync a commit to the log.
    if (existsSync(`${location}-wal`)) syncPath(`${location}-wal`);
    if (file.version > FORMAT_1) file.resizePages();
    if (replaced.kind === 'blank') file.leaveLog();
    else file.enableLog();
  } finally {
    file.close();
  }
  syncFolder(dirname(location));
}

async function withFileBeside(location: string, work: (path: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(dirname(location), '.nearpage-backup-'));
  const remove = occupy(folder);
  try {
    await work(join(folder, 'copy.db'));
  } finally {
    remove();
  }
}

/** The copy starts some turns after `prepare`, and somebody may have added to the target by then. */
function copyOntoIndex(source: SqliteFile, location: string): Promise<void> {
  return source.copyTo(location, () => prepare(location, READING, source));
}

/** SQLite cannot copy onto a database in WAL mode whose pages have another size, as those of format 1 have. */
async function copyThroughResized(source: SqliteFile, location: string, pageBytes: number): Promise<void> {
  await withFileBeside(location, async (path) => {
    // A copy cannot be resized as it is made inside a snapshot, and one of a database in memory keeps its page size.
    const keepsSize = source.inTransaction || source.location === MEMORY;
    if (source.inTransaction) await source.copyTo(path);
    else source.copyResized(path, pageBytes);
    const resized = new SqliteFile(path, { ...source.options, readonly: true });
    try {
      if (keepsSize) await copyThroughResized(resized, location, pageBytes);
      else await copyOntoIndex(resized, location);
    } finally {
      resized.close();
    }
  });
}

/** Keeps a file, with its log, under a name of its own. */
function setAside(location: string): void {
  const aside = `${location}.damaged-${Date.now()}`;
  for (const suffix of ['', '-wal'])
    if (existsSync(location + suffix))
      copyFileSync(location + suffix, aside + suffix, constants.COPYFILE_EXCL);
  syncPath(aside);
}

/** SQLite cannot even open a truncated index, so a finished copy takes over its name. */
async function replaceDamaged(
  file: SqliteFile,
  location: string,
  holdsSnapshot: boolean,
  keepsOld: boolean,
): Promise<void> {
  await withFileBeside(location, async (path) => {
    claim(path, location);
    await backUp(file, path, holdsSnapshot);
    const { uid, gid, mode } = statSync(location);
    if (tryChown(path, uid, gid)) chmodSync(path, (mode & 0o777) | 0o600);
    if (keepsOld) setAside(location);
    removeSideFiles(location);
    renameSync(path, location);
    syncFolder(dirname(location));
  });
}

/**
 * Copies from a snapshot on a connection of its own: writes can then go on, and cannot make SQLite start over.
 * A handle that `holdsSnapshot` has one already. SQLite writes the target in one transaction, so an index that stood
 * there is replaced whole or not at all.
 */
export async function backUp(file: SqliteFile, target: string, holdsSnapshot: boolean): Promise<void> {
  const writable = { ...file.options, readonly: false, durable: true };
  let claimed: string | undefined;
  let source = file;
  try {
    const location = locate(target);
    if (isSameFile(file.location, location)) throw invalid(`${target} is the index itself`);
    removeAbandonedFolders(dirname(location), [file.location, location]);
    if (claim(location, file.location)) claimed = location;
    if (file.location !== MEMORY && !holdsSnapshot) {
      // On a full disk the handle's own snapshot locks out every other connection.
      releaseIdleSnapshots();
      source = new SqliteFile(file.location, { ...file.options, readonly: true });
    }
    const replaced: Target = claimed === undefined ? prepare(target, writable, source) : { kind: 'blank' };
    if (replaced.kind === 'damaged') {
      if (source !== file) source.close();
      return await replaceDamaged(file, location, holdsSnapshot, replaced.mayHoldMore);
    }
    if (replaced.kind === 'index' && replaced.pageBytes !== source.pageBytes) {
      if (!holdsSnapshot) source.rollback();
      await copyThroughResized(source, location, replaced.pageBytes);
    } else {
      if (source !== file) source.beginRead();
      await (replaced.kind === 'index' ? copyOntoIndex(source, location) : source.copyTo(location));
    }
    finish(location, writable, replaced);
  } catch (cause) {
    const error = translate(cause, target, 'write the backup');
    // A locked file has become somebody else's.
    if (claimed !== undefined && error.code !== 'BUSY')
      for (const suffix of ['', '-journal', '-wal', '-shm']) rmSync(claimed + suffix, { force: true });
    throw error;
  } finally {
    if (source !== file) source.close();
  }
}
