/** Routes that loop, turn back, stand still or only touch, each with its right answer. */
import { describe, expect, it } from 'vitest';
import { forSeeds, indexOf } from '../../support/expectations.js';
import {
  distanceToGeometry,
  lineOf,
  pairsOf,
  pointOf,
  polygonOf,
  polygonOfBox,
} from '../../support/geometries.js';
import { distance, idsOf } from '../../support/oracle.js';
import { faultsOf } from '../../support/passes.js';
import { METRICS, named, world } from '../../support/world.js';

const GLOBE = 'geographic';
const DEGREE = distance(GLOBE, [0, 0], [1, 0]);
const marksOf = (passes) => passes.map(({ id, from, to, at, distance }) => [id, from, to, at, distance]);

describe('on the plane', () => {
  const square = [0, 0, 4, 4];
  const lines = (...coordinates) => ({ type: 'MultiLineString', coordinates });

  it.each([
    ['crosses', pairsOf(-1, 1, 9, 1), 0, [[1, 5, 1, 0]]],
    ['runs along a border', pairsOf(-1, 0, 2, 0, 9, 0), 0, [[1, 5, 1, 0]]],
    ['touches a corner', pairsOf(-3, 4, 3, -4), 0, [[5, 5, 5, 0]]],
    ['turns back at a border', pairsOf(-2, 1, 0, 1, -2, 1), 0, [[2, 2, 2, 0]]],
    ['never leaves', pairsOf(1, 1, 2, 1, 2, 1, 2, 3), 1, [[0, 3, 0, 0]]],
    ['stands still', pairsOf(7, 8, 7, 8), 5, [[0, 0, 0, 5]]],
    [
      'comes back',
      pairsOf(1, 1, 6, 1, 1, 1),
      0,
      [
        [0, 3, 0, 0],
        [7, 10, 7, 0],
      ],
    ],
    ['runs beside it', pairsOf(-10, 7, 2, 7, 20, 7), 5, [[6, 18, 10, 3]]],
    ['is at the very distance', pairsOf(-10, 7, 20, 7), 3, [[10, 14, 10, 3]]],
    [
      'has a gap',
      lines(pairsOf(-1, 1, 1, 1), [[2, 2]], pairsOf(3, 3, 9, 3)),
      0,
      [
        [1, 2, 1, 0],
        [2, 2, 2, 0],
        [2, 3, 2, 0],
      ],
    ],
    ['is in two lines with no gap', lines(pairsOf(-1, 1, 1, 1), pairsOf(1, 1, 9, 1)), 0, [[1, 5, 1, 0]]],
  ])('a route that %s has exact marks for a box and a polygon', (_, route, distance, expected) => {
    for (const item of [{ box: square }, { geometry: polygonOfBox(square) }]) {
      const index = indexOf([{ id: 1, ...item }], { shape: Object.keys(item)[0] });
      expect(marksOf(index.along(route, { distance }))).toEqual(expected.map((marks) => [1, ...marks]));
    }
  });

  it('a hole ends a pass, parts that touch do not, and a line is crossed at one mark', () => {
    const index = indexOf(
      [
        polygonOf(pairsOf(0, 0, 9, 0, 9, 9, 0, 9), pairsOf(3, 3, 6, 3, 6, 6, 3, 6)),
        {
          type: 'MultiPolygon',
          coordinates: [
            [1, 0, 2, 9],
            [2, 0, 7, 9],
          ].map((box) => polygonOfBox(box).coordinates),
        },
        lineOf([8, 0], [8, 4], [8, 9]),
        pointOf([8, 4]),
      ].map((geometry, id) => ({ id, geometry })),
      { shape: 'geometry' },
    );
    expect(marksOf(index.along(pairsOf(0, 4, 10, 4)))).toEqual([
      [0, 0, 3, 0, 0],
      [1, 1, 7, 1, 0],
      [0, 6, 9, 6, 0],
      [2, 8, 8, 8, 0],
      [3, 8, 8, 8, 0],
    ]);
  });

  it('of two places that are equally close, the first is given', () => {
    const index = indexOf([{ id: 1, point: [1.3, 0.7] }]);
    const [pass, ...others] = index.along(pairsOf(0, 0, 3, 0.1, 0, 0, 3, 0.1), { distance: 9 });
    expect([pass.at < 3, others]).toEqual([true, []]);
  });
});

