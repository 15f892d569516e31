/** The driver for a file that is ours alone: a connection of better-sqlite3, and the care of its log and its size. */
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { performance } from 'node:perf_hooks';
import type Database from 'better-sqlite3';
import type { NearpageError } from '../../errors.js';
import type { Driver, Parameter } from '../driver.js';
import { busy, closedError, notAnIndex, succeeds, translate } from '../file-errors.js';
import { FORMAT_VERSION } from '../header.js';
import { releaseIdleSnapshots } from '../snapshots.js';
import {
  APPLICATION_ID,
  BLANK,
  MEMORY,
  connect,
  identify,
  locate,
  rowsOf,
  switchToLog,
} from './connection.js';
import type { Connection, FileOptions } from './connection.js';

/** An index page fills one or two of SQLite's, so a commit writes little more than what it changed. */
export const SQLITE_PAGE_BYTES = 4096;
/** Our own buffer does the caching. SQLite's needs to hold little more than its B-trees' upper levels. */
const CACHE_KB = 2048;
const CHECKPOINT_BYTES = 4 * 2 ** 20;
/** A log this long means that readers keep overlapping, so that SQLite never finds a moment to restart it. */
const LONG_LOG_BYTES = 8 * CHECKPOINT_BYTES;
const LOG_RESTART_WAIT_MS = 250;
/** SQLite waits for a reader's lock, and does not see that the reader has moved on. So it is asked again and again. */
const CHECKPOINT_WAIT_MS = 10;
/** The log's size is looked at after so many writes. On Linux, a look makes the next sync write the file's times too. */
const WRITES_PER_LOOK = 256;
const BACKUP_STEP_BYTES = 4 * 2 ** 20;

export class SqliteFile implements Driver {
  onFailure: (error: NearpageError) => void = () => undefined;
  /** The file's real and absolute path. */
  readonly location: string;
  private connection: Connection;
  private readonly statements = new Map<string, Database.Statement>();
  private logsAhead = false;
  private writesSinceLook = WRITES_PER_LOOK;
  private isUnlogged = false;
  private restartLogAt = LONG_LOG_BYTES;
  /** How many frames of a long log readers have let the last checkpoint fold in. */
  private foldedFrames = NaN;

  /** `connector` is asked again whenever its connection has become stale. */
  constructor(
    readonly path: string,
    readonly options: FileOptions,
    private readonly connector = (location: string): Connection => connect(location, options, path),
  ) {
    this.location = locate(path);
    this.connection = this.connect();
  }

  /** The file's format version when it was opened, or `BLANK`. */
  get version(): number {
    return this.connection.version;
  }

  get isConverted(): boolean {
    return this.connection.isConverted === true;
  }

  /** The size of SQLite's own pages. */
  get pageBytes(): number {
    return this.pragma('page_size') as number;
  }

  get inTransaction(): boolean {
    return this.connection.db.inTransaction;
  }

  value(sql: string, parameter?: Parameter, doing = 'read'): unknown {
    try {
      const statement = this.statement(sql, 'pluck');
      return parameter === undefined ? statement.get() : statement.get(parameter);
    } catch (error) {
      throw this.failure(error, parameter === undefined ? doing : `${doing} ${String(parameter)}`);
    }
  }

  rows(sql: string, ...parameters: Parameter[]): unknown[][] {
    return this.attempt('read', () => this.statement(sql, 'raw').all(parameters) as unknown[][]);
  }

  write(sql: string, parameters: readonly Parameter[] = []): void {
    // After some errors SQLite rolls back by itself. A statement would then commit on its own.
    if (!this.inTransaction) throw this.failure(new Error('the transaction was rolled back'), 'write');
    this.writesSinceLook++;
    this.run(sql, parameters);
  }

  beginRead(): number {
    this.rollback();
    const isStale = this.attempt('read', () => this.connection.isStale());
    if (isStale) {
      const fresh = this.connect();
      this.close();
      this.connection = fresh;
    }
    const { isFollowed = false } = this.connection;
    if (isFollowed) this.dropCache();
    this.run('BEGIN');
    return isStale || isFollowed ? NaN : (this.value('PRAGMA data_version') as number);
  }

