/** SQL on a connection that may be somebody else's, and may be inside a transaction of theirs. */
import { NearpageError, unsupported } from '../../errors.js';
import type { Parameter, Sql } from '../driver.js';
import { busyOutsideLog, codeOf, succeeds, translate } from '../file-errors.js';
import type { Link, Statement } from './libraries.js';

/** `node:sqlite` has one code for all of SQLite's errors, and on Deno no number. The messages are the same everywhere. */
const CODES: [message: RegExp, code: string][] = [
  [/is locked|locking protocol/, 'SQLITE_BUSY'],
  [/readonly database/, 'SQLITE_READONLY'],
  [/is not a database/, 'SQLITE_NOTADB'],
  [/malformed|constraint failed|no such (column|table)|already exists/, 'SQLITE_CORRUPT'],
];

const NO_SAVEPOINT = /no such savepoint/;

export function endedByApplication(): NearpageError {
  return unsupported(
    "the application committed, or rolled back a write, inside the index's transaction; to undo a part of one, nest another call of this index's transaction and throw from it",
  );
}

/** The rest of storage reads blobs as Buffers, which `node:sqlite` does not give. */
function asBuffer(value: unknown): unknown {
  return ArrayBuffer.isView(value) && !Buffer.isBuffer(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : value;
}

export class Statements implements Sql {
  onFailure: (error: NearpageError) => void = () => undefined;
  /** How many statements `write` has run. */
  writes = 0;
  /** Runs once, before the next statement. */
  beforeNext: (() => void) | undefined = undefined;
  /** What we have open: a transaction of our own, or a savepoint in the application's. */
  private scope: 'transaction' | 'savepoint' | undefined = undefined;
  private readonly prepared = new Map<string, Statement>();

  constructor(
    readonly link: Link,
    /** What messages call the database. */
    readonly path: string,
    private readonly savepoint = 'nearpage',
  ) {}

  get inTransaction(): boolean {
    return this.link.inTransaction();
  }

  value(sql: string, parameter?: Parameter, doing = 'read'): unknown {
    try {
      const statement = this.statement(sql);
      const row = parameter === undefined ? statement.get() : statement.get(parameter);
      return asBuffer((row as unknown[] | undefined)?.[0]);
    } catch (error) {
      throw this.failure(error, parameter === undefined ? doing : `${doing} ${String(parameter)}`);
    }
  }

  rows(sql: string, ...parameters: Parameter[]): unknown[][] {
    try {
      return (this.statement(sql).all(...parameters) as unknown[][]).map((row) => row.map(asBuffer));
    } catch (error) {
      throw this.failure(error, 'read');
    }
  }

  write(sql: string, parameters?: readonly Parameter[]): void {
    // After some errors SQLite rolls back by itself. A statement would then commit on its own.
    if (!this.inTransaction) throw this.failure(endedByApplication(), 'write');
    this.writes++;
    this.run(sql, parameters);
  }

  /** Runs a statement that needs no transaction. */
  run(sql: string, parameters: readonly Parameter[] = []): void {
    try {
      this.statement(sql).run(...parameters);
    } catch (error) {
      throw this.failure(error, 'write');
    }
  }

  /** Joins the connection's transaction, or starts one. */
  begin(): void {
    const joins = this.inTransaction;
    this.scope = undefined;
    this.run(joins ? `SAVEPOINT ${this.savepoint}` : 'BEGIN IMMEDIATE');
    this.scope = joins ? 'savepoint' : 'transaction';
  }

  commit(): void {
    try {
      if (this.scope === 'savepoint' && this.inTransaction) this.onSavepoint('RELEASE');
      else this.write('COMMIT');
    } catch (error) {
      // We hold the write lock, so only readers can be in the way.
      throw codeOf(error) === 'BUSY' ? busyOutsideLog(this.path, error) : error;
    }
    this.scope = undefined;
  }

  /** Undoes what followed `begin`, and nothing of the application's from before. */
  rollback(): void {
    const { scope } = this;
    this.beforeNext = undefined;
    if (scope === 'savepoint' && this.inTransaction) {
      // Should this fail, the next try takes all of the transaction, so that half a write is never committed.
      this.scope = 'transaction';
      this.onSavepoint('ROLLBACK TO');
      succeeds(() => this.onSavepoint('RELEASE'));
    } else if (scope === 'transaction' && this.inTransaction) this.run('ROLLBACK');
    this.scope = undefined;
  }

  /** All or nothing, for work on whole tables. */
  atomically(work: () => void): void {
    this.begin();
    try {
      work();
      this.commit();
    } catch (error) {
      if (!succeeds(() => this.rollback())) succeeds(() => this.rollback());
      throw error;
    }
  }

  protected statement(sql: string): Statement {
    const { beforeNext } = this;
    this.beforeNext = undefined;
    beforeNext?.();
    let statement = this.prepared.get(sql);
    if (statement === undefined) this.prepared.set(sql, (statement = this.link.prepare(sql)));
    return statement;
  }

  protected failure(cause: unknown, doing: string): NearpageError {
    const error = this.explain(cause, doing);
    this.onFailure(error);
    return error;
  }

  /** Ours is gone if the application has ended its transaction and begun another. What we wrote is then part of that. */
  private onSavepoint(verb: string): void {
    try {
      this.statement(`${verb} ${this.savepoint}`).run();
    } catch (error) {
      if (!NO_SAVEPOINT.test(String(error))) throw this.failure(error, 'write');
    }
  }

  private explain(cause: unknown, doing: string): NearpageError {
    const message = cause instanceof Error ? cause.message : '';
    if (!this.link.isOpen() || message.includes('has been finalized')) return closedConnection();
    if (cause instanceof NearpageError) return cause;
    if (NO_SAVEPOINT.test(message)) return endedByApplication();
    if (/no such table: (main\.)?nearpage_\w+\$meta/.test(message))
      return new NearpageError('NOT_FOUND', `${this.path} was dropped, or its creation was rolled back`);
    // Our tables have none. A deferred one fails at our COMMIT, for rows that were written inside `transaction`.
    if (message.includes('FOREIGN KEY constraint failed'))
      return new NearpageError(
        'INVALID_ARGUMENT',
        "could not commit, because the application's rows break a foreign key",
        { cause },
      );
    if (/busy executing a query|statements in progress|table is locked/.test(message))
      return unsupported(
        `could not ${doing} while the connection runs another statement, as in a SQL function or in iterate(); finish that first, or take the rows with all()`,
      );
    return translate(cause, this.path, doing, CODES.find(([pattern]) => pattern.test(message))?.[1]);
  }
}

export function closedConnection(): NearpageError {
  return new NearpageError('CLOSED', "the index's database connection is closed");
}
