import { describe, expect, it } from 'vitest';
import { expectNeighbors, forSeeds, indexOf } from '../../support/expectations.js';
import { idsOf, scanNearest, sorted } from '../../support/oracle.js';
import { ALL_INDEXES, named, world } from '../../support/world.js';

const STRATEGIES = ['depth-first', 'nearest-then-filter', 'range-then-sort', 'scan'];

describe.each(named(ALL_INDEXES))('%s', (_, options) => {
  const { metric, tree, shape = 'point' } = options;

  it('every strategy, the iterator and the searches equal a scan, in every kind of region', () => {
    const items = world(options, 1).items(metric === 'geographic' && shape === 'box' ? 150 : 500);
    const index = indexOf(items, options);
    forSeeds(50, (seed) => {
      const w = world(options, seed);
      const point = w.point();
      const query = {
        k: w.pick([1, 1, 2, 10, 200, Infinity]),
        within: w.random() < 0.25 ? undefined : shape === 'box' ? w.queryBox() : w.region(),
        filter: w.random() < 0.3 ? ({ id }) => id % 3 === 1 : undefined,
        maxDistance: w.random() < 0.2 ? w.below(12) * w.scale : undefined,
      };
      const found = index.trace(() => index.nearest(point, query));
      expectNeighbors(found.result, scanNearest(metric, items, point, query), metric);
      expect(new Set(found.pages).size).toBe(found.pages.length);
      expect([...index.neighbors(point, query)]).toEqual(found.result);
      for (const strategy of STRATEGIES) {
        const other = index.trace(() => index.nearest(point, { ...query, strategy }));
        expect(other.result).toEqual(found.result);
        expect(other.pages.length).toBeGreaterThanOrEqual(found.pages.length);
      }
      if (tree === 'mqr' && shape === 'point') {
        const plain = { k: query.k, maxDistance: query.maxDistance };
        expect(index.nearest(point, { ...plain, strategy: 'mqr-path' })).toEqual(index.nearest(point, plain));
      }
      const { within, filter } = query;
      if (within === undefined) return;
      const inside = sorted(idsOf(scanNearest(metric, items, point, { k: Infinity, within, filter })));
      expect(sorted(idsOf(index.search(within, { filter })))).toEqual(inside);
      expect(sorted(index.searchIds(index.prepare(within), filter && { filter }))).toEqual(inside);
      expect(index.count(within, { filter })).toBe(inside.length);
    });
  });

  it('nearestMany gives what nearest does for each query, in input order', () => {
    const w = world(options, 2);
    const index = indexOf(w.items(300), options);
    const points = w.times(60, w.point);
    for (const query of [
      {},
      { k: 9 },
      { k: 305 },
      { k: 4, maxDistance: 2 * w.scale },
      { k: 3, within: w.queryBox() },
    ]) {
      const { k = 1 } = query;
      const { ids, distances } = index.nearestMany(Float64Array.from(points.flat()), query);
      const expected = points.map((point) => index.nearest(point, query));
      expect([...ids]).toEqual(expected.flatMap((row) => w.times(k, (i) => row[i]?.id ?? -1)));
      expect([...distances]).toEqual(
        expected.flatMap((row) => w.times(k, (i) => row[i]?.distance ?? Infinity)),
      );
    }
  });
});
