import { describe, expect, it } from 'vitest';
import { expectError, forSeeds, indexOf } from '../../support/expectations.js';
import {
  distanceBetween,
  distanceToGeometry,
  geometries,
  lineOf,
  pairsOf,
  pathsOf,
  pointOf,
  polygonOf,
  polygonOfBox,
} from '../../support/geometries.js';
import { distance, idsOf, interpolate, leastOf, sorted } from '../../support/oracle.js';
import { capsulesOf } from '../../support/work.js';
import { METRICS, TREES, world } from '../../support/world.js';

const GLOBE = 'geographic';
const DEGREE = distance(GLOBE, [0, 0], [1, 0]);
const SHAPES = ['point', 'box', 'geometry'];
const KINDS = TREES.flatMap((tree) => SHAPES.map((shape) => [tree, shape]));
const geometryOf = ({ point, box, geometry }) => geometry ?? (point ? pointOf(point) : polygonOfBox(box));

/** Every way of asking must agree with the whole order, which it gives. */
function expectConsistent(index, origin, w) {
  const all = index.nearest(origin, { k: Infinity });
  const [k, { distance }] = [1 + w.below(5), w.pick(all)];
  const strategy = w.pick(['best-first', 'depth-first', 'nearest-then-filter', 'range-then-sort', 'scan']);
  const within = polygonOfBox(w.pick(all).box?.map((x, i) => x + (i < 2 ? 0 : 1e-3)) ?? [0, 0, 12, 12]);
  const inside = new Set(index.searchIds(within));
  const near = all.filter((neighbor) => neighbor.distance <= distance);
  expect([...index.neighbors({ type: 'Feature', properties: {}, geometry: origin })]).toEqual(all);
  expect(index.nearest(origin, { k, strategy, after: all[k] })).toEqual(all.slice(k + 1, 2 * k + 1));
  expect(index.nearest(origin, { k: Infinity, maxDistance: distance })).toEqual(near);
  expect(sorted(index.searchIds({ around: origin, distance }))).toEqual(sorted(idsOf(near)));
  expect(index.count(index.prepare({ around: origin, distance }))).toBe(near.length);
  if (origin.type !== 'Point')
    expect(index.nearest(origin, { k, strategy, within })).toEqual(
      all.filter(({ id }) => inside.has(id)).slice(0, k),
    );
  return all;
}

it.each(KINDS)('on a %s of each %s, distances on the plane agree with jsts', (tree, shape) => {
  forSeeds(6, (seed) => {
    const w = world({}, seed);
    const geometry = geometries(w, w.point);
    const place = { point: w.point, box: (at = w.point()) => [...at, at[0] + 0.5, at[1] + 2], geometry }[
      shape
    ];
    const items = w.times(shape === 'geometry' ? 15 : 150, (id) => ({ id, [shape]: place() }));
    const origin = geometry();
    for (const { id, distance, closest } of expectConsistent(indexOf(items, { tree, shape }), origin, w)) {
      expect(distance).toBeCloseTo(distanceBetween(origin, geometryOf(items[id])), 9);
      if (shape !== 'geometry') continue;
      expect(distanceBetween(pointOf(closest), origin)).toBeCloseTo(distance, 9);
      expect(distanceBetween(pointOf(closest), items[id].geometry)).toBeCloseTo(0, 9);
    }
  });
});

it.each(KINDS)(
  'on a %s of each %s, distances on the globe agree with a walk along the edges',
  (tree, shape) => {
    forSeeds(3, (seed) => {
      const w = world({}, seed + TREES.indexOf(tree));
      const [lon, lat] = [w.pick([172, 0]), w.pick([-5, 45, 76])];
      const spot = () => [lon + 12 * w.random(), lat + 12 * w.random()];
      const onMap = ([x, y]) => [x > 179 ? Math.max(x - 360, -180) : x, y];
      const geometry = () => w.pick([lineOf(spot(), spot()), polygonOf([spot(), spot(), spot()])]);
      const place = {
        point: () => onMap(spot()),
        box: (at = onMap(spot())) => [...at, at[0] + 1, at[1] + 2],
        geometry,
      }[shape];
      const items = w.times(12, (id) => ({ id, [shape]: place() }));
      const origin = geometry();
      const all = expectConsistent(indexOf(items, { tree, shape, metric: GLOBE }), origin, w);
      for (const { id, distance, closest } of shape === 'point' ? all : [all[0], all[7], all[11]]) {
        const gapAt = (point) => distanceToGeometry(GLOBE, point, origin);
        if (closest) expect(gapAt(closest)).toBeCloseTo(distance, 3);
        if (closest && distance === 0) {
          expect(distanceToGeometry(GLOBE, closest, items[id].geometry)).toBeCloseTo(0, 3);
          continue;
        }
        const edges = pathsOf(geometryOf(items[id])).flatMap((path) =>
          path.slice(1).map((b, i) => [path[i], b]),
        );
        const walked = edges.map(([a, b]) =>
          leastOf((t) => gapAt(interpolate('euclidean', a, b, t)), shape === 'point' ? 1 : 12),
        );
        expect(
          Math.min(...walked, distanceToGeometry(GLOBE, pathsOf(origin)[0][0], geometryOf(items[id]))),
        ).toBeCloseTo(distance, 3);
      }
    });
  },
);

