/** What a trip passes, and distances from geometries. */
import type { Geometry } from 'geojson';
import { cutAtAntimeridian, open } from '../../../../main.js';
import type { MetricName, Point, SpatialIndex } from '../../../../main.js';
import { normal, seeded } from '../../../profile/random.js';
import { AlongPeer } from '../along-peer.js';
import { cityPoints, countries, pairs, starAround } from '../datasets.js';
import { contest, figure, heading, mustAgree, raceWarm, ratioRow, sameMembers } from '../harness.js';
import type { BenchContext } from '../harness.js';
import { withPostgis } from '../postgis.js';
import { freshPath, idsOf, nearpageOf } from '../subjects.js';

const VERTICES = 5000;
const REACH = 2000;
/** Lisbon, Madrid, Bordeaux, Paris, Brussels, Cologne, Berlin and Warsaw. */
const WAYPOINTS = pairs(
  Float64Array.of(
    -9.14,
    38.72,
    -3.7,
    40.42,
    -0.58,
    44.84,
    2.35,
    48.86,
    4.35,
    50.85,
    6.96,
    50.94,
    13.4,
    52.52,
    21.01,
    52.23,
  ),
);

/** A road through the waypoints that winds at three scales. More vertices draw the same road more finely. */
function tripOf(vertices: number): number[][] {
  return Array.from({ length: vertices }, (_, i) => {
    const travelled = (i / vertices) * (WAYPOINTS.length - 1);
    const leg = Math.floor(travelled);
    const [[ax, ay], [bx, by], t] = [WAYPOINTS[leg], WAYPOINTS[leg + 1], travelled - leg];
    const turn = Math.PI * t;
    const aside = 0.04 * Math.sin(3 * turn) + 0.008 * Math.sin(23 * turn) + 0.0015 * Math.sin(131 * turn);
    return [ax + t * (bx - ax) - aside * (by - ay), ay + t * (by - ay) + aside * (bx - ax)];
  });
}

/** Points scattered around Europe's towns, so they are dense where the trip goes through a city. */
function placesInEurope(count: number): Float64Array {
  const random = seeded(1);
  const towns = pairs(cityPoints()).filter(([lon, lat]) => lon > -11 && lon < 40 && lat > 35 && lat < 70);
  const points = new Float64Array(2 * count);
  for (let at = 0; at < points.length; at += 2) {
    const [lon, lat] = towns[Math.floor(random() * towns.length)];
    points.set([lon + 0.06 * normal(random), lat + 0.04 * normal(random)], at);
  }
  return points;
}

function geometryIndexOf(
  geometries: readonly Geometry[],
  metric: MetricName,
): SpatialIndex<unknown, 'geometry'> {
  const index = open(':memory:', { shape: 'geometry', metric, dataBufferPages: 65_536 });
  index.load(geometries.map((geometry, id) => ({ id, geometry })));
  return index;
}

function growthRow(label: string, large: () => unknown, small: () => unknown): void {
  const [a, b] = raceWarm([large, small]);
  ratioRow(`ten times the vertices, ${label}`, a, b, 'ms', 12);
}

function stops({ folder, scaled }: BenchContext): void {
  const points = placesInEurope(scaled(1_000_000));
  const index = nearpageOf(freshPath(folder, 'along.db'), points, { metric: 'geographic' });
  const peer = new AlongPeer(points);
  const [trip, fine] = [tripOf(VERTICES), tripOf(10 * VERTICES)];
  const along = (route: readonly Point[]): ReturnType<typeof index.along> =>
    index.along(route, { distance: REACH });
  const whole = index.trace(() => along(trip));
  heading(
    `Along: ${figure(whole.result.length)} stops within 2 km of a trip of ${figure(VERTICES)} vertices, among ${figure(index.size)} points`,
  );
  // The peer's short cuts cost it a few centimetres where the trip only grazes a stop's reach.
  const byId = <T extends { id: number; at: number }>(passes: readonly T[]): T[] =>
    passes.toSorted((a, b) => a.id - b.id || a.at - b.at);
  contest({
    label: 'along, against flatbush for each segment',
    queries: [trip],
    ours: along,
    theirs: (route) => peer.along(route, REACH),
    agree(ours, theirs) {
      const others = byId(theirs);
      const isSame = (pass: (typeof ours)[number], i: number): boolean =>
        pass.id === others[i].id &&
        (['from', 'to', 'at', 'distance'] as const).every(
          (mark) => Math.abs(pass[mark] - others[i][mark]) < 0.1,
        );
      return ours.length === theirs.length && byId(ours).every(isSame);
    },
    target: 0.5,
  });
  contest({
    label: 'its corridor, against the same',
    queries: [trip],
    ours: (route) => index.searchIds({ route, distance: REACH }),
    theirs: (route) => peer.corridor(route, REACH),
    agree: (ours, theirs) => sameMembers(ours, theirs),
    target: 0.5,
  });
  const from = whole.result[whole.result.length - 1].to / 2;
  const next = index.trace(() => index.along(trip, { distance: REACH, from, limit: 5 }));
  mustAgree(
    idsOf(next.result).join() === idsOf(whole.result.filter(({ at }) => at >= from).slice(0, 5)).join(),
    'the next five',
  );
  ratioRow(
    'the next five from the middle, against the whole trip',
    next.pages.length,
    whole.pages.length,
    'pages',
    0.1,
  );
  const [part, all] = raceWarm(
    [{ from, limit: 5 }, {}].map((options) => () => index.along(trip, { distance: REACH, ...options })),
  );
  ratioRow('  in time', part, all, 'ms');
  growthRow(
    'of the trip',
    () => along(fine),
    () => along(trip),
  );
  index.close();
}

