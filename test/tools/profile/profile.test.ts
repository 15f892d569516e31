import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { open } from '../../../main.js';
import type { Box, OpenOptions, Point } from '../../../main.js';
import { createWorkload, profile } from '../../../tools/profile/index.js';
import type { PointQuery, RouteQuery } from '../../../tools/profile/index.js';
import { levelsOf } from '../../../tools/profile/levels.js';
import { Outline } from '../../../tools/profile/outline.js';
import { percentilesOf } from '../../../tools/profile/profile.js';
import { scratchFolder, uniformIndex, writePlaces } from './fixture.js';

const folder = scratchFolder();
const path = join(folder, 'plane.db');
uniformIndex(path).close();
const index = open(path, { readonly: true });
afterAll(() => index.close());

const boxes: Box[] = [];
index.walk(({ box }) => boxes.push(box));

/** The nodes, other than the root, that come within the k-th distance of any of the places, by brute force. */
function nodesNear(places: readonly Point[], k: number, within: Box = [-99, -99, 99, 99]): number {
  const radii = places.map((at) => index.nearest(at, { k, within, strategy: 'scan' })[k - 1].distance);
  return boxes.slice(1).filter((box) => {
    const [west, south] = [0, 1].map((i) => Math.max(box[i], within[i]));
    const [east, north] = [2, 3].map((i) => Math.min(box[i], within[i]));
    const reaches = ([x, y]: Point, i: number) =>
      Math.hypot(Math.max(west - x, 0, x - east), Math.max(south - y, 0, y - north)) <=
      radii[i] * (1 + 1e-12);
    return west <= east && south <= north && places.some(reaches);
  }).length;
}

describe('optimal', () => {
  it('counts the nodes that meet the circle inside the region', () => {
    const workload = createWorkload(index, 'within', { queries: 20, selectivity: 0.05 });
    const expected = (workload.queries as PointQuery[]).map(
      ({ at, within }) => 1 + nodesNear([at], 4, within as Box),
    );
    const [row] = profile(path, workload, { k: 4, strategies: ['scan'] }).rows;
    expect(row.optimal).toBeCloseTo(expected.reduce((a, b) => a + b) / 20, 9);
    expect(row.pageAccesses).toBe(boxes.length);
  });

  it('counts for a bent route what a dense sample of its points needs, even under an approximate strategy', () => {
    const route = [
      [5, 5],
      [20, 12],
      [11, 19],
    ];
    const sample = [0, 1].flatMap((leg) =>
      Array.from({ length: 801 }, (_, i) =>
        route[leg].map((from, axis) => from + ((route[leg + 1][axis] - from) * i) / 800),
      ),
    );
    const { rows } = profile(
      path,
      { kind: 'route', queries: [{ route }] },
      { k: 3, strategies: ['sampling'], samples: 2 },
    );
    expect(rows[0].optimal).toBe(1 + nodesNear(sample, 3));
  });

  it('counts each page once for a trip, and shares them among its moves', () => {
    const workload = createWorkload(index, 'follow', { queries: 1, moves: 40, speed: 0.005 });
    const { rows, queries } = profile(path, workload, { k: 2, strategies: ['static', 'adaptive'] });
    expect(queries).toBe(40);
    expect(rows[0].optimal * 40).toBeCloseTo(1 + nodesNear((workload.queries[0] as RouteQuery).route, 2), 9);
    expect(rows[0].searches).toBe(1);
    expect(rows[1].searches).toBeLessThan(0.5);
  });

  it('is every page when k exceeds the size, and none when k is 0', () => {
    const optimalFor = (k: number) =>
      profile(path, { kind: 'nearest', queries: [{ at: [1, 1], k }] }).rows[0].optimal;
    expect([optimalFor(Infinity), optimalFor(0)]).toEqual([boxes.length, 0]);
  });

  it.each<OpenOptions>([{ tree: 'mqr' }, { metric: 'geographic' }, { dimensions: 4 }])(
    'is what best-first accesses for a point, and no more than any strategy does, with %j',
    (options) => {
      const file = join(folder, `${Object.keys(options)}.db`);
      const other = uniformIndex(file, options, 1500);
      for (const kind of ['nearest', 'within', 'route', 'follow'] as const) {
        const { rows } = profile(file, createWorkload(other, kind, { queries: 4, length: 0.05, moves: 10 }), {
          k: 3,
        });
        if (kind === 'nearest' || kind === 'within') expect(rows[0].pageAccesses).toBe(rows[0].optimal);
        for (const row of rows) expect(row.pageAccesses).toBeGreaterThanOrEqual(row.optimal);
      }
      other.close();
    },
  );
});

