/** Point and window queries against the in-memory indexes, and with a small buffer against SQLite's R*Tree. */
import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { around } from 'geokdbush';
import KDBush from 'kdbush';
import RBush from 'rbush';
import knn from 'rbush-knn';
import { sphereDistance } from '../../../../geometry/metric/sphere.js';
import { open } from '../../../../main.js';
import type { Neighbor, SpatialIndex } from '../../../../main.js';
import { withoutKernel } from '../../../../query/kernel/instance.js';
import { cityPoints, clusteredVectors, nearPlaces, pairs, uniformPoints } from '../datasets.js';
import {
  contest,
  figure,
  heading,
  median,
  mustAgree,
  perQuery,
  raceWarm,
  ratioRow,
  row,
  sameMembers,
} from '../harness.js';
import type { BenchContext, Suite } from '../harness.js';
import { SqliteRTree } from '../sqlite-rtree.js';
import {
  flatbushOf,
  freshPath,
  idsOf,
  meanCost,
  nearpageOf,
  planeDistanceFrom,
  sameDistances,
  windowOf,
} from '../subjects.js';

const QUERIES = 50_000;
/** How many of them have their answers compared. */
const COMPARED = 2000;

function onTheGlobe({ folder, scaled }: BenchContext, places: Float64Array): void {
  const index = nearpageOf(freshPath(folder, 'globe.db'), places, { metric: 'geographic' });
  const peer = new KDBush(places.length / 2);
  for (const [lon, lat] of pairs(places)) peer.add(lon, lat);
  peer.finish();
  const distanceFrom =
    ([lon, lat]: number[]) =>
    (id: number) =>
      sphereDistance(lon, lat, places[2 * id], places[2 * id + 1]);
  contest({
    label: 'nearest, k = 10, against geokdbush',
    queries: nearPlaces(places, scaled(QUERIES)),
    ours: (point) => index.nearest(point, { k: 10 }),
    theirs: ([lon, lat]) => around(peer, lon, lat, 10),
    agree: (found, ids, point) => sameDistances(found, ids, distanceFrom(point), 1e-3),
    target: 0.3,
  });
  index.close();
}

function inMemory(index: SpatialIndex, points: Float64Array, queries: number[][], hasTargets: boolean): void {
  const flatbush = flatbushOf(points);
  const rbush = new RBush<{ minX: number; minY: number; maxX: number; maxY: number; id: number }>().load(
    pairs(points).map(([x, y], id) => ({ minX: x, minY: y, maxX: x, maxY: y, id })),
  );
  const target = (ratio: number): number | undefined => (hasTargets ? ratio : undefined);

  for (const k of [1, 10, 100]) {
    const asked = queries.slice(0, k === 100 ? Math.ceil(queries.length / 5) : undefined);
    const ours = (point: number[]): Neighbor[] => index.nearest(point, { k });
    const byFlatbush = (point: number[]): number[] => flatbush.neighbors(point[0], point[1], k);
    const byRbush = (point: number[]): { id: number }[] => knn(rbush, point[0], point[1], k);
    for (const point of asked.slice(0, COMPARED)) {
      for (const ids of [byFlatbush(point), idsOf(byRbush(point))])
        mustAgree(sameDistances(ours(point), ids, planeDistanceFrom(point, points)), `at ${point.join()}`);
    }
    const [a, b, c] = perQuery(asked, ours, byFlatbush, byRbush);
    ratioRow(`nearest, k = ${k}, against flatbush`, a, b, 'µs', target({ 1: 0.3, 10: 0.35 }[k] ?? 0.7));
    ratioRow('  against rbush', a, c, 'µs');
    row('  pages accessed', figure(meanCost(index, asked, ours).pages));
  }

  const batch = Float64Array.from(queries.flat());
  const { distances } = index.nearestMany(batch, { k: 10 });
  queries.slice(0, COMPARED).forEach((point, i) => {
    const found = Array.from(distances.subarray(10 * i, 10 * i + 10), (distance) => ({ distance }));
    mustAgree(
      sameDistances(found, flatbush.neighbors(point[0], point[1], 10), planeDistanceFrom(point, points)),
      `batch query ${i}`,
    );
  });
  const loop = (): void => {
    for (let i = 0; i < batch.length; i += 2) flatbush.neighbors(batch[i], batch[i + 1], 10);
  };
  const [many, looped] = raceWarm([() => index.nearestMany(batch, { k: 10 }), loop]);
  const label = `nearestMany, k = 10, ${figure(queries.length)} queries, against flatbush`;
  ratioRow(label, many, looped, 'ms', target(0.2));

  const windows = queries.slice(0, Math.ceil(queries.length / 2)).map((point) => windowOf(index, point));
  const byFlatbush = (box: number[]): number[] => flatbush.search(box[0], box[1], box[2], box[3]);
  const byRbush = (box: number[]): unknown[] =>
    rbush.search({ minX: box[0], minY: box[1], maxX: box[2], maxY: box[3] });
  for (const box of windows.slice(0, COMPARED)) {
    const ids = index.searchIds(box);
    mustAgree(
      sameMembers(ids, byFlatbush(box)) && ids.length === byRbush(box).length,
      `window ${box.join()}`,
    );
  }
  const [a, b, c] = perQuery(windows, (box) => index.searchIds(box), byFlatbush, byRbush);
  ratioRow('searchIds, about 100 hits, against flatbush', a, b, 'µs', target(0.7));
  ratioRow('  against rbush', a, c, 'µs');
}