describe('on the globe', () => {
  const passesOf = (geometry, route, distance = 0) =>
    indexOf([{ id: 1, geometry }], { shape: 'geometry', metric: GLOBE }).along(route, { distance });
  const cut = {
    type: 'MultiPolygon',
    coordinates: [
      [178, -1, 180, 1],
      [-180, -1, -177, 1],
    ].map((box) => polygonOfBox(box).coordinates),
  };
  const cap = polygonOfBox([-180, 88, 180, 90]);
  const smallSteps = Array.from({ length: 2001 }, (_, i) => [10, 39.99 + i * 1e-5]);

  it.each([
    ['crosses the antimeridian in a cut polygon', cut, pairsOf(170, 0, -170, 0), 0, [[8, 13, 8]]],
    [
      'crosses it in a polygon that runs on',
      polygonOfBox([178, -1, 183, 1]),
      pairsOf(170, 0, -170, 0),
      DEGREE,
      [[7, 14, 8]],
    ],
    ['runs along it', polygonOfBox([170, 2, 180, 3]), pairsOf(-180, 0, -180, 9), 0, [[2, 3, 2]]],
    ['goes over a pole', cap, pairsOf(30, 80, -150, 80), 0, [[8, 12, 8]]],
    ['turns at a pole', cap, pairsOf(30, 80, 0, 90, 77, 90, 100, 80), 0, [[8, 12, 8]]],
    ['passes a point at a pole', pointOf([12, -90]), pairsOf(30, -80, -150, -80), 0, [[10, 10, 10]]],
    ['runs along the equator', polygonOfBox([1, 0, 4, 2]), pairsOf(0, 0, 2, 0, 9, 0), 0, [[1, 4, 1]]],
    [
      'runs along a meridian in steps of a metre',
      polygonOfBox([10, 40, 12, 45]),
      smallSteps,
      0,
      [[0.01, 0.02, 0.01]],
    ],
    ['touches a corner', polygonOf(pairsOf(3, 0, 4, 1, 2, 1)), pairsOf(0, 0, 9, 0), 0, [[3, 3, 3]]],
    [
      'keeps its distance from a parallel',
      lineOf([2, 1], [5, 1]),
      pairsOf(0, 0, 9, 0),
      Infinity,
      [[0, 9, 2]],
    ],
    ['stands still', cap, pairsOf(5, 89, 5, 89), 0, [[0, 0, 0]]],
    [
      'is far from a point only in its middle',
      pointOf([180, 0]),
      pairsOf(-0.1, 0, 0.1, 0),
      179.95 * DEGREE,
      [
        [0, 0.05, 0],
        [0.15, 0.2, 0.2],
      ],
    ],
  ])('a route that %s has its marks to a millimetre', (_, geometry, route, distance, expected) => {
    const passes = passesOf(geometry, route, distance);
    expect(passes.map(({ from, to, at }) => [from, to, at])).toEqual(
      expected.map((marks) => marks.map((degrees) => expect.closeTo(degrees * DEGREE, 3))),
    );
    passes.forEach(({ from, to }, i) => expect(from === to).toBe(expected[i][0] === expected[i][1]));
  });

  it('a vertex at the very distance counts, and breaks no pass, whichever way the route runs', () => {
    for (const [point, route, degrees] of [
      [[180, 6], pairsOf(178, 6, 180, 4, 179, 4), 2],
      [[175, 3], pairsOf(175, 4, 176, 4, 178, 0), 1],
    ])
      for (const way of [route, route.toReversed()])
        expect(passesOf(pointOf(point), way, degrees * 111195.0802335329).length).toBe(1);
  });

  it('an arc between two points of a parallel bows away from it', () => {
    const [route, south] = [pairsOf(10, 50, 10.2, 50), polygonOfBox([9.9, 49, 10.3, 50])];
    const length = distance(GLOBE, ...route);
    expect(marksOf(passesOf(south, route))).toEqual(
      [0, length].map((at) => [1, ...Array(3).fill(expect.closeTo(at, 3)), 0]),
    );
    const beside = passesOf(south, route, 2);
    expect(beside.length).toBe(2);
    expect(faultsOf(beside, GLOBE, route, 2, (point) => distanceToGeometry(GLOBE, point, south), 50)).toEqual(
      [],
    );
    const [{ at }] = passesOf(lineOf([9.93, 50.1], [10.5, 50.1]), route, 20_000);
    expect(at).toBeCloseTo(length / 2, 3);
  });
});