describe('profile', () => {
  const workload = createWorkload(index, 'route', { queries: 10 });

  it('has a row for each strategy and buffer, whose figures agree with each other, and leaves the file alone', () => {
    const before = readFileSync(path);
    const strategies = ['depth-first', 'sampling'];
    const { rows, traces } = profile(path, workload, { strategies, bufferPages: [2, 50], readMs: 3 });
    expect(rows.map((row) => `${row.strategy} ${row.bufferPages}`)).toEqual([
      'depth-first 2',
      'depth-first 50',
      'sampling 2',
      'sampling 50',
    ]);
    const estimates = (workload.queries as RouteQuery[]).map(
      ({ route }) => index.estimateAlong(route).nodeAccesses,
    );
    rows.forEach((row, i) => {
      expect(row.pageReads).toBe(traces[i >> 1].curve.readsAt(row.bufferPages) / 10);
      expect(row.totalMs - row.ms).toBeCloseTo(3 * row.pageReads);
      expect(row.accessesByLevel.reduce((a, b) => a + b)).toBeCloseTo(row.pageAccesses);
      expect(row.estimate).toBeCloseTo(estimates.reduce((a, b) => a + b) / 10);
    });
    expect(rows.map((row) => row.approximate)).toEqual([false, false, true, true]);
    expect([rows[0].accessesByLevel[0], rows[2].accessesByLevel[0]]).toEqual([1, 100]);
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  it('takes percentiles by nearest rank', () => {
    const values = Array.from({ length: 200 }, (_, i) => 200 - i);
    expect(percentilesOf(values)).toEqual({ p50: 100, p90: 180, p99: 198, max: 200 });
  });

  it.each([
    [{ kind: 'nearest', queries: [{ at: [1, 1] }, { at: [1] }] }, {}, /query 2: at must be a list of 2/],
    [{ kind: 'nearest', queries: [{ route: [[1, 1]] }] }, {}, /query 1: unknown option "route"/],
    [{ kind: 'within', queries: [{ at: [1, 1] }] }, {}, /no region/],
    [{ kind: 'route', queries: [] }, {}, /at least one query/],
    [undefined, { strategies: ['lazy'] }, /strategy must be one of best-first/],
    [undefined, { bufferPages: [0] }, /bufferPages/],
    [undefined, { where: { kind: { near: 1 } } as never }, /near/],
    [undefined, { data: 'yes' as never }, /data must be/],
    [undefined, { filter: 3 as never }, /filter must be/],
  ])('refuses %j with %j', (given, options, message) => {
    expect(() => profile(path, (given ?? workload) as never, options)).toThrow(message);
  });
});

describe('a profile with data or a condition', () => {
  const [plain, indexed, mqr] = ['plain', 'indexed', 'quadrants'].map((name) => join(folder, `${name}.db`));
  writePlaces(plain);
  writePlaces(indexed, { fields: ['kind'] });
  writePlaces(mqr, { tree: 'mqr' });
  const workload = createWorkload(index, 'nearest', { queries: 10 });
  const where = { kind: 'fuel' };

  it('has data pages only if the queries need them', () => {
    expect(profile(plain, workload).rows[0]).not.toHaveProperty('dataAccesses');
  });

  it.each([{ data: true }, { where }])('counts the pages of real queries with %j', (options) => {
    const places = open(plain, { readonly: true });
    const { stats } = places.trace(() =>
      (workload.queries as PointQuery[]).forEach(({ at }) => places.nearest(at, options)),
    );
    places.close();
    expect(stats.dataReads).toBeGreaterThan(0);
    expect(profile(plain, workload, options).rows[0]).toMatchObject({
      pageAccesses: stats.pageAccesses / 10,
      dataAccesses: stats.dataAccesses / 10,
      dataReads: stats.dataReads / 10,
    });
  });

  it('takes optimal from the boxes alone, which only an indexed field beats', () => {
    const [without, withField] = [plain, indexed].map((file) => profile(file, workload, { where }).rows[0]);
    expect(without.optimal).toBeGreaterThan(2 * profile(plain, workload).rows[0].optimal);
    expect(without.pageAccesses).toBe(without.optimal);
    expect(withField.pageAccesses).toBeLessThan(withField.optimal);
  });

  it.each(['nearest', 'within', 'route', 'follow'] as const)(
    'gives the condition to every strategy of %s, and no estimate',
    (kind) => {
      const queries = createWorkload(index, kind, { queries: 2, moves: 5, selectivity: 0.2 });
      for (const row of profile(mqr, queries, { where, samples: 3 }).rows) {
        expect(row.dataAccesses).toBeGreaterThan(0);
        expect(row.estimate).toBeUndefined();
      }
    },
  );
});

describe('levelsOf', () => {
  it('counts the pages of each level, and finds no overlap among the points of an mqr-tree', () => {
    const mqr = uniformIndex(':memory:', { tree: 'mqr' });
    const levels = levelsOf(new Outline(mqr));
    expect(levels.reduce((sum, { pages }) => sum + pages, 0)).toBe(mqr.info().pages);
    expect(levels.reduce((sum, { nodes }) => sum + nodes, 0)).toBe(mqr.info().nodes);
    expect(levels.map(({ overlap }) => overlap)).toEqual(levels.map(() => 0));
  });

  it('measures the share of a box that its sibling covers', () => {
    const two = open(':memory:', { shape: 'box', maxEntries: 4 });
    two.load(Array.from({ length: 8 }, (_, id) => ({ id, box: id < 4 ? [0, 0, 4, 1] : [3, 0, 7, 1] })));
    expect(levelsOf(new Outline(two))).toMatchObject([
      { pages: 1, overlap: 0 },
      { pages: 2, overlap: 0.25 },
    ]);
  });
});

it('under a region, optimal counts the page of a line that is near the query and meets the region far away', () => {
  const file = join(folder, 'lines.db');
  const lines = open(file, { shape: 'geometry', maxEntries: 4 });
  lines.load(
    Array.from({ length: 64 }, (_, id) => ({
      id,
      geometry: {
        type: 'LineString',
        coordinates: [
          [0, id],
          [100, id],
        ],
      },
    })),
  );
  const { height } = lines.info();
  lines.close();
  const queries = [{ at: [-1, 0], within: [90, 0, 100, 70] }];
  const { rows } = profile(file, { kind: 'within', queries });
  expect(rows[0].optimal).toBe(height);
  for (const row of rows) expect(row.pageAccesses).toBeGreaterThanOrEqual(height);
});

describe('along and clusters', () => {
  it('along needs the nodes that meet its corridor, and accesses no others', () => {
    const route = [
      [5, 20],
      [30, 20],
    ];
    const [row] = profile(path, { kind: 'along', queries: [{ route, distance: 2 }] }).rows;
    const gaps = boxes
      .slice(1)
      .map(([west, south, east, north]) =>
        Math.hypot(Math.max(west - 30, 0, 5 - east), Math.max(south - 20, 0, 20 - north)),
      );
    expect(row.optimal).toBe(1 + gaps.filter((gap) => gap <= 2).length);
    expect(row.pageAccesses).toBe(index.trace(() => index.along(route, { distance: 2 })).pages.length);
  });

  it('clusters need the nodes that cross a line of the grid', () => {
    const [row] = profile(path, { kind: 'clusters', queries: [{ within: [0, 0, 50, 50], cell: 10 }] }).rows;
    const crosses = (box: Box) => [0, 1].some((i) => Math.floor(box[i] / 10) !== Math.floor(box[i + 2] / 10));
    expect(row.optimal).toBe(boxes.filter(crosses).length);
    expect(row.pageAccesses).toBeGreaterThan(row.optimal);
  });
});

it('goes on until it can advise, unless the count of queries is given, and keeps the model apart', () => {
  const large = join(folder, 'large.db');
  const other = uniformIndex(large, {}, 30_000);
  const [unbounded, given, long] = [{}, { queries: 200 }, { queries: 10_000 }].map(
    (options) =>
      profile(large, createWorkload(other, 'nearest', options), { strategies: ['best-first'] }).rows[0],
  );
  other.close();
  expect(given.advisedPages).toBeNull();
  expect(Math.abs(Number(unbounded.advisedPages) / Number(long.advisedPages) - 1)).toBeLessThan(0.1);
  expect(unbounded.pageReads).toBe(given.pageReads);
  expect(unbounded.diskMs).toBe(10 * unbounded.pageReads);
});

it('draws further queries for the advice only while the workload has the ones that were drawn', () => {
  const path = join(folder, 'edited.db');
  const index = uniformIndex(path);
  const drawn = createWorkload(index, 'nearest');
  index.close();
  const adviceFor = (workload) =>
    profile(path, workload, { strategies: ['best-first'] }).rows[0].advisedPages;
  expect(adviceFor(drawn)).toBeGreaterThan(10);
  expect(adviceFor({ ...drawn, queries: Array(20).fill({ at: [5, 5] }) })).toBeNull();
});
