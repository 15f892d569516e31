/**
 * The driver for an index that shares its database. SQLite tells us nothing of the application's commits and
 * rollbacks. So each commit stores its stamp in a row of its own, which shares their fate, and each call reads that.
 */
import { unsupported } from '../../errors.js';
import type { Driver } from '../driver.js';
import { succeeds } from '../file-errors.js';
import { MEMORY } from '../sqlite/connection.js';
import { prefixOf, tablesIn } from '../tables.js';
import type { Tables } from '../tables.js';
import type { Link } from './libraries.js';
import { Statements } from './statements.js';

/** For each connection, the handles that are in the middle of a query or a transaction. */
const busyHandles = new WeakMap<object, NamedDriver[]>();

function stampSql(meta: string): Record<'read' | 'lock' | 'advance', string> {
  return {
    read: `SELECT bytes + 0 FROM ${meta} WHERE name = 'stamp'`,
    lock: `INSERT OR IGNORE INTO ${meta} VALUES ('stamp', 0)`,
    advance: `UPDATE ${meta} SET bytes = bytes + 1 WHERE name = 'stamp'`,
  };
}

export class NamedDriver extends Statements implements Driver {
  readonly tables: Tables;
  /** The database's file. */
  readonly location: string;
  /** What the stamp's row holds in the open transaction, unless the application has undone a part of that. */
  expectedStamp = NaN;
  private readonly sql: ReturnType<typeof stampSql>;
  private readonly busy: NamedDriver[];
  private isWriting = false;
  private reading: Iterator<unknown> | undefined = undefined;

  constructor(
    link: Link,
    readonly name: string,
    readonly options: { readonly: boolean; ownsConnection: boolean },
    path?: string,
  ) {
    const listed = new Statements(link, path ?? 'the database').rows('PRAGMA database_list');
    const location = String(listed[0][2]) || MEMORY;
    super(link, `the index "${name}" in ${path ?? location}`, prefixOf(name));
    this.location = location;
    this.tables = tablesIn(this, prefixOf(name));
    this.sql = stampSql(`main.${this.tables.meta.name}`);
    this.busy = busyHandles.get(link.db) ?? [];
    busyHandles.set(link.db, this.busy);
  }

  get isReading(): boolean {
    return this.reading !== undefined;
  }

  exists(): boolean {
    return this.value('SELECT 1 FROM main.sqlite_master WHERE name = ?', this.tables.meta.name) !== undefined;
  }

  /**
   * SQLite keeps a snapshot for as long as a statement is unfinished, so the one that reads the stamp is left so until
   * `endRead`. That takes one statement where BEGIN and COMMIT take three, and better-sqlite3 refuses those two while
   * the application iterates.
   */
  beginRead(): number {
    this.enter('read');
    if (this.inTransaction) return this.readStamp();
    try {
      const row: unknown = (this.reading = this.statement(this.sql.read).iterate()).next().value;
      return Number((row as unknown[] | undefined)?.[0]);
    } catch (error) {
      this.endRead();
      throw this.failure(error, 'read');
    }
  }

  endRead(): void {
    const { reading } = this;
    this.reading = undefined;
    if (reading !== undefined) succeeds(() => reading.return?.());
    if (!this.isWriting) this.leave();
  }

  beginWrite(): number {
    this.begin();
    // A write comes first, because SQLite waits for the lock only in a transaction that has read nothing yet.
    this.write(this.sql.lock);
    return (this.expectedStamp = this.readStamp());
  }

  override begin(): void {
    this.endRead();
    this.enter('write');
    this.isWriting = true;
    try {
      if (!this.inTransaction && this.link.nestsStatements) this.refuseInsideWrite();
      super.begin();
    } catch (error) {
      this.endWrite();
      throw error;
    }
  }

  override commit(stamp?: number): void {
    if (stamp !== undefined) this.tables.meta.put('stamp', stamp);
    super.commit();
    this.endWrite();
  }

  override rollback(): void {
    this.endWrite();
    super.rollback();
  }

  /** Leaves a trace of a write that so far lies only in memory, so that a rollback of it cannot go unseen. */
  advanceStamp(): void {
    this.beforeNext = undefined;
    this.write(this.sql.advance);
    this.expectedStamp++;
  }

  readStamp(): number {
    return Number(this.value(this.sql.read));
  }

  /** A transaction that is under way on a borrowed connection can still be rolled back. */
  close(): void {
    this.endRead();
    if (this.options.ownsConnection) this.link.db.close();
  }

  /**
   * In the middle of a statement that writes, BEGIN succeeds and COMMIT fails. Our ROLLBACK would then take that
   * statement's rows along, and it would not say so. A savepoint is refused there at once.
   */
  private refuseInsideWrite(): void {
    this.run('SAVEPOINT nearpage');
    this.run('RELEASE nearpage');
  }

  /** SQLite's locks keep connections apart, but not two handles on one of them. */
  private enter(wants: 'read' | 'write'): void {
    for (const other of this.busy)
      if (other !== this && other.name === this.name && (wants === 'write' || other.isWriting))
        throw unsupported(
          `another handle on this connection is in the middle of a ${other.isWriting ? 'transaction' : 'query'} of ${this.path}; use that handle`,
        );
    if (!this.busy.includes(this)) this.busy.push(this);
  }

  private leave(): void {
    const at = this.busy.indexOf(this);
    if (at < 0) return;
    this.busy[at] = this.busy[this.busy.length - 1];
    this.busy.pop();
  }

  private endWrite(): void {
    this.isWriting = false;
    this.leave();
  }
}