/** On the plane of the coordinates, where PostGIS's edges are the same as ours. It has the trip in a table. */
async function crossings({ scaled }: BenchContext): Promise<void> {
  const random = seeded(2);
  const trip = tripOf(VERTICES);
  const layers = {
    countries: cutAtAntimeridian(countries('10m')).features.map(({ geometry }) => geometry),
    zones: pairs(placesInEurope(scaled(50_000))).map((center) =>
      starAround(center, 100, () => 0.05 + 0.01 * random()),
    ),
  };
  await withPostgis((postgis) => {
    postgis.load('trip', [{ type: 'LineString', coordinates: trip }]);
    for (const [name, geometries] of Object.entries(layers)) {
      const index = geometryIndexOf(geometries, 'euclidean');
      const sql = `SELECT p.id, ST_Length(ST_Intersection(p.geom, t.geom)) FROM ${name} p JOIN trip t ON ST_Intersects(p.geom, t.geom)`;
      postgis.load(name, geometries);
      // It refuses to cut the few borders that cross themselves.
      postgis.query(`UPDATE ${name} SET geom = ST_MakeValid(geom) WHERE NOT ST_IsValid(geom)`);
      const lengths = new Map<number, number>();
      for (const { id, from, to } of index.along(trip)) lengths.set(id, (lengths.get(id) ?? 0) + to - from);
      const theirs = postgis.query(sql);
      const isSame = ([id, length]: string[]): boolean =>
        Math.abs((lengths.get(Number(id)) ?? NaN) - Number(length)) < 1e-9;
      mustAgree(theirs.length === lengths.size && theirs.every(isSame), `the length in each of the ${name}`);
      const [ours] = raceWarm([() => index.along(trip)]);
      ratioRow(
        `its stretches in ${figure(lengths.size)} ${name}, against PostGIS`,
        ours,
        postgis.time(sql),
        'ms',
        1,
      );
      index.close();
    }
  });
}

/** A lake's shore and its island's, which face each other all the way round. */
function borders({ scaled }: BenchContext): void {
  const shoreOf = (vertices: number, radius: number): Geometry => ({
    type: 'LineString',
    coordinates: starAround([10, 50], vertices, (angle) => radius + 0.02 * Math.sin(40 * angle))
      .coordinates[0],
  });
  const [small, large] = [scaled(10_000), 10 * scaled(10_000)].map((vertices) => ({
    index: geometryIndexOf([shoreOf(vertices, 1)], 'geographic'),
    origin: shoreOf(vertices, 1.2),
  }));
  const base = (): unknown => small.index.nearest(small.origin);
  growthRow('of the geometry that nearest measures from', () => small.index.nearest(large.origin), base);
  growthRow('of the stored geometry', () => large.index.nearest(small.origin), base);
  for (const { index } of [small, large]) index.close();
}

function duplicates({ scaled }: BenchContext): void {
  const random = seeded(3);
  const route = tripOf(500);
  const spots = Array.from({ length: 10 }, (_, i) => route[50 * i + 25].map((x) => x + 0.1 * random()));
  const [exact, jittered] = [0, 1e-4].map((jitter) => {
    const points = Float64Array.from(
      { length: 20 * scaled(10_000) },
      (_, i) => spots[(i >> 1) % 10][i % 2] + jitter * random(),
    );
    return nearpageOf(':memory:', points, { metric: 'geographic' });
  });
  const stretches = exact.nearestAlong(route, { k: 3 });
  const isRight = ({ neighbors }: (typeof stretches)[number], i: number): boolean =>
    idsOf(neighbors).join() === [i, i + 10, i + 20].join();
  mustAgree(stretches.length === 10 && stretches.every(isRight), 'the lowest ids at each spot');
  const [a, b] = raceWarm([exact, jittered].map((index) => () => index.nearestAlong(route, { k: 3 })));
  ratioRow('nearestAlong among duplicates, against the same jittered', a, b, 'ms', 2);
  for (const index of [exact, jittered]) index.close();
}

export async function run(context: BenchContext): Promise<void> {
  stops(context);
  await crossings(context);
  borders(context);
  duplicates(context);
}
