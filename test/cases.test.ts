/** Kinds of fault that users have reported in other spatial indexes. */
import { describe, expect, it } from 'vitest';
import { open } from '../main.js';
import { expectError, indexOf, scratchPath } from './support/expectations.js';
import { idsOf } from './support/oracle.js';
import { TREES, grid } from './support/world.js';

const numbered = (...points) => points.map((point, i) => ({ id: i + 1, point }));
const range = (n, make) => Array.from({ length: n }, (_, i) => make(i));

describe.each(TREES)('on a %s', (tree) => {
  const strategies = ['best-first', 'depth-first', 'nearest-then-filter', 'range-then-sort', 'scan'];
  function expectIds(index, point, query, ids) {
    const all = tree === 'mqr' && !query.within && !query.filter ? [...strategies, 'mqr-path'] : strategies;
    for (const strategy of all) expect(idsOf(index.nearest(point, { ...query, strategy }))).toEqual(ids);
  }
  const metres = (found) => found.map(({ id, distance }) => [id, Math.round(distance * 10) / 10]);

  it('maxDistance is inclusive, and not squared', () => {
    const index = indexOf(numbered([3, 4], [6, 8]), { tree });
    expect(index.nearest([0, 0], { k: 2, maxDistance: 5 })).toEqual([{ id: 1, point: [3, 4], distance: 5 }]);
    expectIds(index, [3, 4], { k: 2, maxDistance: 0 }, [1]);
  });

  it('k may exceed the size, be Infinity or be 0', () => {
    const index = indexOf([{ id: 7, point: [2, 0] }], { tree });
    for (const [k, ids] of [
      [5, [7]],
      [Infinity, [7]],
      [0, []],
    ])
      expectIds(index, [0, 0], { k }, ids);
    expectIds(indexOf([], { tree }), [0, 0], {}, []);
  });

  it('rounding in a bound loses nothing', () => {
    expectIds(indexOf(numbered([0.1, 0.1], [3, 0]), { tree }), [0, 0], {}, [1]);
  });

  it('the filter applies before k', () => {
    expectIds(
      indexOf(numbered(...range(50, (i) => [i + 1, 0])), { tree }),
      [0, 0],
      { filter: ({ id }) => id === 50 },
      [50],
    );
  });

  it('ties go to the lower id, in any order of insertion', () => {
    const items = numbered([5, 0], [0, 5], [-3, 4], [4, -3]);
    for (let first = 0; first < 4; first++) {
      const index = indexOf([], { tree });
      for (let i = 4; i > 0; i--) index.insert(items[(first + i) % 4]);
      expectIds(index, [0, 0], { k: 2 }, [1, 2]);
    }
  });

  it('the globe ranks in metres, across the antimeridian, and from a centimetre to half way round', () => {
    const nearest = (point, ...points) =>
      indexOf(numbered(...points), { tree, metric: 'geographic' }).nearest(point, { k: 2 });
    expect(metres(nearest([10, 60], [10.015, 60], [10, 60.01]))).toEqual([
      [1, 834],
      [2, 1112],
    ]);
    expect(metres(nearest([179.9, 0], [-179.9, 0], [179.5, 0]))).toEqual([
      [1, 22239],
      [2, 44478],
    ]);
    const [near, far] = nearest([0, 0], [180, 1e-7], [0, 1e-7]);
    expect(near.distance).toBeCloseTo(0.011119508, 8);
    expect(far.distance).toBeCloseTo(Math.PI * 6371008.8 - 0.011119508, 6);
  });

  it('a bad coordinate is refused at once', () => {
    const index = indexOf([], { tree });
    for (const point of [
      [NaN, 1],
      [undefined, 1],
      ['3', 1],
      [1, 1e308],
    ]) {
      expectError(() => index.insert({ id: 1, point }), 'INVALID_ARGUMENT', /item 1: point\[\d\]/);
    }
    expect(index.size).toBe(0);
  });

  it('boxes without area split well', () => {
    const index = indexOf([], { tree });
    for (let id = 0; id < 500; id++) index.insert({ id, point: [id, 0] });
    expectIds(index, [250.2, 0], {}, [250]);
  });

  it('wide ids and odd coordinates come back bit for bit', () => {
    const items = [5, 4294967301, 9007199254740991].map((id, i) => ({
      id,
      point: [[-0, 5e-324, 1e30][i], i],
      data: id,
    }));
    const index = indexOf(items, { tree });
    expect(items.map(({ id }) => index.get(id))).toEqual(items);
    expectIds(index, [0, 0], { k: 3 }, idsOf(items));
  });

  it('a load of many equal keys does not overflow the stack', () => {
    expectIds(
      indexOf(
        range(40_000, (id) => ({ id, point: [id % 10_000, 7] })),
        { tree },
      ),
      [12, 7],
      { k: 4 },
      [12, 10012, 20012, 30012],
    );
  });

  it('a packed tree takes inserts', () => {
    const index = indexOf(grid(10), tree === 'rtree' ? { maxEntries: 4 } : { tree });
    for (let j = 0; j < 60; j++) index.insert({ id: 100 + j, point: [4.5 + j / 1000, 4.5] });
    expectIds(index, [4.5, 4.5], { k: 3 }, [100, 101, 102]);
  });

  it('deleting harms no other item', () => {
    const path = scratchPath();
    const index = open(path, { tree });
    index.load(grid(20));
    for (const { id, point } of grid(20)) if (point[0] < 10) index.delete(id);
    index.close();
    const reopened = open(path);
    expectIds(reopened, [0, 5], { k: 3 }, [110, 90, 130]);
    reopened.close();
  });

  it('a route may repeat a vertex', () => {
    expect(
      indexOf(numbered([2, 1], [8, 1]), { tree }).nearestAlong([
        [0, 0],
        [0, 0],
        [5, 0],
        [5, 0],
        [10, 0],
      ]),
    ).toEqual([
      { from: 0, to: 5, start: [0, 0], end: [5, 0], neighbors: [{ id: 1, point: [2, 1] }] },
      { from: 5, to: 10, start: [5, 0], end: [10, 0], neighbors: [{ id: 2, point: [8, 1] }] },
    ]);
  });

  it("a polygon's boundary is inside, and its hole is not", () => {
    const square = (low, high) => [
      [low, low],
      [high, low],
      [high, high],
      [low, high],
      [low, low],
    ];
    const index = indexOf(numbered([5, 0], [5, 10], [0, 5], [10, 5], [5, 5], [4, 5], [11, 5]), { tree });
    expectIds(
      index,
      [5, 5],
      { k: 10, within: { type: 'Polygon', coordinates: [square(0, 10), square(4, 6)] } },
      [6, 1, 2, 3, 4],
    );
  });
});