/** Each side may cache 1% of its file. The peer's first window is told the median k-th distance, with a margin. */
function smallBuffer(
  folder: string,
  path: string,
  points: Float64Array,
  queries: number[][],
  target?: number,
): void {
  const peerPath = freshPath(folder, 'peer.db');
  const peer = new SqliteRTree(peerPath);
  peer.transaction(() => pairs(points).forEach(([x, y], id) => peer.insert(id, x, y)));
  peer.db.pragma('wal_checkpoint(TRUNCATE)');
  peer.setCache(statSync(peerPath).size / 100);
  const whole = open(path);
  const index = open(path, { bufferPages: Math.ceil(whole.info().pages / 100) });
  whole.close();

  const ours = (point: number[]): Neighbor[] => index.nearest(point, { k: 10 });
  const firstRadius = 1.2 * median(queries.slice(0, COMPARED).map((point) => ours(point)[9].distance));
  const theirs = ([x, y]: number[]): { id: number }[] => peer.nearest(x, y, 10, firstRadius);
  // The peer stores float32.
  const agree = (found: Neighbor[], rows: { id: number }[], point: number[]): boolean =>
    sameDistances(found, idsOf(rows), planeDistanceFrom(point, points), 1e-6 * (1 + Math.hypot(...point)));
  // It too reads in one snapshot, which spares it the locking for each query.
  peer.db.exec('BEGIN');
  const label = "nearest, k = 10, 1% buffer, against SQLite's R*Tree";
  contest({ label, queries, ours, theirs, agree, target });
  const [bytes, peerBytes] = [path, peerPath].map((file) => statSync(file).size / (points.length / 2));
  ratioRow("bytes a point on disk, against SQLite's R*Tree", bytes, peerBytes, 'bytes');
  peer.db.close();
  index.close();
}

/** As in a server: each query has a turn of the event loop to itself. The time of the turns themselves is in both. */
async function onePerTurn(
  index: SpatialIndex,
  points: Float64Array,
  queries: number[][],
  target?: number,
): Promise<void> {
  const flatbush = flatbushOf(points);
  const rivals = [
    (point: number[]) => index.nearest(point, { k: 10 }),
    ([x, y]: number[]) => flatbush.neighbors(x, y, 10),
  ];
  const times: number[][] = [[], []];
  for (let round = 0; round < 16; round++) {
    const start = performance.now();
    for (const point of queries) {
      rivals[round % 2](point);
      await new Promise(setImmediate);
    }
    times[round % 2].push((1000 * (performance.now() - start)) / queries.length);
  }
  const [a, b] = times.map((list) => median(list.slice(1)));
  ratioRow('nearest, k = 10, one per turn, against flatbush', a, b, 'µs', target);
}

function manyDimensions({ folder, scaled }: BenchContext): void {
  const count = scaled(50_000);
  const sets = { uniform: uniformPoints(count + 100, 1, 64), clustered: clusteredVectors(count + 100, 1) };
  for (const [name, vectors] of Object.entries(sets)) {
    const path = freshPath(folder, 'vectors.db');
    const index = nearpageOf(path, vectors.subarray(0, 64 * count), { dimensions: 64, pageSize: 8192 });
    const plain = withoutKernel(() => open(path));
    const queries = Array.from({ length: 100 }, (_, i) => [
      ...vectors.subarray(64 * (count + i), 64 * (count + i + 1)),
    ]);
    const [ours, theirs] = [index, plain].map(
      (handle) => (point: number[]) => handle.nearest(point, { k: 10 }),
    );
    const label = `${figure(count)} ${name} vectors, k = 10, against the plain executor`;
    contest({ label, queries, ours, theirs, agree: (a, b) => isDeepStrictEqual(a, b), target: 0.5 });
    index.close();
    plain.close();
  }
}

export const run: Suite = async (context) => {
  const { folder, scaled } = context;
  const places = cityPoints().subarray(0, 2 * scaled(135_233));
  // First, so that the plane's figures come from code that has seen both metrics.
  heading('Queries: all-the-cities, geographic');
  onTheGlobe(context, places);
  const datasets = [
    {
      name: 'uniform points',
      points: uniformPoints(scaled(1_000_000), 1),
      queries: pairs(uniformPoints(scaled(QUERIES), 2)),
    },
    { name: 'all-the-cities, on the plane', points: places, queries: nearPlaces(places, scaled(QUERIES)) },
  ];
  for (const { name, points, queries } of datasets) {
    heading(`Queries: ${figure(points.length / 2)} ${name}`);
    const path = freshPath(folder, 'queries.db');
    const index = nearpageOf(path, points);
    inMemory(index, points, queries, points !== places);
    const target = points === places ? undefined : 1;
    const share = (parts: number): number[][] => queries.slice(0, Math.ceil(queries.length / parts));
    await onePerTurn(index, points, share(2), target);
    index.close();
    smallBuffer(folder, path, points, share(5), target);
  }
  heading('Queries: 64 dimensions');
  manyDimensions(context);
};
