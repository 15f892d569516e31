import { spawnSync } from 'node:child_process';
import { existsSync, linkSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { apply } from '../safety/apply.js';
import { filled, handle } from '../safety/handles.js';
import { assertHolds } from '../safety/workload.js';
import { expectError, scratchPath } from '../support/expectations.js';
import { TREES } from '../support/world.js';

describe.each(TREES)('a backup of a %s', (tree) => {
  it('holds the state at the call, whatever is written meanwhile, in a single file', async () => {
    const { index, work, items } = filled({ tree }, 300);
    // Large enough to take several steps.
    const large = { id: 2 ** 50, point: [0, 0], data: 'x'.repeat(5 * 2 ** 20) };
    index.insert(large);
    const target = scratchPath();
    let done = false;
    const copying = index.backup(target).finally(() => (done = true));
    let commits = 0;
    for (; !done; commits++, await nextTurn()) apply(index, work.transaction(5));
    await copying;
    expect(commits).toBeGreaterThan(2);
    expect(readdirSync(dirname(target))).toEqual(['index.db']);
    assertHolds(handle(target), [...items, large]);
    assertHolds(index, [...work.contents(), large]);
  });

  it('replaces an index that is being read, whose handles then see the copy', async () => {
    const { index, work } = filled({ tree }, 300);
    const target = scratchPath();
    await index.backup(target);
    const reader = handle(target);
    const outsider = new Database(target);
    onTestFinished(() => void outsider.close());
    expect(reader.size).toBe(300);
    apply(index, work.deletions(100));
    const copying = index.backup(target);
    outsider.exec('BEGIN; SELECT * FROM meta');
    await copying;
    reader.refresh();
    assertHolds(reader, work.contents());
  });

  it('is BUSY onto a locked index, and leaves it as it was', async () => {
    const { index } = filled({ tree, busyTimeout: 0 }, 30);
    const target = filled({ tree }, 10);
    const outsider = new Database(target.path);
    for (const locksFirst of [true, false]) {
      if (locksFirst) outsider.exec('BEGIN IMMEDIATE');
      const copying = index.backup(target.path);
      if (!locksFirst) outsider.exec('BEGIN IMMEDIATE');
      await expect(copying).rejects.toMatchObject({ code: 'BUSY' });
      outsider.exec('ROLLBACK');
    }
    outsider.close();
    assertHolds(target.index, target.items);
  });

  it('is finished even if the index is closed', async () => {
    const { index, items } = filled({ tree }, 300);
    const target = scratchPath();
    const copying = index.backup(target);
    index.close();
    await copying;
    assertHolds(handle(target), items);
  });
});

it('a backup onto a new copy that is being read says that a reader is enough to lock it', async () => {
  const { index } = filled({ busyTimeout: 0 }, 10);
  const target = scratchPath();
  await index.backup(target);
  handle(target, { snapshot: true });
  await expect(index.backup(target)).rejects.toMatchObject({
    code: 'BUSY',
    message: expect.stringMatching(/even a reader/),
  });
});

it('an index in memory can be backed up, but not once it is closed', async () => {
  const index = handle(':memory:');
  index.insert({ id: 1, point: [1, 2] });
  const [first, second] = [scratchPath(), scratchPath()];
  await index.backup(first);
  assertHolds(handle(first), [{ id: 1, point: [1, 2] }]);
  const copying = index.backup(second);
  index.close();
  await expect(copying).rejects.toMatchObject({ code: 'CLOSED' });
  expect(existsSync(second)).toBe(false);
});

it('a handle whose file was replaced by another kind of index says so', async () => {
  const [source, target] = TREES.map((tree) => filled({ tree }, 10));
  await source.index.backup(target.path);
  expectError(() => target.index.refresh(), 'OPTION_MISMATCH', /open it again/);
  expectError(() => target.index.delete(1), 'OPTION_MISMATCH');
});

it('a backup onto the index itself, by any name, or into a missing folder, is refused', async () => {
  const { path, index, items } = filled({}, 10);
  linkSync(path, `${path}.link`);
  await expect(index.backup(`${path}.link`)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  await expect(index.backup(`${path}.missing/copy.db`)).rejects.toMatchObject({ code: 'IO' });
  assertHolds(index, items);
});

it.each(['WAL', 'DELETE'])(
  "a refused backup leaves the application's locks on its %s database",
  async (mode) => {
    const path = scratchPath('app.db');
    const db = new Database(path);
    onTestFinished(() => void db.close());
    db.exec(`PRAGMA journal_mode = ${mode}; CREATE TABLE rows (id); BEGIN IMMEDIATE`);
    await expect(filled({}, 1).index.backup(path)).rejects.toMatchObject({ code: 'NOT_AN_INDEX' });
    const lock = `new (require('better-sqlite3'))(process.argv[1], { timeout: 0 })
    .exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE')`;
    expect(spawnSync(process.execPath, ['-e', lock, path], { encoding: 'utf8' }).stderr).toMatch(/is locked/);
  },
);
