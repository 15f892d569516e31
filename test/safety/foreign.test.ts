/** Nothing that replaces, upgrades or compacts a file loses what somebody else has put there. */
import { readFileSync, readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { open } from '../../main.js';
import { format1, format1WithLog } from '../fixtures/unpack.js';
import { nearpage } from '../support/cli.js';
import { expectError, indexOf, scratchPath } from '../support/expectations.js';
import { grid } from '../support/world.js';
import { filesBeside, handle, withSqlite } from './handles.js';
import { assertHolds } from './workload.js';

const NOTES = "CREATE TABLE notes (id INTEGER PRIMARY KEY, text); INSERT INTO notes VALUES (1, 'mine');";
const ADDITIONS = {
  'table "notes"': NOTES,
  'table "data"': 'CREATE TABLE data (x)',
  'view "sizes"': 'CREATE VIEW sizes AS SELECT length(bytes) FROM pages',
  'index "by_length"': 'CREATE INDEX by_length ON pages (length(bytes))',
  'trigger "pages"': 'CREATE TRIGGER pages AFTER INSERT ON pages BEGIN SELECT 1; END',
  'table "words"': "CREATE VIRTUAL TABLE words USING fts5(text); INSERT INTO words VALUES ('mine')",
};

const run = (path, sql) => void withSqlite(path, (db) => db.exec(sql));
const rows = (path, sql) => withSqlite(path, (db) => db.prepare(sql).raw().all());
const schemaOf = (path) => rows(path, 'SELECT type, name, sql FROM sqlite_schema ORDER BY 1, 2');

function indexWith(sql, items = grid(30)) {
  const path = scratchPath();
  const index = open(path, { durable: false });
  index.load(items);
  index.close();
  run(path, sql);
  return path;
}

async function expectRefused(source, path, named) {
  const before = filesBeside(path);
  await expect(source.backup(path)).rejects.toMatchObject({
    code: 'NOT_AN_INDEX',
    message: expect.stringContaining(named),
  });
  expect(filesBeside(path)).toBe(before);
}

describe.each(Object.entries(ADDITIONS))('the %s', (named, sql) => {
  it('keeps a backup from replacing the index, even a truncated one', async () => {
    const path = indexWith(sql);
    await expectRefused(indexOf(grid(3)), path, named);
    truncateSync(path, statSync(path).size / 2);
    await expectRefused(indexOf(grid(3)), path, named);
  });

  it('outlasts compact and setFields, and goes along with each backup', async () => {
    const [path, copy] = [indexWith(sql), scratchPath()];
    const before = schemaOf(path);
    const index = handle(path, { durable: false });
    await index.backup(copy);
    index.setFields(['kind']);
    index.compact();
    await index.backup(copy);
    expect([schemaOf(path), schemaOf(copy)]).toEqual([before, before]);
  });
});

it('a backup replaces a table only with one that has all its rows', async () => {
  const [path, copy] = [indexWith(NOTES), scratchPath()];
  const index = handle(path);
  await index.backup(copy);
  run(path, "INSERT INTO notes VALUES (0, 'before'), (2, 9007199254740993)");
  await index.backup(copy);
  expect(rows(copy, 'SELECT count(*) FROM notes')).toEqual([[3]]);
  run(copy, 'UPDATE notes SET text = 9007199254740992 WHERE id = 2');
  await expectRefused(index, copy, 'table "notes"');
});

it('a table that is added just after a backup was called stops it too', async () => {
  const path = indexWith('');
  const copied = indexOf(grid(3)).backup(path);
  run(path, NOTES);
  await expect(copied).rejects.toMatchObject({ code: 'NOT_AN_INDEX' });
  expect(rows(path, 'SELECT text FROM notes')).toEqual([['mine']]);
  assertHolds(handle(path), grid(30));
});

it('load --replace refuses before it reads anything, and --append goes on', () => {
  const [path, input] = [indexWith(NOTES), scratchPath('points.csv')];
  writeFileSync(input, 'id,x,y\n7000,1000,2000\n');
  expect(nearpage(['load', path, '-', '--replace'], { input: 'no points' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('table "notes"'),
  });
  expect(nearpage(['load', path, input, '--append']).status).toBe(0);
  expect(rows(path, 'SELECT text FROM notes')).toEqual([['mine']]);
});

it("Litestream's tables and SQLite's statistics do not stop a backup, and Litestream's stay", async () => {
  const path = indexWith(`
    CREATE TABLE _litestream_seq (id INTEGER PRIMARY KEY, seq INTEGER);
    CREATE TABLE _litestream_lock (id INTEGER);
    INSERT INTO _litestream_seq VALUES (1, 42);
    ANALYZE`);
  await indexOf(grid(3)).backup(path);
  assertHolds(handle(path), grid(3));
  expect(rows(path, 'SELECT seq, (SELECT count(*) FROM _litestream_lock) FROM _litestream_seq')).toEqual([
    [42, 0],
  ]);
});

it('an index too damaged to say what else it holds is kept beside its replacement', async () => {
  const path = indexWith(NOTES);
  const damaged = readFileSync(path).fill(0xff, 100, 4096);
  writeFileSync(path, damaged);
  await indexOf(grid(3)).backup(path);
  const names = readdirSync(dirname(path)).sort();
  expect(names).toEqual(['index.db', expect.stringMatching(/^index\.db\.damaged-\d+$/)]);
  expect(readFileSync(join(dirname(path), names[1])).equals(damaged)).toBe(true);
  assertHolds(handle(path), grid(3));
});

describe('in a file of format 1', () => {
  it.each([
    ['table "names"', 'CREATE TABLE names (x)'],
    ['view "Changes"', 'CREATE VIEW Changes AS SELECT 1'],
    ['index "by_name"', "CREATE INDEX by_name ON DATA (json ->> 'name')"],
    ['trigger "audit"', 'CREATE TRIGGER audit AFTER DELETE ON data BEGIN SELECT 1; END'],
  ])('the %s stops an upgrade and a backup, but not a reader', async (named, sql) => {
    const { path, items } = format1WithLog();
    run(path, sql);
    const before = filesBeside(path);
    expectError(() => open(path), 'UNSUPPORTED', new RegExp(`${named}.*readonly`));
    expect(filesBeside(path)).toBe(before);
    await expectRefused(indexOf(grid(3)), path, named);
    assertHolds(handle(path, { readonly: true }), items);
  });

  it('any other table outlasts the upgrade, even if its rows hang on ours', () => {
    const { path, items } = format1();
    run(path, 'CREATE TABLE likes (id REFERENCES data ON DELETE CASCADE); INSERT INTO likes VALUES (25)');
    const index = handle(path, { durable: false });
    expect(index.info().formatVersion).toBe(3);
    assertHolds(index, items);
    expect(rows(path, 'SELECT id FROM likes')).toEqual([[25]]);
  });
});
