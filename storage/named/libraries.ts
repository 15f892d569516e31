/** better-sqlite3 and `node:sqlite`, behind the little that they have in common. */
import type Database from 'better-sqlite3';
import { invalid, unsupported } from '../../errors.js';
import type { Parameter } from '../driver.js';
import { openDatabase, requireModule } from '../sqlite/platform.js';

/** It gives rows as arrays and integers as numbers, whatever the connection's defaults are. */
export interface Statement {
  get(...parameters: Parameter[]): unknown;
  all(...parameters: Parameter[]): unknown[];
  run(...parameters: Parameter[]): unknown;
  iterate(): Iterator<unknown>;
}

export interface Link {
  /** The library's own object. */
  readonly db: { close(): unknown };
  isOpen(): boolean;
  inTransaction(): boolean;
  /** `node:sqlite` does not tell, so there it shows only when a write fails. */
  readonly isReadonly: boolean;
  /** Whether it lets a write start while another statement runs. */
  readonly nestsStatements: boolean;
  prepare(sql: string): Statement;
  /** Opens another file with the same library. Two copies of SQLite in one process would undo each other's locks. */
  connect(file: string, readonly: boolean): Link;
}

/** Node 20's types lack `node:sqlite`. */
interface NodeDatabase {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  prepare(sql: string): Statement & Record<'setReadBigInts' | 'setReturnArrays', (on: boolean) => void>;
  close(): void;
}
interface NodeSqlite {
  DatabaseSync: new (file: string, options: { readOnly: boolean }) => NodeDatabase;
}

function linkBetterSqlite(db: Database.Database): Link {
  return {
    db,
    isOpen: () => db.open,
    inTransaction: () => db.inTransaction,
    isReadonly: db.readonly,
    nestsStatements: false,
    prepare(sql) {
      const statement = db.prepare<Parameter[]>(sql).safeIntegers(false);
      return statement.reader ? statement.raw() : statement;
    },
    connect: (file, readonly) => linkBetterSqlite(openDatabase(file, { readonly })),
  };
}

function linkNodeSqlite(db: NodeDatabase): Link {
  return {
    db,
    isOpen: () => db.isOpen,
    inTransaction: () => db.isOpen && db.isTransaction,
    isReadonly: false,
    nestsStatements: true,
    prepare(sql) {
      const statement = db.prepare(sql);
      statement.setReadBigInts(false);
      statement.setReturnArrays(true);
      return statement;
    },
    connect(file, readOnly) {
      const { DatabaseSync } = requireModule('node:sqlite') as NodeSqlite;
      return linkNodeSqlite(new DatabaseSync(file, { readOnly }));
    },
  };
}

export function looksLikeDatabase(value: unknown): value is object {
  return typeof value === 'object' && value !== null && 'prepare' in value && 'exec' in value;
}

export function linkTo(db: object): Link {
  if ('pragma' in db && 'inTransaction' in db) return linkBetterSqlite(db as Database.Database);
  if ('isTransaction' in db) return linkNodeSqlite(db as NodeDatabase);
  if ('createSession' in db) throw unsupported('a database of node:sqlite needs Node 22.16, 24 or later');
  throw invalid('a database must be one of better-sqlite3 or of node:sqlite');
}
