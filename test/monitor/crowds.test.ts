/** What the default monitor examines, counted and not timed. */
import { describe, expect, it } from 'vitest';
import { Monitor, open } from '../../main.js';
import { NeighborHeap } from '../../monitor/neighbor-heap.js';
import { PAPER_DEFAULTS, SPREADS, bytesHeld, frames } from '../../tools/dev/bench/moving-objects.js';
import { idsOf } from '../support/oracle.js';
import { METRICS } from '../support/world.js';

const WORKLOAD = { ...PAPER_DEFAULTS, objects: 6000, queries: 100, k: 8, ticks: 3 };
const at = (coordinates, id) => [coordinates[2 * id], coordinates[2 * id + 1]];

/** The cells accessed and encountered, and the objects looked at, by a tick or by other work. */
function costOf(monitor, work = () => monitor.tick()) {
  const { mayTake } = NeighborHeap.prototype;
  let objects = 0;
  NeighborHeap.prototype.mayTake = function (x, y) {
    objects++;
    return mayTake.call(this, x, y);
  };
  const before = monitor.stats();
  try {
    work();
  } finally {
    NeighborHeap.prototype.mayTake = mayTake;
  }
  const { cellsAccessed, cellsEncountered } = monitor.stats();
  return {
    objects,
    cells: cellsAccessed - before.cellsAccessed,
    encountered: cellsEncountered - before.cellsEncountered,
  };
}

/** Plays a workload, and gives the cost of its last tick. `ask` makes the queries. */
function play(monitor, workload, ask = (id, point) => monitor.watch(id, point, workload.k)) {
  let cost;
  for (const { objects, queries, movedObjects, movedQueries } of frames(workload)) {
    for (const id of movedObjects) monitor.set(id, at(objects, id), cost ? undefined : { team: id % 2000 });
    for (const id of movedQueries) ask(id, at(queries, id));
    cost = costOf(monitor);
  }
  return cost;
}

describe.each(METRICS)('%s', (metric) => {
  it.each(Object.keys(SPREADS))('a query examines a few cells and objects, with %s', (name) => {
    const workload = { ...WORKLOAD, spread: SPREADS[name] };
    const monitor = new Monitor({ metric, bounds: [-180, -90, 180, 90] });
    const busy = play(monitor, workload);
    const quiet = play(new Monitor({ metric }), { ...workload, agility: 0.01 });
    expect(busy.cells).toBeGreaterThanOrEqual(workload.queries);
    expect(busy.cells).toBeLessThan(7 * workload.queries);
    expect(busy.objects).toBeLessThan(60 * workload.queries);
    expect(quiet.objects).toBeLessThan(busy.objects / 5);
    expect(bytesHeld(monitor)).toBeLessThan(200 * workload.objects);
  });

  it.each([0.01, 0.5])('no query costs as much as the fleet, when %d of it moves', (agility) => {
    const workload = { ...WORKLOAD, agility, spread: SPREADS['six cities'] };
    for (const [k, optionsOf] of [
      [8, () => ({ within: { center: [139.69, 35.69], radius: metric === 'geographic' ? 50_000 : 0.5 } })],
      [8, () => ({ within: [10, -60, 20, -50] })],
      [8, (id) => ({ where: { team: id } })],
      [Infinity, () => ({ maxDistance: metric === 'geographic' ? 500 : 0.005 })],
    ]) {
      const monitor = new Monitor({ metric });
      const cost = play(monitor, workload, (id, point) => monitor.watch(id, point, k, optionsOf(id)));
      expect(cost.objects).toBeLessThan(150 * workload.queries);
      expect(cost.encountered).toBeLessThan(300 * workload.queries);
    }
  });
});

it.each([1, 0.02])('the cells divide again where a crowd gathers, at %d of the fleet a tick', (share) => {
  const monitor = new Monitor();
  const [{ objects }] = frames(WORKLOAD);
  for (let id = 0; id < 6000; id++) monitor.set(id, at(objects, id));
  monitor.tick();
  for (let id = 0; id < 6000; id++) {
    monitor.set(
      id,
      at(objects, id).map((x) => 500 + x / 1000),
    );
    if ((id + 1) % (6000 * share) === 0) monitor.tick();
  }
  monitor.watch(0, [500.0005, 500.0005], 8);
  expect(costOf(monitor).objects).toBeLessThan(200);
});

it('a question examines a few objects, although the fleet grew while nothing read the cells', () => {
  const monitor = new Monitor();
  const [{ objects }] = frames(WORKLOAD);
  for (const count of [5, 6000]) {
    for (let id = 0; id < count; id++) monitor.set(id, at(objects, id));
    monitor.tick();
  }
  expect(costOf(monitor, () => monitor.nearest([0.5, 0.5], { k: 8 })).objects).toBeLessThan(200);
});

it('a where that becomes rare gets objects of its own, however many others there are', () => {
  const monitor = new Monitor();
  const [{ objects }] = frames(WORKLOAD);
  for (let id = 0; id < 40; id++) monitor.watch(id, [0.5, 0.5], 3, { where: { load: { gte: id } } });
  const costs = [50, -1].map((load) => {
    for (let id = 0; id < 2000; id++) monitor.set(id, at(objects, id), { load: id === 7 ? 50 : load });
    return costOf(monitor).objects;
  });
  expect(costs[1]).toBeLessThanOrEqual(40 * 3);
  expect(monitor.result(39)).toMatchObject([{ id: 7 }]);
});

it('`from` and `attach` use the cells that divide, unless a strategy is named', () => {
  const index = open(':memory:');
  const [{ objects }] = frames({ ...WORKLOAD, spread: SPREADS['six cities'] });
  index.loadArrays(objects);
  const [from, attached, named] = [
    Monitor.from(index),
    Monitor.attach(index),
    Monitor.from(index, { strategy: 'cpm' }),
  ].map((monitor) => {
    monitor.watch(0, at(objects, 0), 8);
    return costOf(monitor).objects;
  });
  expect(Math.max(from, attached)).toBeLessThan(100);
  expect(named).toBeGreaterThan(2 * from);
  index.close();
});

it('cells that no query has read for some busy ticks answer as a scan would', () => {
  const monitor = new Monitor();
  const everywhere = [-1, -1, 2, 2];
  let tick = -1;
  for (const { objects } of frames({ ...WORKLOAD, agility: 1, speed: 0.3, ticks: 9 })) {
    tick++;
    const ids = Array.from({ length: 2000 }, (_, i) => 100 * tick + i);
    for (let id = 0; id < ids[0]; id++) monitor.delete(id);
    for (const id of ids) monitor.set(id, at(objects, id));
    if (tick === 7) monitor.watch(0, [0.5, 0.5], 5);
    monitor.tick();
    if (tick !== 3 && tick < 7) continue;
    // A change that waits for the next tick must not count.
    monitor.set(5999, [0.5, 0.5]);
    const distanceOf = (id) => Math.hypot(objects[2 * id] - 0.5, objects[2 * id + 1] - 0.5);
    const nearest = ids.toSorted((a, b) => distanceOf(a) - distanceOf(b)).slice(0, 5);
    expect(idsOf(tick === 3 ? monitor.nearest([0.5, 0.5], { k: 5 }) : monitor.result(0))).toEqual(nearest);
    expect(idsOf(monitor.search(everywhere))).toEqual(ids);
    monitor.delete(5999);
  }
});
