import OverlayOp from 'jsts/org/locationtech/jts/operation/overlay/OverlayOp.js';
import { describe, expect, it } from 'vitest';
import { expectError, forSeeds, indexOf } from '../../support/expectations.js';
import {
  distanceBetween,
  distanceToGeometry,
  geometries,
  lineOf,
  pairsOf,
  pointOf,
  polygonOfBox,
  toJsts,
} from '../../support/geometries.js';
import { compareIds, distanceToPlace, idsOf, placeOf, sorted } from '../../support/oracle.js';
import { faultsOf } from '../../support/passes.js';
import { capsulesOf } from '../../support/work.js';
import { ALL_INDEXES, METRICS, TREES, named, world } from '../../support/world.js';

const GLOBE = 'geographic';

/** What holds of any answer: its order, its pages, and that a corridor has the same items. */
function expectConsistent(index, route, distance, w) {
  const passes = index.along(route, { distance });
  expect(passes).toEqual([...passes].sort((a, b) => a.at - b.at || compareIds(a.id, b.id)));
  expect(sorted(new Set(idsOf(passes)))).toEqual(sorted(index.searchIds({ route, distance })));
  const [from, limit] = [w.pick(passes)?.at ?? 0, 1 + w.below(4)];
  const filter = ({ id }) => id % 3 !== 0;
  expect(index.along(route, { distance, from, limit, filter })).toEqual(
    passes.filter((pass) => pass.at >= from && filter(pass)).slice(0, limit),
  );
  return passes;
}

/** It loops, turns back and stands still. */
function wander(w, start, count, step) {
  const route = [start];
  while (route.length < count)
    route.push(w.random() < 0.15 ? w.pick(route.slice(-3)) : w.near(route.at(-1), step));
  return route;
}

it.each(named(ALL_INDEXES))('on %s, passes agree with a walk in small steps', (_, options) => {
  const { metric, dimensions = 2 } = options;
  let count = 0;
  forSeeds(4, (seed) => {
    const w = world(options, seed);
    const items = w.items(metric === GLOBE && options.shape === 'box' ? 25 : 60);
    const route = w.random() < 0.5 ? w.route() : wander(w, w.point(), 40, 4);
    items.push({
      id: items.length,
      [options.shape ?? 'point']: options.shape ? [...route[0], ...route[0]] : route[0],
    });
    const reach = w.pick([0, 1, 3 * w.random(), dimensions > 3 ? 10 : 5, 45 * w.random()]) * w.scale;
    const passes = expectConsistent(indexOf(items, options), route, reach, w);
    count += passes.length;
    for (const item of items) {
      const own = passes.filter(({ id }) => id === item.id);
      const gapAt = (point) => distanceToPlace(metric, point, placeOf(item));
      expect(faultsOf(own, metric, route, reach, gapAt, 20)).toEqual([]);
    }
  });
  expect(count).toBeGreaterThan(0);
});

describe.each(TREES)('on a %s of geometries', (tree) => {
  it('passes on the plane agree with jsts', () => {
    forSeeds(8, (seed) => {
      const w = world({}, seed + TREES.indexOf(tree));
      const geometry = geometries(w, w.point);
      const items = w.times(20, (id) => ({ id, geometry: geometry() }));
      const index = indexOf(items, { tree, shape: 'geometry' });
      const route = w.random() < 0.5 ? w.times(4, w.point) : wander(w, w.point(), 40, 4);
      for (const reach of [0, 2 * w.random()]) {
        const passes = expectConsistent(index, route, reach, w);
        for (const { id, geometry } of items) {
          const own = passes.filter((pass) => pass.id === id);
          const least = distanceBetween(geometry, lineOf(...route));
          expect(Math.min(...own.map((pass) => pass.distance))).toBeCloseTo(
            least <= reach ? least : Infinity,
            9,
          );
          if (own.length === 0) continue;
          const gapAt = (point) => distanceToGeometry('euclidean', point, geometry);
          expect(faultsOf(own, 'euclidean', route, reach, gapAt, 30)).toEqual([]);
          if (reach > 0 || geometry.type !== 'Polygon') continue;
          const inside = route
            .slice(1)
            .map((b, i) => OverlayOp.intersection(toJsts(lineOf(route[i], b)), toJsts(geometry)).getLength());
          expect(own.reduce((sum, { from, to }) => sum + to - from, 0)).toBeCloseTo(
            inside.reduce((a, b) => a + b),
            9,
          );
        }
      }
    });
  });

  it('passes on the globe agree with a walk, across the antimeridian and the equator and near a pole', () => {
    let count = 0;
    forSeeds(4, (seed) => {
      const w = world({ metric: GLOBE }, seed + TREES.indexOf(tree));
      const [lon, lat] = [w.pick([176, 20]), w.pick([-4, 45, 74])];
      const spot = () => [lon + 8 * w.random(), lat + 8 * w.random()];
      const geometry = geometries(w, spot);
      const items = w.times(6, (id) => ({ id, geometry: geometry() }));
      const index = indexOf(items, { tree, shape: 'geometry', metric: GLOBE });
      const route = w.times(4, spot).map(([x, y]) => [x > 180 ? x - 360 : x, y]);
      const reach = w.pick([0, 1e5 * w.random()]);
      const passes = expectConsistent(index, route, reach, w);
      count += passes.length;
      for (const { id, geometry } of items) {
        const gapAt = (point) => distanceToGeometry(GLOBE, point, geometry);
        expect(
          faultsOf(
            passes.filter((pass) => pass.id === id),
            GLOBE,
            route,
            reach,
            gapAt,
            20,
          ),
        ).toEqual([]);
      }
    });
    expect(count).toBeGreaterThan(0);
  });
});