it('on the globe, edges may be closest in the middle of both, and the map has no sides', () => {
  const index = indexOf(
    [lineOf([-1, 60], [1, 60.9]), polygonOfBox([-180, 0, -179, 1]), pointOf([50, 90])].map(
      (geometry, id) => ({ id, geometry }),
    ),
    { shape: 'geometry', metric: GLOBE },
  );
  expect(index.nearest(polygonOfBox([179, 0, 180, 1]))[0]).toMatchObject({ id: 1, distance: 0 });
  expect(index.nearest(lineOf([-180, 88], [180, 88]))[0].distance).toBeCloseTo(2 * DEGREE, 3);
  const south = lineOf([-40, -30.1], [40, -29.9]);
  const across = indexOf(
    [
      { id: 1, geometry: lineOf([-9, 31], [9, 31.01]) },
      { id: 2, geometry: lineOf([-3, -29], [3, -28.985]) },
    ],
    { shape: 'geometry', metric: GLOBE },
  );
  for (const { distance, geometry } of across.nearest(south, { k: 2, geometry: true })) {
    const walked = leastOf((t) =>
      distanceToGeometry(GLOBE, interpolate('euclidean', ...geometry.coordinates, t), south),
    );
    expect(distance).toBeCloseTo(walked, 3);
  }
});

describe.each(METRICS)('with the %s metric', (metric) => {
  it('around holds every point of a stored line, which a corridor on the globe does not', () => {
    const road = lineOf([0, 50], [8, 50]);
    const index = indexOf(
      [1, 4, 7].map((x) => ({ id: x, point: [x, 50] })),
      { metric },
    );
    expect(index.count({ around: road, distance: 0 })).toBe(3);
    expect(index.count({ route: road, distance: 0 })).toBe(metric === GLOBE ? 0 : 3);
  });

  it('within around, the distance to a box is to its part inside', () => {
    const unit = metric === GLOBE ? DEGREE : 1;
    const index = indexOf([{ id: 1, box: [0, 0, 9, 0] }], { metric, shape: 'box' });
    const distanceFrom = (x, around) =>
      index.nearest([x, 0], { within: { around, distance: unit } })[0].distance / unit;
    expect(distanceFrom(12, lineOf([2, -5], [2, 5]))).toBeCloseTo(9, 9);
    expect(distanceFrom(4, polygonOfBox([-5, -5, 7, 5]))).toBe(0);
  });

  it('two borders that run side by side cost far less than the product of their sizes', () => {
    const ring = (count, radius) =>
      Array.from({ length: count }, (_, i) =>
        [Math.cos, Math.sin].map((f) => radius * f((2 * Math.PI * i) / count)),
      );
    const [small, large] = [500, 5000].map((count) => {
      const index = indexOf([{ id: 1, geometry: lineOf(...ring(count, 1)) }], { metric, shape: 'geometry' });
      return capsulesOf(() => index.nearest(lineOf(...ring(count + 1, 1.1))));
    });
    expect(large).toBeLessThan(5000 * 50);
    expect(large).toBeLessThan(14 * small);
  });
});

it('a geometry that nothing can be measured from is refused, saying where', () => {
  const index = indexOf([]);
  const line = lineOf(...pairsOf(0, 0, 1, 1));
  for (const [geometry, message] of [
    [lineOf([0, 0], [1, NaN]), /\.coordinates\[1\]\[1\]/],
    [{ type: 'MultiPoint', coordinates: [] }, /is empty/],
    [{ type: 'Feature', geometry: null }, /\.geometry must be a GeoJSON geometry/],
    [{ type: 'FeatureCollection', features: [] }, /not a FeatureCollection/],
  ]) {
    expectError(() => index.nearest(geometry), 'INVALID_ARGUMENT', message);
    expectError(() => index.search({ around: geometry, distance: 1 }), 'INVALID_ARGUMENT', message);
  }
  expectError(() => index.search({ around: line }), 'INVALID_ARGUMENT', /region\.distance/);
  expectError(() => indexOf([], { dimensions: 3 }).neighbors(line), 'UNSUPPORTED', /2 dimensions/);
  expectError(
    () => indexOf([], { tree: 'mqr' }).nearest(line, { strategy: 'mqr-path' }),
    'UNSUPPORTED',
    /from a point/,
  );
});
