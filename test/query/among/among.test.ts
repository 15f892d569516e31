import { describe, expect, it } from 'vitest';
import { seeded } from '../../../tools/profile/random.js';
import { byId, expectError, forSeeds, indexOf } from '../../support/expectations.js';
import { idsOf, sorted } from '../../support/oracle.js';
import { ALL_INDEXES, TREES, named, world } from '../../support/world.js';

const EVERYWHERE = [-Infinity, -Infinity, Infinity, Infinity];
const KINDS = [
  ...ALL_INDEXES.map((kind, i) => ({ ...kind, ids: i % 3 === 1 ? 'string' : 'number' })),
  { tree: 'rtree', metric: 'euclidean', shape: 'geometry' },
  { tree: 'mqr', metric: 'geographic', shape: 'geometry', ids: 'string' },
];

/** Every query that takes `among`, with answers that can be compared. */
function questionsFor(kind, { point, region, route, pick, scale }) {
  const [here, there, area, way, k] = [point(), point(), region(), route(), pick([1, 1, 3, 50])];
  const isPoint = kind.shape === undefined;
  const strategies = ['best-first', 'depth-first', 'nearest-then-filter', 'range-then-sort', 'scan'];
  if (isPoint && kind.tree === 'mqr') strategies.push('mqr-path');
  const following = pick(['adaptive', 'static', 'fixed-bound', 'lazy', 'prefetch', 'dual-buffer']);
  return (index, options) => {
    const follower = index.follow({ ...options, k, strategy: following });
    return {
      items: byId(index.items(options)),
      search: byId(index.search(area, options)),
      searchIds: sorted(index.searchIds(area, options)),
      count: index.count(area, options),
      containing: index.containing(here, options),
      nearest: strategies.map((strategy) => index.nearest(here, { ...options, k, strategy })),
      within: idsOf(index.nearest(here, { ...options, k, within: area })),
      neighbors: [...index.neighbors(here, { ...options, k })],
      many: index.nearestMany(Float64Array.from([...here, ...there]), { ...options, k }),
      follow: [here, there, here].map((position) => follower.moveTo(position)),
      reverse: isPoint && kind.dimensions === undefined && index.reverseNearest(here, options),
      along: index.along(way, { ...options, distance: 3 * scale }),
      stretches: isPoint && index.nearestAlong(way, options).map(({ neighbors }) => idsOf(neighbors)),
    };
  };
}

it.each(named(KINDS))('every query answers as an index of only those items would: %s', (_, kind) => {
  forSeeds(1, (seed) => {
    const made = world(kind, seed);
    const { random, below, pick, times, point, near } = made;
    const idOf = (n) => (kind.ids === 'string' ? `é${n}` : n);
    const crowd = made.item(0);
    const place = () => {
      // A crowd at one spot is listed by page, and has no positions.
      if (kind.shape !== 'geometry') return random() < 0.3 ? crowd : made.item(0);
      const start = point();
      return { geometry: { type: 'LineString', coordinates: [start, near(start, 2)] } };
    };
    const item = (n) => ({ ...place(), id: idOf(n), data: { odd: n % 2 } });
    const items = new Map(times(700, (n) => [idOf(n), item(n)]));
    const index = indexOf(items.values(), { ...kind, fields: kind.dimensions === 64 ? [] : ['odd'] });
    for (const size of [0, 1, 6, 10, 300]) {
      const ids = times(size, () => idOf(below(760)));
      const listed = new Set(ids);
      expect(() =>
        index.transaction(() => {
          for (const id of ids.slice(0, 5)) index.delete(id);
          expect(index.count(made.region(), { among: ids.slice(0, 5) })).toBe(0);
          throw new Error('roll back');
        }),
      ).toThrow('roll back');
      for (const id of ids.slice(0, 2)) index.upsert(items.set(id, { ...item(0), id }).get(id));
      expect(index.delete(ids[2] ?? idOf(0))).toBe(items.delete(ids[2] ?? idOf(0)));
      const only = indexOf(
        [...items.values()].filter(({ id }) => listed.has(id)),
        kind,
      );
      const among = pick([ids, listed, kind.ids === 'string' ? ids : Uint32Array.from(ids)]);
      const others = pick([{}, {}, { where: { odd: 1 } }]);
      const ask = questionsFor(kind, made);
      expect(ask(index, { ...others, among })).toEqual(ask(only, others));
    }
  });
});

describe.each(TREES)('on a %s', (tree) => {
  const random = seeded(1);
  const points = Array.from({ length: 60_000 }, (_, id) => ({ id, point: [random(), random()] }));
  const everyNth = (n) => idsOf(points).filter((id) => id % n === 0);

  it('few ids are looked up, unless the walk is shorter than the lookups', () => {
    const index = indexOf(points, { tree });
    const accessesOf = (ask) => index.trace(ask).stats.pageAccesses;
    const few = everyNth(2000);
    const filter = ({ id }) => id % 2000 === 0;
    const walked = accessesOf(() => index.nearest([0.5, 0.5], { k: 10, filter }));
    expect(accessesOf(() => index.nearest([0.5, 0.5], { k: 10, among: few }))).toBeLessThan(walked / 4);
    expect(accessesOf(() => index.count(EVERYWHERE, { among: few }))).toBeLessThan(2 * few.length);
    expect(accessesOf(() => index.count(EVERYWHERE, { among: [] }))).toBe(1);
    expect(accessesOf(() => [...index.items({ among: few })])).toBe(0);

    class Watched extends Set {
      walked = 0;
      *[Symbol.iterator]() {
        for (const id of this.values()) yield (this.walked++, id);
      }
    }
    const [some, half] = [new Watched(everyNth(100)), new Watched(everyNth(2))];
    index.search([0.5, 0.5, 0.51, 0.51], { among: some });
    index.search(EVERYWHERE, { among: half });
    index.nearest([0.5, 0.5], { k: 10, among: half });
    expect([some.walked, half.walked]).toEqual([1, 2]);
    index.search(EVERYWHERE, { among: some });
    expect(some.walked).toBe(2 + some.size);
  });

  it('an iterator or a follower keeps to the ids that it was given', () => {
    const index = indexOf(points.slice(0, 500), { tree });
    for (const among of [[1, 2], new Set([1, 2])]) {
      const lazy = [index.items({ among }), index.neighbors([0, 0], { among })];
      const follower = index.follow({ k: 5, among });
      if (among instanceof Set) among.add(3).delete(1);
      else among[0] = 3;
      for (const found of [...lazy, follower.moveTo([0, 0])])
        expect(sorted(idsOf([...found]))).toEqual([1, 2]);
    }
  });
});

it('refuses what is no list of ids', () => {
  const index = indexOf([{ id: 1, point: [0, 0] }]);
  for (const among of [null, 1, '1', {}, new Map(), ['1'], [1, -1], [1.5], new Set([1, '2']), [1n]])
    expectError(() => index.count(EVERYWHERE, { among }), 'INVALID_ARGUMENT', /among must be/);
  const named = indexOf([{ id: 'a', point: [0, 0] }], { ids: 'string' });
  expectError(() => named.nearest([0, 0], { among: [1] }), 'INVALID_ARGUMENT', /among must be a string/);
});

it('refuses a list that is longer than a Set can be', () => {
  const among = new Uint8Array(2 ** 24 + 1);
  expectError(() => indexOf([]).count(EVERYWHERE, { among }), 'INVALID_ARGUMENT', /up to 16777216 ids/);
});
