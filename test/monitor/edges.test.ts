import { expect, it, onTestFinished, vi } from 'vitest';
import { Monitor } from '../../main.js';
import { Crossings } from '../../monitor/crossings.js';
import { ObjectData } from '../../monitor/object-data.js';
import { expectError } from '../support/expectations.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

function testsOf(Class) {
  const spy = vi.spyOn(Class.prototype, 'meets');
  onTestFinished(() => spy.mockRestore());
  return spy.mock.calls;
}

/** The fences that a move crosses, by their place in the list. */
function crossedBy(metric, regions, from, to) {
  const monitor = new Monitor({ metric });
  regions.forEach((region, id) => monitor.fence(id, region, { crossings: true }));
  monitor.set(7, from);
  monitor.tick();
  monitor.set(7, to);
  return monitor.tick().flatMap(({ query, crossed }) => crossed.map(() => query));
}

it('a fence that lies on the antimeridian is crossed from either side', () => {
  const lines = [180, -180].map((x) => ({ type: 'LineString', coordinates: [0, 9].map((y) => [x, y]) }));
  const regions = [...lines, [180, -90, 180, 90], [180, 7, 180, 9]];
  const [east, west] = [179.3, -179.1].map((x, i) => [x, 5 + i]);
  expect(crossedBy('geographic', regions, east, west)).toEqual([0, 1, 2]);
  expect(crossedBy('geographic', regions, west, east)).toEqual([0, 1, 2]);
});

it.each(['euclidean', 'geographic'])('a stray position is tested against few of the %s fences', (metric) => {
  const regions = times(1600, (i) => {
    const [x, y] = [-122.5 + (i % 40) / 100, 37.5 + Math.floor(i / 40) / 100];
    return [x, y, x + 0.004, y + 0.004];
  });
  const way = [
    [-122.495, 37.735],
    [0, 0],
  ];
  const alone = regions.flatMap((region, id) => crossedBy(metric, [region], ...way).map(() => id));
  const tests = testsOf(Crossings);
  expect(crossedBy(metric, regions, ...way)).toEqual(alone);
  expect(alone.length).toBeGreaterThan(5);
  expect(new Set(tests.map(([region]) => region)).size).toBeLessThan(regions.length / 8);
});

it('a move of next to no length among many tiny fences is not halved', () => {
  const near = vi.spyOn(Crossings.prototype, 'near');
  onTestFinished(() => near.mockRestore());
  const around = (x, y) => times(9, () => [x, y, x, y]);
  crossedBy('geographic', around(20, 90), [0, 90], [9, 90]);
  crossedBy('euclidean', around(1, 1), [1 - 1e-15, 1 - 1e-15], [1 + 1e-15, 1 + 1e-15]);
  expect(near).toHaveBeenCalledTimes(2);
});

it('a change to a field that no query names is put to none of them', () => {
  const monitor = new Monitor();
  const dataOf = (id, speed) => ({ speed, owner: { id: id % 200 }, tags: [`t${id % 200}`] });
  times(2000, (id) => monitor.set(id, [id, 0], dataOf(id, 0)));
  times(5, (id) => monitor.watch(id, [0, 0], 1, { where: { 'owner.id': id, tags: `t${id}` } }));
  monitor.tick();
  const tests = testsOf(ObjectData);
  times(2000, (id) => monitor.set(id, [id, 1], dataOf(id, 1)));
  monitor.set(1, [1, 1], { ...dataOf(1, 1), tags: ['other'] });
  monitor.set(2, [2, 1], { ...dataOf(2, 1), owner: null });
  expect(monitor.tick()).toEqual([1, 2].map((id) => ({ query: id, entered: [200 + id], left: [id] })));
  expect(tests).toHaveLength(5 * 2);
});

it('a new query with among looks only at those objects', () => {
  const monitor = new Monitor();
  times(2000, (id) => monitor.set(id, [id, 0], { free: id !== 5 }));
  monitor.tick();
  const tests = testsOf(ObjectData);
  monitor.delete(6);
  monitor.watch(0, [0, 0], 1, { among: [5, 6, 7, 9999], where: { free: true } });
  expect(monitor.tick()).toEqual([{ query: 0, entered: [7], left: [] }]);
  expect(tests).toHaveLength(2);
});

it.each([5n, 'a', -1])('the id %s is refused even at the end of a large Set', (bad) => {
  const monitor = new Monitor();
  times(2000, (id) => monitor.set(id, [id, 0]));
  const among = new Set([...times(300, (id) => id), bad]);
  expectError(() => monitor.watch(0, [0, 0], 1, { among }), 'INVALID_ARGUMENT', /among/);
  expectError(() => monitor.fence(0, [0, 0, 1, 1], { among }), 'INVALID_ARGUMENT', /among/);
  expectError(() => monitor.nearest([0, 0], { k: 100, among }), 'INVALID_ARGUMENT', /among/);
  expect(monitor.tick()).toEqual([]);
});
