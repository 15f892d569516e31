import Database from 'better-sqlite3';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { open } from '../../../main.js';
import { expectError, scratchPath } from '../../support/expectations.js';
import { LIBRARIES, column, connect } from './libraries.js';

describe.each(LIBRARIES)('on a connection of %s', (library) => {
  function setUp() {
    const db = connect(library, ':memory:');
    const index = open(db, { name: 'a' });
    index.insert({ id: 1, point: [1, 1] });
    return { db, index };
  }

  it('backup keeps the rows that refer to the tables which it replaces', async () => {
    const { index } = setUp();
    const path = scratchPath();
    await index.backup(path);
    const target = connect(library, path);
    target.exec(`CREATE TABLE notes (page REFERENCES pages ON DELETE CASCADE);
      INSERT INTO notes SELECT id FROM pages`);
    await index.backup(path);
    expect(column(target, 'SELECT page FROM notes')).toHaveLength(1);
  });

  it("a write that is refused in the middle of the application's statement leaves that statement's rows", () => {
    const { db, index } = setUp();
    db.exec('CREATE TABLE rows (id)');
    const refused = () => (expectError(() => index.delete(1), 'UNSUPPORTED', /another statement/), 0);
    db.function('refused', refused);
    db.exec('INSERT INTO rows VALUES (4), (refused())');
    for (const row of db.prepare('INSERT INTO rows VALUES (5) RETURNING id').iterate()) refused(row);
    for (const row of db.prepare('SELECT id FROM rows LIMIT 1').iterate())
      expectError(() => index.drop(row), 'UNSUPPORTED', /another statement/);
    expect(column(db, 'SELECT id FROM rows').map(Number)).toEqual([4, 0, 5]);
    expect(index.size).toBe(1);
  });

  it('a lost table is damage', () => {
    const { db, index } = setUp();
    db.exec('DROP TABLE nearpage_a$pages');
    index.clearBuffer();
    expectError(() => index.nearest([0, 0]), 'CORRUPT', /no such table/);
  });

  it('nested transactions that change nothing leave the stamp as it was', () => {
    const { db, index } = setUp();
    const stamp = () => Number(column(db, "SELECT bytes FROM nearpage_a$meta WHERE name = 'stamp'")[0]);
    const before = stamp();
    index.transaction(() => index.transaction(() => index.size));
    expect(stamp()).toBe(before);
  });
});

it('the maker of a database waits for another process that has just found the file', () => {
  const path = scratchPath();
  const pragma = vi.spyOn(Database.prototype, 'pragma').mockImplementationOnce(() => {
    throw new Database.SqliteError('database is locked', 'SQLITE_BUSY');
  });
  onTestFinished(() => pragma.mockRestore());
  open(path, { name: 'a' }).close();
  expect(pragma.mock.calls[0]).toEqual(['journal_mode = WAL']);
  expect(column(connect(LIBRARIES[0], path), 'PRAGMA journal_mode')).toEqual(['wal']);
});
