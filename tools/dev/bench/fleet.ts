/** The monitor as a fleet uses it: with fences, and attached to an index. */
import type { Polygon } from 'geojson';
import whichPolygon from 'which-polygon';
import { Monitor } from '../../../main.js';
import type { MonitorEvent } from '../../../main.js';
import { seeded } from '../../profile/random.js';
import { starAround } from './datasets.js';
import { figure, heading, median, mustAgree, ratioRow } from './harness.js';
import { SPREADS, frames } from './moving-objects.js';
import type { FleetSpread, Frame, Workload } from './moving-objects.js';
import { SqliteRTree } from './sqlite-rtree.js';
import { freshPath, nearpageOf } from './subjects.js';

/** Plays the frames to each rival in turn, and gives each one's median milliseconds for a tick after the first. */
export function perTick(
  workload: Workload,
  ...rivals: ((frame: Frame, tick: number) => unknown)[]
): number[] {
  const times = rivals.map((): number[] => []);
  for (const frame of frames(workload)) {
    rivals.forEach((rival, i) => {
      const start = performance.now();
      rival(frame, times[i].length);
      times[i].push(performance.now() - start);
    });
  }
  return times.map((list) => median(list.slice(1)));
}

export function moveAll(
  monitor: Monitor,
  { objects, movedObjects }: Frame,
  dataOf?: (id: number) => unknown,
): void {
  for (const id of movedObjects) monitor.set(id, [objects[2 * id], objects[2 * id + 1]], dataOf?.(id));
}

/** Polygons of 20 vertices that together cover about half of the space. */
function fencesOf(count: number, spread: FleetSpread): Polygon[] {
  const random = seeded(5);
  return Array.from({ length: count }, (_, id) => {
    const star = starAround([random(), random()], 20, () => (0.3 + 0.3 * random()) / Math.sqrt(count));
    return {
      ...star,
      coordinates: star.coordinates.map((ring) => ring.map(([u, v]) => spread.place(id, u, v))),
    };
  });
}

function fencedMonitor(fences: readonly Polygon[]): {
  monitor: Monitor;
  play: (frame: Frame) => MonitorEvent[];
} {
  const monitor = new Monitor();
  fences.forEach((fence, id) => monitor.fence(id, fence));
  return { monitor, play: (frame) => (moveAll(monitor, frame), monitor.tick()) };
}

export function withFences(base: Workload, count: number): void {
  for (const [name, spread] of Object.entries(SPREADS)) timeFences(name, { ...base, spread }, spread, count);
}

function timeFences(name: string, workload: Workload, spread: FleetSpread, count: number): void {
  const fences = fencesOf(count, spread);
  const features = fences.map((geometry, id) => ({ type: 'Feature' as const, geometry, properties: { id } }));
  const peer = whichPolygon<{ id: number }>({ type: 'FeatureCollection', features });
  const last = new Array<{ id: number }[]>(workload.objects).fill([]);
  const changes = [0, 0];
  const { play } = fencedMonitor(fences);
  const [ours, theirs] = perTick(
    workload,
    (frame) => play(frame).forEach(({ entered, left }) => (changes[0] += entered.length + left.length)),
    ({ objects, movedObjects }) => {
      for (const id of movedObjects) {
        const [before, now] = [last[id], peer([objects[2 * id], objects[2 * id + 1]], true) ?? []];
        for (const fence of now) changes[1] += Number(!before.includes(fence));
        for (const fence of before) changes[1] += Number(!now.includes(fence));
        last[id] = now;
      }
    },
  );
  mustAgree(changes[0] === changes[1], 'the counts of entries and exits');
  heading(`Monitor: ${figure(count)} fences, ${name}`);
  ratioRow('a tick, against which-polygon and a comparison', ours, theirs, 'ms', 1);
  const larger = { ...workload, objects: 10 * workload.objects, ticks: Math.ceil(workload.ticks / 5) };
  const [tenfold] = perTick(larger, fencedMonitor(fencesOf(10 * count, spread)).play);
  ratioRow('ten times the objects and fences, against that', tenfold, ours, 'ms', 15);
}

export function attached(base: Workload, folder: string): void {
  const workload = { ...base, agility: 0.1, speed: 1 / 1000, ticks: Math.ceil(base.ticks / 4) };
  const [{ objects: start }] = frames(workload);
  const index = nearpageOf(freshPath(folder, 'fleet.db'), start);
  const monitor = Monitor.attach(index);
  const peer = new SqliteRTree(freshPath(folder, 'peer.db'));
  const [ours, theirs] = perTick(
    workload,
    (frame) => [moveAll(monitor, frame), monitor.tick()],
    ({ objects, movedObjects }, tick) =>
      peer.transaction(() =>
        movedObjects.forEach((id) =>
          peer[tick === 0 ? 'insert' : 'move'](id, objects[2 * id], objects[2 * id + 1]),
        ),
      ),
  );
  const [x, y] = monitor.get(0)?.point ?? [];
  mustAgree(index.nearest([x, y])[0].id === peer.nearest(x, y, 1, 1e-6)[0].id, 'the attached index');
  heading(`Monitor: attached, with ${figure(workload.objects / 10)} short moves a tick`);
  ratioRow("a durable tick, against SQLite's R*Tree", ours, theirs, 'ms');
  index.close();
  peer.db.close();
}
