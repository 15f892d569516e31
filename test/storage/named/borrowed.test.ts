import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Monitor, SpatialIndex, open } from '../../../main.js';
import { createWorkload, profile } from '../../../tools/profile/index.js';
import { filesBeside, handle } from '../../safety/handles.js';
import { intercepting, ioError } from '../../safety/sqlite-spy.js';
import { EVERYWHERE, assertHolds } from '../../safety/workload.js';
import { errorOf, expectError, scratchPath } from '../../support/expectations.js';
import { LIBRARIES, column, connect, inTransaction } from './libraries.js';

const itemOf = (id) => ({ id, point: [id % 17, id % 13], data: { n: id } });
const ITEMS = Array.from({ length: 200 }, (_, id) => itemOf(id));
const ROUTE = [
  [0, 0],
  [9, 9],
];
const SMALL = { name: 'a', maxEntries: 6, bufferPages: 2, dataBufferPages: 1 };

describe.each(LIBRARIES)('on a connection of %s', (library) => {
  function setUp(journal = 'DELETE') {
    const path = scratchPath('app.db');
    const db = connect(library, path, { journal });
    db.exec('CREATE TABLE rows (id); INSERT INTO rows VALUES (1), (2), (3)');
    const index = open(db, SMALL);
    index.load(ITEMS);
    return { path, db, index };
  }

  it('no method, iterator or follower leaves a transaction or a lock behind, whether it returns or throws', async () => {
    const { path, db, index } = setUp();
    const other = connect(library, path);
    const kept = [];
    const calls = {
      load: () => index.load([itemOf(300)]),
      loadFrom: () => index.loadFrom([itemOf(301)]),
      loadWithFields: () => index.loadWithFields([itemOf(302)], ['n']),
      mergeFrom: () => index.mergeFrom([itemOf(302)], 'upsert'),
      loadArrays: () => index.loadArrays(Float64Array.of(1, 1), [303]),
      insert: () => index.insert(itemOf(304)),
      upsert: () => index.upsert(itemOf(304)),
      move: () => index.move(304, [0, 0]),
      delete: () => index.delete(304),
      transaction: () => index.transaction(() => index.size),
      get: () => index.get(1),
      items: () => index.items().next(),
      search: () => index.search(EVERYWHERE, { filter: (item) => kept.push(item) }),
      keptItem: () => expect(kept[0].data).toEqual({ n: kept[0].id }),
      failingFilter: () => expect(() => index.count(EVERYWHERE, { filter: () => index.delete(1) })).toThrow(),
      neighbors: () => index.neighbors([1, 1]).next(),
      nearestMany: () => index.nearestMany(Float64Array.of(1, 1)),
      follow: () => index.follow().moveTo([1, 1]),
      trace: () => index.trace(() => (index.size, other.exec('BEGIN EXCLUSIVE; COMMIT'))),
      walk: () => index.walk(() => index.size),
      setFields: () => index.setFields([]),
      backup: () => index.backup(scratchPath()),
      size: () => index.size,
    };
    /** Any other method must take one of these, so a new one is covered, or else fails here. */
    const usual = [[], [[1, 1]], [[0, 0, 9, 9]], [ROUTE], [[0, 0, 9, 9], { cell: 3 }]];
    const endings = ['constructor', 'close', 'drop'];
    for (const name of Object.getOwnPropertyNames(SpatialIndex.prototype))
      if (!endings.includes(name))
        calls[name] ??= () =>
          expect(
            usual.filter((args) => !errorOf(() => index[name](...args))),
            name,
          ).not.toEqual([]);
    for (const [name, call] of Object.entries({ ...calls, drop: () => index.drop() })) {
      const result = call();
      expect([name, inTransaction(db), errorOf(() => other.exec('BEGIN EXCLUSIVE; COMMIT'))]).toEqual([
        name,
        false,
        undefined,
      ]);
      await result;
    }
  });

  it("a query sees one state while another connection commits, also inside the application's iterator", () => {
    const { path, db, index } = setUp('WAL');
    const writer = open(connect(library, path), SMALL);
    let next = 0;
    const search = () =>
      index.searchIds(EVERYWHERE, { filter: () => (next < 200 && writer.delete(next++), true) });
    expect(search()).toHaveLength(200);
    writer.load(ITEMS);
    next = 0;
    const found = [];
    for (const row of db.prepare('SELECT id FROM rows').iterate())
      found.push([Number(row.id), search().length]);
    expect(found).toEqual([1, 2, 3].map((id) => [id, 200]));
    assertHolds(index, []);
  });

  it("a write inside the application's iterator works where its own would, and else says what to do", () => {
    const { db, index } = setUp();
    const write = () => {
      for (const { id } of db.prepare('SELECT id FROM rows').iterate()) index.delete(Number(id));
    };
    if (library === 'node:sqlite') write();
    else
      for (const work of [write, () => index.transaction(write)]) expectError(work, 'UNSUPPORTED', /all\(\)/);
    expect([index.size, inTransaction(db)]).toEqual([library === 'node:sqlite' ? 197 : 200, false]);
    expect(index.check().problems).toEqual([]);
  });

  it("a rollback of the application's inside transaction fails it whole, unless it undid no write", () => {
    const { db } = setUp();
    for (const sizes of [{ name: 'a' }, SMALL]) {
      const index = open(db, sizes);
      const undoing = (work, after) => () =>
        index.transaction(() => {
          db.exec('INSERT INTO rows VALUES (4)');
          index.delete(1);
          db.exec('SAVEPOINT s');
          work();
          db.exec('ROLLBACK TO s; RELEASE s');
          after?.();
        });
      for (const after of [undefined, () => index.size, () => index.delete(3)]) {
        expectError(
          undoing(() => index.delete(2), after),
          'UNSUPPORTED',
          /nest another/,
        );
        assertHolds(index, ITEMS);
        expect(column(db, 'SELECT id FROM rows WHERE id = 4')).toEqual([]);
      }
      undoing(() => expectError(() => index.insert(itemOf(5)), 'DUPLICATE_ID'))();
      assertHolds(index, ITEMS.toSpliced(1, 1));
      index.insert(itemOf(1));
      db.exec('DELETE FROM rows WHERE id = 4');
    }
  });

  it("a commit of the application's inside transaction leaves the index whole", () => {
    const { db, index } = setUp();
    const committing = (from, sql) => () =>
      index.transaction(() => {
        for (const { id } of ITEMS.slice(from, from + 40)) index.delete(id);
        db.exec(sql);
        index.delete(from + 40);
      });
    expectError(committing(0, 'COMMIT'), 'UNSUPPORTED', /committed/);
    assertHolds(index, ITEMS.slice(40));
    expectError(committing(40, 'ROLLBACK; BEGIN'), 'UNSUPPORTED');
    if (inTransaction(db)) db.exec('COMMIT');
    assertHolds(index, ITEMS.slice(40));
    db.exec('BEGIN');
    committing(40, 'COMMIT; BEGIN')();
    db.exec('COMMIT');
    assertHolds(index, ITEMS.slice(81));
  });

  it("transaction commits the application's rows even if the index did not change", () => {
    const { db, index } = setUp();
    index.transaction(() => db.exec('DELETE FROM rows'));
    expect([column(db, 'SELECT id FROM rows'), inTransaction(db)]).toEqual([[], false]);
  });

  it('a second handle is refused while the first is in the middle of something', () => {
    const { db, index } = setUp();
    const second = open(db, SMALL);
    index.transaction(() => {
      index.delete(0);
      for (const work of [() => second.size, () => second.delete(1)])
        expectError(work, 'UNSUPPORTED', /that handle/);
    });
    index.walk(() => (expectError(() => second.delete(1), 'UNSUPPORTED'), second.size, false));
    assertHolds(second, ITEMS.slice(1));
  });

  it('nothing else in the database changes, and drop leaves it as it was', async () => {
    const db = connect(library, scratchPath('app.db'));
    db.exec(`PRAGMA encoding = 'UTF-16le'; PRAGMA page_size = 1024; PRAGMA user_version = 7; PRAGMA application_id = 9;
      CREATE TABLE pages (text); INSERT INTO pages VALUES ('a'), ('b'); DELETE FROM pages WHERE text = 'a'`);
    const pragmas = column(db, 'PRAGMA pragma_list').filter((name) =>
      /_(mode|size|version|id|timeout|keys|only|schema|limit)$|sync|checkpoint_|autocheck/.test(name),
    );
    const settings = () => [
      ...pragmas
        .filter((name) => !/^(schema|data)_version/.test(name))
        .map((name) => column(db, `PRAGMA ${name}`)),
      column(db, 'SELECT rowid FROM pages'),
    ];
    const before = settings();
    const index = open(db, SMALL);
    index.load(ITEMS);
    index.compact();
    await index.backup(scratchPath());
    assertHolds(index, ITEMS);
    expect(settings()).toEqual(before);
    index.drop();
    expectError(() => index.size, 'CLOSED');
    expect(column(db, 'SELECT name FROM sqlite_schema')).toEqual(['pages']);
  });

  it('a handle notices when its name is dropped, made again, or never committed', () => {
    const { db, index } = setUp();
    open(db, SMALL).drop();
    for (const work of [() => index.size, () => index.delete(1)]) expectError(work, 'NOT_FOUND', /dropped/);
    const again = open(db, SMALL);
    again.insert(ITEMS[5]);
    assertHolds(index, [ITEMS[5]]);
    again.drop();
    open(db, { name: 'a', metric: 'geographic' });
    expectError(() => index.size, 'OPTION_MISMATCH');
    db.exec('BEGIN');
    const unborn = open(db, { name: 'b' });
    db.exec('ROLLBACK');
    expectError(() => unborn.size, 'NOT_FOUND');
  });

  it('close leaves the connection open, and a closed connection is CLOSED', () => {
    const { db, index } = setUp();
    const closing = open(db, SMALL);
    expectError(() => closing.transaction(() => (closing.delete(1), closing.close())), 'CLOSED');
    expect([index.size, inTransaction(db)]).toEqual([200, false]);
    const steps = index.items();
    db.close();
    for (const work of [() => index.size, () => index.delete(1), () => steps.next(), () => open(db, SMALL)])
      expectError(work, 'CLOSED');
    index.close();
  });

  it('a read-only connection reads, and a locked one is BUSY', () => {
    const { path, db, index } = setUp('WAL');
    const readonly = connect(library, path, { readonly: true });
    const reader = open(readonly, SMALL);
    assertHolds(reader, ITEMS);
    for (const work of [() => reader.delete(1), () => reader.drop(), () => Monitor.attach(reader)])
      expectError(work, 'READONLY');
    expectError(() => open(readonly, { name: 'b', readonly: true }), 'NOT_FOUND', /holds the index "a"/);
    connect(library, path).exec('BEGIN IMMEDIATE');
    expectError(() => index.delete(1), 'BUSY');
    expect([inTransaction(db), inTransaction(readonly)]).toEqual([false, false]);
  });

  it('a commit that a reader holds up does not blame a writer', () => {
    const { path, index } = setUp();
    connect(library, path).exec('BEGIN; SELECT * FROM rows');
    expectError(() => index.delete(1), 'BUSY', /even a reader/);
    assertHolds(index, ITEMS);
  });

  it("the application's broken foreign key is not taken for damage", () => {
    const { db, index } = setUp();
    db.exec(`PRAGMA foreign_keys = ON; CREATE TABLE shops (id INTEGER PRIMARY KEY);
      CREATE TABLE sales (shop REFERENCES shops DEFERRABLE INITIALLY DEFERRED)`);
    const sell = () => [index.delete(1), db.exec('INSERT INTO sales VALUES (5)')];
    expectError(() => index.transaction(sell), 'INVALID_ARGUMENT', /foreign key/);
    expect([inTransaction(db), column(db, 'SELECT * FROM sales')]).toEqual([false, []]);
    assertHolds(index, ITEMS);
  });

  it('a dropped index is not found again in an attached database', () => {
    const [{ db, index }, twin] = [setUp(), setUp()];
    db.prepare('ATTACH ? AS twin').run(twin.path);
    open(db, SMALL).drop();
    for (const work of [() => index.size, () => index.delete(1)]) expectError(work, 'NOT_FOUND', /dropped/);
    assertHolds(twin.index, ITEMS);
  });

  it('what a borrowed connection cannot do is refused with advice', async () => {
    const { db, index } = setUp();
    for (const option of [{ snapshot: true }, { durable: false }, { busyTimeout: 1 }])
      expectError(() => open(db, { name: 'a', ...option }), 'UNSUPPORTED', /path with name|PRAGMA/);
    for (const name of [undefined, '', 'A', '1', 'a b', 'a$', 'a\n', 'a'.repeat(41), 1])
      expectError(() => open(db, { name }), 'INVALID_ARGUMENT', /name/);
    expectError(() => open({ prepare() {}, exec() {} }, SMALL), 'INVALID_ARGUMENT', /node:sqlite/);
    expectError(() => open(db, { name: 'a', tree: 'mqr' }), 'OPTION_MISMATCH', /the index "a" in/);
    db.exec('BEGIN');
    await expect(index.backup(scratchPath())).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  });

  it('backup writes the index alone, replaces an index, and no other file', async () => {
    const { path, index } = setUp();
    const target = scratchPath();
    await index.backup(target);
    const copy = handle(target);
    assertHolds(copy, ITEMS);
    index.delete(0);
    await index.backup(target);
    copy.refresh();
    assertHolds(copy, ITEMS.slice(1));
    copy.close();
    expect(column(connect(library, target), 'SELECT name FROM sqlite_schema').join()).not.toMatch(
      /rows|nearpage/,
    );

    const [text, foreign] = [scratchPath(), setUp().path];
    writeFileSync(text, 'a note');
    const before = [text, foreign].map((file) => readFileSync(file));
    for (const file of [text, foreign])
      await expect(index.backup(file)).rejects.toMatchObject({ code: 'NOT_AN_INDEX' });
    expect([text, foreign].map((file, i) => readFileSync(file).equals(before[i]))).toEqual([true, true]);
    await expect(index.backup(path)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  });

  it('a monitor commits to it, and the profiler measures it', () => {
    const { db, index } = setUp();
    const monitor = Monitor.attach(index);
    monitor.set(1, [50, 50]);
    monitor.tick();
    expect(index.get(1)).toEqual({ ...ITEMS[1], point: [50, 50] });
    const { rows } = profile(db, createWorkload(index, 'nearest', { queries: 5 }), { name: 'a' });
    expect(rows[0].pageAccesses).toBeGreaterThan(1);
  });
});

it("a write in the index's transaction costs one statement, and another handle's commit few pages", () => {
  const db = connect('better-sqlite3', ':memory:');
  const [index, reader] = [1, 2].map(() => open(db, { name: 'a', maxEntries: 6 }));
  index.load(ITEMS);
  reader.search(EVERYWHERE);
  const statements = [];
  index.transaction(() => {
    index.move(1, ITEMS[1].point);
    intercepting(
      ({ sql, proceed }) => (statements.push(sql), proceed()),
      () => index.move(1, ITEMS[1].point),
    );
  });
  expect(statements).toHaveLength(1);
  expect(reader.trace(() => reader.search(EVERYWHERE)).reads.length).toBeLessThanOrEqual(index.info().height);
});

it.each([1, 2])(
  'when %i calls of SQLite fail during a write, what the application then commits is whole',
  (faults) => {
    const db = connect('better-sqlite3', ':memory:');
    const index = open(db, SMALL);
    const items = ITEMS.slice(0, 40);
    index.load(items);
    for (let first = 1; ; first++) {
      let calls = 0;
      db.exec('BEGIN');
      const error = intercepting(
        ({ proceed }) => {
          if (++calls >= first && calls < first + faults) throw ioError();
          return proceed();
        },
        () => errorOf(() => index.transaction(() => [0, 1].forEach((id) => index.delete(id)))),
      );
      if (inTransaction(db)) db.exec('COMMIT');
      assertHolds(index, error ? items : items.slice(2));
      if (error === undefined) return expect(first).toBeGreaterThan(15);
      expect(error.code).toBe('IO');
    }
  },
);

it('by its path, a database keeps its journal, can give a snapshot, and lists its indexes', () => {
  const path = scratchPath('app.db');
  const db = connect('better-sqlite3', path);
  db.exec('CREATE TABLE rows (id)');
  const [a] = ['a', 'a_data'].map((name) => handle(path, { ...SMALL, name }));
  a.load(ITEMS);
  expect(column(db, 'PRAGMA journal_mode')).toEqual(['delete']);
  const before = filesBeside(path);
  expectError(() => open(path), 'NOT_AN_INDEX', /indexes "a", "a_data"; choose with the option name/);
  expectError(() => open(path, { name: 'b', readonly: true }), 'NOT_FOUND');
  expect(filesBeside(path)).toBe(before);
  db.exec('PRAGMA journal_mode = WAL');
  const snapshot = handle(path, { ...SMALL, snapshot: true });
  a.delete(0);
  assertHolds(snapshot, ITEMS);
  expectError(() => handle(':memory:').drop(), 'UNSUPPORTED', /delete its file/);
});

it.runIf(LIBRARIES.includes('node:sqlite'))('with node:sqlite, better-sqlite3 is never loaded', () => {
  const program = `
    import { createRequire } from 'node:module';
    import { DatabaseSync } from 'node:sqlite';
    import { open } from 'nearpage';
    import 'nearpage/formats';
    const index = open(new DatabaseSync(':memory:'), { name: 'a' });
    index.insert({ id: 1, point: [1, 2] });
    for (const time of [1, 2]) await index.backup(process.argv[1]);
    console.log(index.size, Object.keys(createRequire(process.cwd() + '/').cache).join().includes('better-sqlite3'));`;
  const flags = ['--no-addons', '--input-type=module', '-e', program, scratchPath()];
  expect(spawnSync(process.execPath, flags, { encoding: 'utf8' }).stdout).toBe('1 false\n');
});