  beginWrite(): number {
    this.rollback();
    if (!this.logsAhead && !this.isUnlogged) this.enableLog();
    this.run('BEGIN IMMEDIATE');
    return this.value('PRAGMA data_version') as number;
  }

  currentVersion(): number {
    return this.attempt('read', () => identify(rowsOf(this.connection.db), this.path));
  }

  markAsIndex(): void {
    this.write(`PRAGMA application_id = ${APPLICATION_ID}`);
    this.write(`PRAGMA user_version = ${FORMAT_VERSION}`);
  }

  commit(): void {
    this.run('COMMIT');
    // If this fails, the commit stands, and the next one tries again.
    succeeds(() => this.limitLog());
  }

  rollback(): void {
    if (this.inTransaction) this.run('ROLLBACK');
    if (this.connection.isExclusive) this.close();
  }

  isLogLong(): boolean {
    return this.logBytes() >= LONG_LOG_BYTES;
  }

  /** Lends the connection, for work on what is not an index's. */
  withDatabase<T>(work: (db: Database.Database) => T): T {
    return this.attempt('read its other tables', () => work(this.connection.db));
  }

  dropCache(): void {
    this.pragma('shrink_memory');
  }

  /** Writes the file anew, without its free space. */
  vacuum(): void {
    this.rollback();
    const resizes = this.pageBytes !== SQLITE_PAGE_BYTES && this.leaveLog();
    if (resizes) this.pragma(`page_size = ${SQLITE_PAGE_BYTES}`);
    this.attempt('compact', () => this.connection.db.exec('VACUUM'));
    if (resizes) this.enableLog();
    else this.restartLog();
  }

  /** Format 1 had larger SQLite pages, which make commits dear. A file that keeps them is sound, so failing is no error. */
  resizePages(): void {
    succeeds(() => this.pageBytes !== SQLITE_PAGE_BYTES && this.leaveLog() && this.vacuum());
  }

  /**
   * With a rollback journal pages are written once, and not to the log first. That locks readers out meanwhile, so it
   * is done only if no other handle has the file open.
   */
  withoutLog(work: () => void): void {
    if (!this.options.durable || this.location === MEMORY || !this.leaveLog()) return work();
    this.isUnlogged = true;
    try {
      work();
    } finally {
      this.isUnlogged = false;
      // If this fails, what was committed stands, and the next write tries again.
      succeeds(() => this.enableLog());
    }
  }

  /** Switches to a rollback journal, in which alone SQLite can change its page size. It fails if others use the file. */
  leaveLog(): boolean {
    this.rollback();
    this.logsAhead = false;
    try {
      return this.waitingUpTo(0, () => this.pragma('journal_mode = DELETE')) === 'delete';
    } catch (error) {
      if ((error as NearpageError).code !== 'BUSY') throw error;
      return false;
    }
  }

  /** Writes a copy whose SQLite pages have another size. */
  copyResized(path: string, pageBytes: number): void {
    const { db } = this.connection;
    this.attempt('copy the index', () => {
      db.exec(`PRAGMA query_only = OFF; PRAGMA page_size = ${pageBytes}`);
      db.prepare('VACUUM INTO ?').run(path);
      db.exec(`PRAGMA page_size = ${SQLITE_PAGE_BYTES}; PRAGMA query_only = ${this.options.readonly}`);
    });
  }

  close(): void {
    this.statements.clear();
    this.attempt('close', () => this.connection.db.close());
  }

  /** Copies the database, a few megabytes a turn of the event loop. */
  async copyTo(path: string, onLocked?: () => void): Promise<void> {
    const step = this.location === MEMORY ? 2 ** 31 - 1 : BACKUP_STEP_BYTES / this.pageBytes;
    const { db } = this.connection;
    // The first call comes once the target is locked, and before any page is copied.
    const progress = (): number => {
      onLocked?.();
      onLocked = undefined;
      return step;
    };
    try {
      const { totalPages } = await db.backup(path, { progress });
      // better-sqlite3 reports success, and no pages, when the target is locked before the first step.
      if (totalPages === 0) throw busy(path);
    } catch (error) {
      throw db.open ? error : closedError();
    }
  }

