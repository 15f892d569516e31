/** The tables of one index, and all the SQL that reads and writes them. docs/format.md says what they hold. */
import type { Parameter, Sql } from './driver.js';

const IDS = ['id INTEGER PRIMARY KEY'];
const BLOBS = [...IDS, 'bytes BLOB NOT NULL'];
const COLUMNS = {
  meta: ['name TEXT PRIMARY KEY', 'bytes BLOB NOT NULL'],
  pages: BLOBS,
  free_pages: IDS,
  data_pages: BLOBS,
  free_data_pages: IDS,
  roomy_pages: [...IDS, 'room INTEGER NOT NULL'],
  directory: BLOBS,
  names: BLOBS,
  changes: BLOBS,
};

/** All that an index without a prefix adds to `sqlite_schema`. */
export const SCHEMA_NAMES = [...Object.keys(COLUMNS), 'roomy_pages_by_room'];

export type Table = ReturnType<typeof tableOf>;
export type Tables = Readonly<Record<keyof typeof COLUMNS, Table>>;
/** The value is whatever the file holds, which damage may have made anything. */
export type Row = [id: number, value: unknown];

/** A key and a value in each row, or else a mere list of ids. Each statement's text is made once. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- It defines `Table`.
function tableOf(driver: Sql, name: string, columns: readonly string[], schema: string) {
  const table = schema + name;
  const [key, value = key] = columns.map((column) => column.split(' ')[0]);
  const one = (sql: string) => (parameter?: Parameter, doing?: string) => driver.value(sql, parameter, doing);
  const all = (sql: string) => (id: number) => driver.rows(sql, id) as Row[];
  const write =
    (sql: string) =>
    (...parameters: Parameter[]) =>
      driver.write(sql, parameters);
  const rows = `SELECT ${key}, ${value} FROM ${table} WHERE ${key}`;
  const replacing = `ON CONFLICT (${key}) DO UPDATE SET ${value} = excluded.${value}`;
  return {
    name,
    columns,
    get: one(`SELECT ${value} FROM ${table} WHERE ${key} = ?`),
    lowestId: one(`SELECT min(${key}) FROM ${table}`),
    idOfLeastFrom: one(`SELECT ${key} FROM ${table} WHERE ${value} >= ? ORDER BY ${value} LIMIT 1`),
    atOrBefore: all(`${rows} <= ? ORDER BY ${key} DESC LIMIT 1`),
    from: all(`${rows} >= ? ORDER BY ${key}`),
    scan: () => inBatches(all(`${rows} > ? ORDER BY ${key} LIMIT 256`)),
    scanIds: () => inBatches(all(`SELECT ${key} FROM ${table} WHERE ${key} > ? ORDER BY ${key} LIMIT 4096`)),
    addId: write(`INSERT INTO ${table} VALUES (?)`),
    put: write(`INSERT INTO ${table} VALUES (?, ?) ${replacing}`),
    delete: write(`DELETE FROM ${table} WHERE ${key} = ?`),
    deleteBefore: write(`DELETE FROM ${table} WHERE ${key} < ?`),
    clear: write(`DELETE FROM ${table}`),
  };
}

/** Every row in id order, with no statement left open in between. */
function* inBatches(rowsAfter: (id: number) => Row[]): Generator<Row> {
  for (let after = -Infinity; ;) {
    const rows = rowsAfter(after);
    yield* rows;
    const last = rows.at(-1)?.[0] ?? NaN;
    // In a damaged table the ids may fail to rise.
    if (!(last > after)) return;
    after = last;
  }
}

/** Indexes with different prefixes can share a database. A prefix goes into SQL as it is. */
export function tablesIn(driver: Sql, prefix = ''): Tables {
  // Once a table is dropped, its bare name could mean one in a database that the application has attached.
  const schema = prefix === '' ? '' : 'main.';
  return Object.fromEntries(
    Object.entries(COLUMNS).map(([name, columns]) => [name, tableOf(driver, prefix + name, columns, schema)]),
  ) as Tables;
}

/** No name has a `$`, so `a` and `a_data` share no table. SQLite takes one in an identifier without quotes. */
export function prefixOf(name: string): string {
  return `nearpage_${name}$`;
}

/** Finds the names of a database's named indexes. */
export const NAMES_SQL = `SELECT substr(name, 10, length(name) - 14) FROM main.sqlite_master
  WHERE name GLOB '${prefixOf('[a-z]*')}meta' ORDER BY name`;

/** Its rows, for a message. */
export function listOfNames(rows: readonly unknown[][]): string {
  return `the ${rows.length === 1 ? 'index' : 'indexes'} ${rows.map(([name]) => JSON.stringify(name)).join(', ')}`;
}

export function createTables(driver: Sql, tables: Tables, when: '' | 'IF NOT EXISTS' = ''): void {
  for (const { name, columns } of Object.values(tables))
    driver.write(`CREATE TABLE ${when} ${name} (${columns.join(', ')})`);
  const { name } = tables.roomy_pages;
  driver.write(`CREATE INDEX ${when} ${name}_by_room ON ${name} (room)`);
}

export function dropTables(driver: Sql, tables: Tables): void {
  for (const { name } of Object.values(tables)) driver.write(`DROP TABLE IF EXISTS main.${name}`);
}

/** What SQLite finds wrong with its own B-trees: all of them in an index's own file, and else those of its tables. */
export function sqliteProblems(driver: Sql, tables: Tables): string[] {
  const subjects =
    tables.meta.name === 'meta' ? [''] : Object.values(tables).map(({ name }) => `('${name}')`);
  return subjects
    .flatMap((subject) => driver.rows(`PRAGMA main.quick_check${subject}`))
    .flatMap(([line]) => (line === 'ok' ? [] : String(line)));
}

export function databaseBytes(driver: Sql): number {
  return driver.value('SELECT page_count * page_size FROM pragma_page_count, pragma_page_size') as number;
}