it.each(TREES)(
  'on a %s, it takes conditions, among and string ids, and gives data and geometries',
  (tree) => {
    const items = ['b', 'a', 'd', 'c'].map((id, i) => ({
      id,
      geometry: pointOf([i >> 1, 1]),
      data: { isOpen: id !== 'c' },
    }));
    const index = indexOf(items, { tree, shape: 'geometry', ids: 'string', fields: ['isOpen'] });
    const passes = index.along(pairsOf(0, 0, 5, 0), {
      distance: 1,
      where: { isOpen: true },
      data: true,
      geometry: true,
    });
    expect(passes).toMatchObject([items[1], items[0], items[2]]);
    expect(idsOf(index.along(pairsOf(0, 1, 5, 1), { among: ['c', 'b'] }))).toEqual(['b', 'c']);
  },
);

describe.each(METRICS)('a long %s trip', (metric) => {
  const w = world({}, 3);
  const items = w.times(30_000, (id) => ({ id, point: [10 * w.random(), 40 + 10 * w.random()] }));
  const tripOf = (count) => w.times(count, (i) => [(10 * i) / count, 45 + 4 * Math.sin((20 * i) / count)]);
  const distance = metric === GLOBE ? 3000 : 0.03;

  it.each(TREES)('on a %s is read only as far as the limit needs', (tree) => {
    const index = indexOf(items, { metric, tree });
    const whole = index.trace(() => index.along(tripOf(2000), { distance }));
    const from = whole.result[whole.result.length >> 1].at;
    const next = index.trace(() => index.along(tripOf(2000), { distance, from, limit: 5 }));
    expect(next.result).toEqual(whole.result.filter(({ at }) => at >= from).slice(0, 5));
    expect(next.stats.nodeAccesses).toBeLessThanOrEqual(whole.stats.nodeAccesses / 10);
  });

  it('costs little more for having ten times the vertices, and its corridor costs no more', () => {
    const index = indexOf(items, { metric });
    const [coarse, fine] = [2000, 20_000].map((count) =>
      capsulesOf(() => index.along(tripOf(count), { distance })),
    );
    expect(fine).toBeLessThan(2 * coarse);
    expect(capsulesOf(() => index.search({ route: tripOf(2000), distance }))).toBeLessThan(coarse);
  });
});

it('a bad route or option is refused, saying where', () => {
  const index = indexOf([], { metric: GLOBE });
  const route = pairsOf(0, 0, 1, 1);
  for (const [given, options, message] of [
    [[], {}, /route is empty/],
    [pairsOf(0, 0, 1, 91), {}, /route\[1\]\[1\] must be a latitude/],
    [{ type: 'MultiLineString', coordinates: [route, [[0, 'x']]] }, {}, /route\[1\]\[0\]\[1\]/],
    [polygonOfBox([0, 0, 1, 1]), {}, /of type "Polygon"/],
    [pairsOf(0, 0, 180, 0), {}, /from \[0, 0\] to \[180, 0\] joins antipodes/],
    [route, { distance: -1 }, /distance must be/],
    [route, { distance: '2km' }, /distance must be/],
    [route, { from: NaN }, /from must be/],
    [route, { limit: 1.5 }, /limit must be/],
    [route, { k: 1 }, /unknown option "k"/],
  ])
    expectError(() => index.along(given, options), 'INVALID_ARGUMENT', message);
  expect([index.along(route), index.along(route, { limit: 0 })]).toEqual([[], []]);
});