  private connect(): Connection {
    const connection = this.connector(this.location);
    const { readonly, durable } = this.options;
    try {
      if (connection.version === BLANK && readonly) throw notAnIndex(this.path);
      // EXTRA is FULL, and also waits until a rollback journal is deleted for good.
      // With foreign keys on, dropping a table of ours could delete the rows of somebody else's.
      connection.db.exec(`
        PRAGMA page_size = ${SQLITE_PAGE_BYTES};
        PRAGMA cache_size = -${CACHE_KB};
        PRAGMA synchronous = ${durable ? 'EXTRA' : 'NORMAL'};
        PRAGMA checkpoint_fullfsync = ON;
        PRAGMA fullfsync = ${durable};
        PRAGMA journal_size_limit = ${4 * CHECKPOINT_BYTES};
        PRAGMA foreign_keys = OFF;
        PRAGMA trusted_schema = OFF;
        PRAGMA query_only = ${readonly};`);
      return connection;
    } catch (error) {
      connection.db.close();
      throw translate(error, this.path, 'open the file');
    }
  }

  /** Switches to write-ahead logging. */
  enableLog(): void {
    releaseIdleSnapshots();
    if (this.logsAhead) return;
    switchToLog(this.path, this.options.busyTimeout, (sql) => this.pragma(sql));
    this.pragma(`wal_autocheckpoint = ${CHECKPOINT_BYTES / this.pageBytes}`);
    this.logsAhead = true;
  }

  private logBytes(): number {
    if (this.location === MEMORY) return 0;
    return this.attempt('read', () => statSync(`${this.location}-wal`, { throwIfNoEntry: false })?.size ?? 0);
  }

  private limitLog(): void {
    if (this.writesSinceLook < WRITES_PER_LOOK) return;
    this.writesSinceLook = 0;
    const size = this.logBytes();
    if (size < LONG_LOG_BYTES) [this.restartLogAt, this.foldedFrames] = [LONG_LOG_BYTES, NaN];
    // A reader that never lets go must not cost every commit the wait.
    else if (size >= this.restartLogAt && !this.restartLog()) this.restartLogAt = 2 * size;
  }

  /** Litestream holds a snapshot for good, and empties the log itself once it has shipped it. */
  private isReplicated(): boolean {
    return existsSync(join(dirname(this.location), `.${basename(this.location)}-litestream`));
  }

  /** Waits briefly for the readers. If they are seen to move on, however slowly, it is worth waiting for them. */
  private restartLog(): boolean {
    if (this.isReplicated()) return false;
    releaseIdleSnapshots();
    const { busyTimeout } = this.options;
    let patience = Math.min(LOG_RESTART_WAIT_MS, busyTimeout);
    for (const start = performance.now(); ;) {
      const [[isBlocked, , folded]] = this.waitingUpTo(
        CHECKPOINT_WAIT_MS,
        () => this.rows('PRAGMA wal_checkpoint(TRUNCATE)') as number[][],
      );
      if (!isBlocked) return true;
      if (folded > this.foldedFrames) patience = busyTimeout;
      // It is -1 while another connection makes a checkpoint.
      if (folded >= 0) this.foldedFrames = folded;
      if (performance.now() - start >= patience) return false;
    }
  }

  private waitingUpTo<T>(milliseconds: number, work: () => T): T {
    this.pragma(`busy_timeout = ${Math.min(milliseconds, this.options.busyTimeout)}`);
    try {
      return work();
    } finally {
      this.pragma(`busy_timeout = ${this.options.busyTimeout}`);
    }
  }

  private run(sql: string, parameters: readonly Parameter[] = []): void {
    this.attempt('write', () => this.statement(sql).run(parameters));
  }

  private pragma(text: string): unknown {
    return this.attempt('write', () => this.connection.db.pragma(text, { simple: true }));
  }

  private statement(sql: string, mode?: 'pluck' | 'raw'): Database.Statement {
    let statement = this.statements.get(sql);
    if (statement === undefined) {
      statement = this.connection.db.prepare(sql);
      if (mode !== undefined) statement[mode]();
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private attempt<T>(doing: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.failure(error, doing);
    }
  }

  private failure(cause: unknown, doing: string): NearpageError {
    const error = this.connection.db.open ? translate(cause, this.path, doing) : closedError();
    this.onFailure(error);
    return error;
  }
}
