/** What somebody else has added to an index's file: tables, indexes, views and triggers. None may be lost through us. */
import { isDeepStrictEqual } from 'node:util';
import type Database from 'better-sqlite3';
import { FORMAT_1 } from '../header.js';
import { SCHEMA_NAMES } from '../tables.js';
import { withCopy } from './access.js';
import { FORMAT_1_TABLES } from './format1.js';
import { openDatabase } from './platform.js';

export interface SchemaObject {
  type: string;
  name: string;
  /** The table that an index or a trigger belongs to, in lower case. */
  owner: string;
  sql: string;
  /** 0 unless it has a B-tree. A virtual table keeps its rows in other tables. */
  rootpage: number;
}

/** Litestream writes to these to move the log on. They hold nothing of worth, but it stops without them. */
const LITESTREAM_TABLES = ['_litestream_seq', '_litestream_lock'];

/** A quoted name, fit for SQL. */
function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function rowsOf(db: Database.Database, table: string): Database.Statement<[], unknown[]> {
  return db
    .prepare<[], unknown[]>(`SELECT * FROM ${quoted(table)} NOT INDEXED`)
    .raw()
    .safeIntegers();
}

function foreignObjects(db: Database.Database): SchemaObject[] {
  const ours = db.pragma('user_version', { simple: true }) === FORMAT_1 ? FORMAT_1_TABLES : SCHEMA_NAMES;
  const query = `SELECT type, name, lower(tbl_name) AS owner, sql, rootpage FROM sqlite_schema
    WHERE name NOT GLOB 'sqlite_*'`;
  // A trigger may have the name of a table.
  return db
    .prepare<[], SchemaObject>(query)
    .all()
    .filter(({ type, name }) => type === 'trigger' || !ours.includes(name));
}

/** As `foreignObjects`, or `undefined` if the damage hides them. It leaves the file as it is. */
export function foreignObjectsOfDamaged(path: string): SchemaObject[] | undefined {
  try {
    return withCopy(path, (copy) => {
      const db = openDatabase(copy);
      try {
        // With this SQLite reads what is left of a truncated file.
        db.unsafeMode().pragma('writable_schema = ON');
        return foreignObjects(db);
      } finally {
        db.close();
      }
    });
  } catch {
    return undefined;
  }
}

/** Both are read in their stored order, so one pass over each tells. */
function hasAllRows(source: Database.Database, target: Database.Database, table: string): boolean {
  const offered = rowsOf(source, table).iterate();
  try {
    for (const row of rowsOf(target, table).iterate()) {
      let next = offered.next();
      while (!next.done && !isDeepStrictEqual(next.value, row)) next = offered.next();
      if (next.done) return false;
    }
    return true;
  } finally {
    offered.return?.();
  }
}

export function isLitestreams({ name }: SchemaObject): boolean {
  return LITESTREAM_TABLES.includes(name);
}

/** What a copy of `source` would take from `target`. A backup brings its source's own objects along. */
export function lostByCopy(source: Database.Database | undefined, target: Database.Database): SchemaObject[] {
  const brought = new Set(source && foreignObjects(source).map(({ sql }) => sql));
  const isBrought = ({ type, name, sql, rootpage }: SchemaObject): boolean =>
    source !== undefined &&
    brought.has(sql) &&
    (type !== 'table' || rootpage === 0 || hasAllRows(source, target, name));
  return foreignObjects(target).filter((object) => !isLitestreams(object) && !isBrought(object));
}

/** Gives a function that puts Litestream's tables back, once a copy has replaced the database. */
export function saveLitestreamTables(db: Database.Database): (replaced: Database.Database) => void {
  const saved = foreignObjects(db)
    .filter(isLitestreams)
    .map(({ name, sql }) => ({ name, sql, rows: rowsOf(db, name).all() }));
  return (replaced) => {
    const present = foreignObjects(replaced).map(({ name }) => name);
    for (const { name, sql, rows } of saved.filter(({ name }) => !present.includes(name))) {
      replaced.prepare(sql).run();
      for (const row of rows)
        replaced.prepare(`REPLACE INTO ${name} VALUES (${row.map(() => '?').join()})`).run(row);
    }
  };
}

/** Those that go with format 1's tables when an upgrade drops them, or that have a name which it needs. */
export function inTheWayOfUpgrade(db: Database.Database): SchemaObject[] {
  return foreignObjects(db).filter(
    ({ type, name, owner }) =>
      FORMAT_1_TABLES.includes(owner) || (type !== 'trigger' && SCHEMA_NAMES.includes(name.toLowerCase())),
  );
}

/** For a message. */
export function listOf(objects: readonly SchemaObject[]): string {
  const shown = objects.slice(0, 3).map(({ type, name }) => `the ${type} ${JSON.stringify(name)}`);
  return (
    shown.join(', ') + (objects.length > shown.length ? ` and ${objects.length - shown.length} more` : '')
  );
}