describe('passes that are closest at one place go by id', () => {
  it('at the end of a route on the globe, which crosses into one box there', () => {
    const boxes = [
      { id: 2, box: [0, -90, 30, -80] },
      { id: 1, box: [20, -80, 20, -80] },
    ];
    const route = pairsOf(0, -80, 30, -80, 0, -70, 10, -80);
    const passes = indexOf(boxes, { metric: GLOBE, shape: 'box' }).along(route, { distance: 3e5 });
    expect(idsOf(passes)).toEqual([2, 1, 1, 2]);
  });

  const kinds = METRICS.flatMap((metric) => ['point', 'box', 'geometry'].map((shape) => ({ metric, shape })));
  it.each(named([...kinds, { shape: 'box', dimensions: 3 }]))('on whole numbers: %s', (_, options) => {
    const { metric, shape, dimensions = 2 } = options;
    const steps = [];
    forSeeds(30, (seed) => {
      const { below, pick, times } = world({}, seed);
      const corner = metric === GLOBE ? [pick([0, 174]), pick([-90, -3, 40])] : [0, 0, 0];
      const point = () => times(dimensions, (axis) => corner[axis] + below(7));
      const boxOf = (a, b) => [Math.min, Math.max].flatMap((side) => a.map((x, axis) => side(x, b[axis])));
      const make = { point: (a) => a, box: boxOf, geometry: lineOf }[shape];
      const index = indexOf(
        times(14, (id) => ({ id, [shape]: make(point(), point()) })),
        options,
      );
      const [route, distance] = [times(4, point), pick([0, 0.7, 1.5]) * (metric === GLOBE ? 1e5 : 1)];
      const passes = index.along(route, { distance });
      steps.push(...passes.slice(1).map(({ at }, i) => at - passes[i].at));
      const from = pick(passes)?.at ?? 0;
      expect(index.along(route, { distance, from, limit: 2 })).toEqual(
        passes.filter(({ at }) => at >= from).slice(0, 2),
      );
    });
    expect(steps).toContain(0);
    expect(steps.filter((step) => step !== 0 && step < (metric === GLOBE ? 1e-6 : 1e-12))).toEqual([]);
  });
});

it('a filter may run queries that evict the border at hand, or throw', () => {
  const teeth = Array.from({ length: 300 }, (_, i) => [i, i % 4 < 2 ? 9 : 1]);
  const combs = [0, 1, 2, 3].map((id) => ({
    id,
    geometry: polygonOf([[299, 0], [0, 0], ...teeth].map(([x, y]) => [x, y + id])),
  }));
  const index = indexOf(combs, { shape: 'geometry', bufferPages: 1, dataBufferPages: 1 });
  const route = pairsOf(-1, 5, 300, 6);
  const passes = index.along(route);
  expect(passes.length).toBe(4 * 75);
  expect(() => index.along(route, { filter: () => JSON.parse('{') })).toThrow(SyntaxError);
  const filter = () => index.along(pairsOf(0, 7, 300, 7), { geometry: true, limit: 9 }).length > 0;
  expect(index.along(route, { filter })).toEqual(passes);
});

it('an arc that clips a corner by micrometres passes it once', () => {
  const corner = lineOf([10, 50.0002], [10.0003, 50.0001], [10, 50.0003]);
  const index = indexOf([{ id: 1, geometry: corner }], { metric: GLOBE, shape: 'geometry' });
  const passes = index.along(pairsOf(10.0002, 50.0001, 10.0005, 50.0001));
  expect(passes.length).toBe(1);
  expect(passes[0].at).toBeCloseTo(distance(GLOBE, [10.0002, 50.0001], [10.0003, 50.0001]), 3);
});

it('passes that tie read each string id once to be sorted', () => {
  const crowd = Array.from({ length: 500 }, (_, i) => ({ id: `n${(i * 7) % 500}`, point: [0, 0] }));
  const index = indexOf(crowd, { ids: 'string' });
  const { result, stats } = index.trace(() => index.along(pairsOf(-1, 0, 1, 0), { limit: 3 }));
  expect(idsOf(result)).toEqual(['n0', 'n1', 'n10']);
  expect(stats.dataAccesses).toBe(500 + 3);
});
