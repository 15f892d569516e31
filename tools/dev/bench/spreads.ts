/** The default monitor on fleets that are even, crowded or have strays, against rebuilding an index every tick. */
import { around } from 'geokdbush';
import KDBush from 'kdbush';
import { sphereDistance } from '../../../geometry/metric/sphere.js';
import { Monitor } from '../../../main.js';
import type { MetricName, WatchOptions } from '../../../main.js';
import { moveAll, perTick } from './fleet.js';
import { heading, mustAgree, ratioRow } from './harness.js';
import { SPREADS, bytesHeld } from './moving-objects.js';
import type { Frame, Workload } from './moving-objects.js';
import { flatbushOf, sameDistances } from './subjects.js';

/** Builds an index of the objects, and gives each query's k nearest. It is not asked what changed. */
type Peer = (objects: Float64Array, queries: Float64Array, k: number) => number[][];

function kdbushOf(objects: Float64Array): KDBush {
  const index = new KDBush(objects.length / 2);
  for (let at = 0; at < objects.length; at += 2) index.add(objects[at], objects[at + 1]);
  return index.finish();
}

function askAll(queries: Float64Array, ask: (x: number, y: number, query: number) => number[]): number[][] {
  return Array.from({ length: queries.length / 2 }, (_, id) => ask(queries[2 * id], queries[2 * id + 1], id));
}

const flatbushPeer: Peer = (objects, queries, k) => {
  const index = flatbushOf(objects);
  return askAll(queries, (x, y) => index.neighbors(x, y, k));
};

const geokdbushPeer: Peer = (objects, queries, k) => {
  const index = kdbushOf(objects);
  return askAll(queries, (x, y) => around(index, x, y, k));
};

/** kdbush has no nearest search on the plane, so this widens a circle from the query's last k-th distance. */
function kdbushPeer(): Peer {
  const radii: number[] = [];
  return (objects, queries, k) => {
    const index = kdbushOf(objects);
    return askAll(queries, (x, y, query) => {
      const square = (id: number): number => (objects[2 * id] - x) ** 2 + (objects[2 * id + 1] - y) ** 2;
      let found: number[] = [];
      for (let radius = radii[query] || 1e-4; found.length < k; radius *= 1.5)
        found = index.within(x, y, radius);
      found.sort((a, b) => square(a) - square(b)).length = k;
      radii[query] = 1.2 * Math.sqrt(square(found[k - 1]));
      return found;
    });
  };
}

/** Every so many objects pass the `where`. */
const STRIDE = 10;

function passingOf(objects: Float64Array): Float64Array {
  const passing = new Float64Array(2 * Math.ceil(objects.length / (2 * STRIDE)));
  for (let at = 0; at < passing.length; at++) passing[at] = objects[STRIDE * (at - (at % 2)) + (at % 2)];
  return passing;
}

interface Race {
  ours: number;
  /** The faster peer's milliseconds a tick. */
  theirs: number;
  bytes: number;
}

function raceOn(workload: Workload, metric: MetricName, peers: Peer[], options?: WatchOptions): Race {
  const { k } = workload;
  const monitor = new Monitor({ metric });
  const answers: number[][][] = [];
  let last: Frame | undefined;
  globalThis.gc?.();
  const [ours, ...theirs] = perTick(
    workload,
    (frame, tick) => {
      const { queries } = (last = frame);
      moveAll(monitor, frame, options && tick === 0 ? (id) => ({ free: id % STRIDE === 0 }) : undefined);
      for (const id of frame.movedQueries)
        monitor.watch(id, [queries[2 * id], queries[2 * id + 1]], k, options);
      monitor.tick();
    },
    ...peers.map(
      (peer, i) =>
        ({ objects, queries }: Frame) =>
          (answers[i] = peer(options ? passingOf(objects) : objects, queries, k)),
    ),
  );
  const { objects: all, queries } = last as Frame;
  const objects = options ? passingOf(all) : all;
  const isGlobe = metric === 'geographic';
  const agrees = (ids: number[], query: number): boolean => {
    const [x, y] = [queries[2 * query], queries[2 * query + 1]];
    const distanceOf = (id: number): number =>
      isGlobe
        ? sphereDistance(x, y, objects[2 * id], objects[2 * id + 1])
        : Math.hypot(x - objects[2 * id], y - objects[2 * id + 1]);
    return sameDistances(monitor.result(query), ids, distanceOf, isGlobe ? 1e-3 : 1e-12);
  };
  mustAgree(
    answers.every((found) => found.every(agrees)),
    'the default monitor and its peers',
  );
  return { ours, theirs: Math.min(...theirs), bytes: options ? NaN : bytesHeld(monitor) };
}

/** Both kinds of peer answer on the plane. On the globe only geokdbush does. */
export function onEverySpread(base: Workload, metric: MetricName): void {
  const isGlobe = metric === 'geographic';
  const peers = (): Peer[] => (isGlobe ? [geokdbushPeer] : [flatbushPeer, kdbushPeer()]);
  for (const [name, spread] of Object.entries(SPREADS)) {
    const workload = { ...base, spread };
    const row = (label: string, { ours, theirs }: Race, target: number): void =>
      ratioRow(label, ours, theirs, 'ms', target);
    heading(`Monitor: ${name}, ${isGlobe ? 'globe' : 'plane'}`);
    const half = raceOn(workload, metric, peers());
    row('half of the objects move', half, name === 'an even spread' ? 0.5 : 0.7);
    row('1% move', raceOn({ ...workload, agility: 0.01 }, metric, peers()), 0.15);
    row(
      'half move, with a where that 10% pass',
      raceOn(workload, metric, peers(), { where: { free: true } }),
      0.7,
    );
    const larger = { ...workload, objects: 10 * base.objects, queries: 10 * base.queries, ticks: 5 };
    const tenfold = raceOn(larger, metric, []);
    ratioRow('ten times the objects and queries, against itself', tenfold.ours, half.ours, 'ms', 15);
    ratioRow('  in memory', tenfold.bytes / 1e6, half.bytes / 1e6, 'MB', 15);
  }
}
