/** Seeded writes, with a model of what the index must hold after each. */
import assert from 'node:assert/strict';
import { world } from '../support/world.js';

/** A buffer of two pages evicts dirty ones in nearly every write. */
export const TINY = { bufferPages: 2, durable: false };

export const inIdOrder = (items) => [...items].sort((a, b) => a.id - b.id);

/** Each method gives a step for `apply`, and changes `model` as that step will change the index. */
export function workload(seed, start = []) {
  const { below, pick, point, times } = world({}, seed);
  let model = new Map(start.map((item) => [item.id, item]));

  /** Most ids share a few rows of the directory, and some have one to themselves. */
  function unusedId() {
    const id = below(10) === 0 ? below(2 ** 40) : below(20_000);
    return model.has(id) ? unusedId() : id;
  }
  function put(id) {
    model.set(id, { id, point: point(), ...(below(3) === 0 && { data: { note: 'x'.repeat(below(99)) } }) });
    return model.get(id);
  }
  function write() {
    const kind = model.size === 0 ? 'insert' : pick(['insert', 'upsert', 'move', 'delete']);
    if (kind === 'insert') return [kind, put(unusedId())];
    const id = pick([...model.keys()]);
    if (kind === 'upsert') return [kind, put(id)];
    if (kind === 'move') return [kind, id, model.set(id, { ...model.get(id), point: point() }).get(id).point];
    model.delete(id);
    return [kind, id];
  }
  function abandoned(count) {
    const before = new Map(model);
    const steps = times(count, write);
    model = before;
    return ['abandoned', ...steps];
  }
  const load = (count) => ['load', times(count, () => put(unusedId()))];
  const transaction = (count) => ['transaction', ...times(count, write)];
  const nested = (count) => ['transaction', write(), transaction(count), abandoned(count), write()];
  function deletions(count) {
    const ids = [...model.values()].sort((a, b) => a.point[0] - b.point[0]).map(({ id }) => id);
    return ['transaction', ...ids.slice(0, count).map((id) => (model.delete(id), ['delete', id]))];
  }
  const any = () =>
    pick([
      write,
      () => transaction(30),
      () => nested(10),
      () => deletions(60),
      () => load(pick([20, 400])),
      () => ['compact'],
    ])();
  return { write, load, transaction, nested, deletions, any, contents: () => inIdOrder(model.values()) };
}

export const contentsOf = (index) => inIdOrder(index.items({ data: true }));

/** `check` compares the directory with the tree, so the two together vouch for `get` as well. */
export function assertHolds(index, items) {
  assert.deepEqual(contentsOf(index), items);
  assert.equal(index.size, items.length);
  assert.deepEqual(index.check().problems, []);
}
