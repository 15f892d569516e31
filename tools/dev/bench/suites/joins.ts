/** The command's joins against PostGIS's query alone. Ours is the whole command, files and start-up included, and then its queries. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Geometry } from 'geojson';
import { open } from '../../../../main.js';
import type { MetricName } from '../../../../main.js';
import { seeded } from '../../../profile/random.js';
import { cityPoints, pairs, starAround } from '../datasets.js';
import { figure, heading, median, mustAgree, race, ratioRow, row, sameMembers } from '../harness.js';
import type { BenchContext, Suite } from '../harness.js';
import { measure } from '../join.js';
import { COMMAND } from '../load-command.js';
import { withPostgis } from '../postgis.js';
import type { Postgis } from '../postgis.js';
import { freshPath, nearpageOf } from '../subjects.js';

const ROUNDS = 3;
/** The zones, lines and sales lie in a square of this side, in the plane, where PostGIS's edges are the same as ours. */
const SIDE = 50;

interface Job {
  label: string;
  args: string[];
  /** The columns of our CSV that the query gives too. The last is a number, which must agree within `tolerance`. */
  columns: string[];
  sql: string;
  tolerance: number;
  target: number;
  /** The same queries on rows that are in memory, as PostGIS has its own in a table. */
  queries?: () => unknown;
}

const asPoint = (coordinates: number[]): Geometry => ({ type: 'Point', coordinates });

function columnsOf(path: string, columns: readonly string[]): string[][] {
  // Only a geometry is quoted, and it is not compared.
  const [header, ...lines] = readFileSync(path, 'utf8')
    .replace(/"[^"]*"/g, '')
    .trimEnd()
    .split('\n');
  const positions = columns.map((name) => header.split(',').indexOf(name));
  return lines
    .map((line) => line.split(','))
    .map((cells) => positions.map((position) => cells[position]))
    .filter((cells) => !cells.includes(''));
}

function agree(ours: string[][], theirs: string[][], tolerance: number): boolean {
  const keyOf = (cells: string[]): string => cells.slice(0, -1).join();
  const numbers = new Map(theirs.map((cells) => [keyOf(cells), Number(cells.at(-1))]));
  return (
    ours.length > 0 &&
    sameMembers(ours.map(keyOf), theirs.map(keyOf)) &&
    ours.every((cells) => Math.abs(Number(cells.at(-1)) - (numbers.get(keyOf(cells)) ?? NaN)) <= tolerance)
  );
}

function compare(
  postgis: Postgis,
  folder: string,
  { label, args, columns, sql, tolerance, target, queries }: Job,
): void {
  const output = join(folder, 'joined.csv');
  const seconds = median(
    Array.from({ length: ROUNDS }, () => measure([COMMAND, 'join', ...args], output).seconds),
  );
  const theirs = postgis.timedQuery(sql);
  mustAgree(agree(columnsOf(output, columns), theirs.rows, tolerance), label);
  ratioRow(`${label} (${figure(theirs.rows.length)} lines)`, seconds, theirs.ms / 1000, 's', target);
  if (queries) ratioRow('  its queries alone', race([queries], ROUNDS)[0] / 1000, theirs.ms / 1000, 's');
}

/** Polygons of 200 vertices that roughly tile the square, as counties do a country. */
function zonesOf(count: number): Geometry[] {
  const random = seeded(1);
  const across = Math.ceil(Math.sqrt(count));
  const width = SIDE / across;
  return Array.from({ length: count }, (_, i) => {
    const center = [i % across, Math.floor(i / across)].map((step) => (step + 0.5) * width);
    return starAround(center, 200, (angle) => width * (0.5 + 0.05 * Math.sin(5 * angle) + 0.02 * random()));
  });
}

/** Winding lines of 20 vertices. */
function roadsOf(count: number): Geometry[] {
  const random = seeded(2);
  return Array.from({ length: count }, () => {
    let [x, y, bearing] = [SIDE * random(), SIDE * random(), 2 * Math.PI * random()];
    const coordinates = Array.from({ length: 20 }, () => {
      bearing += random() - 0.5;
      return [(x += 0.15 * Math.cos(bearing)), (y += 0.15 * Math.sin(bearing))];
    });
    return { type: 'LineString', coordinates };
  });
}

function scatter(count: number, seed: number): number[][] {
  const random = seeded(seed);
  return Array.from({ length: count }, () => [random(), random()].map((u) => Number((SIDE * u).toFixed(6))));
}

function writeFeatures(path: string, geometries: readonly Geometry[]): string {
  const lines = geometries.map((geometry, id) =>
    JSON.stringify({ type: 'Feature', id, properties: {}, geometry }),
  );
  writeFileSync(path, lines.join('\n'));
  return path;
}

function writePoints(path: string, points: number[][], metric: MetricName): string {
  nearpageOf(path, Float64Array.from(points.flat()), { metric }).close();
  return path;
}

function* planeJobs(postgis: Postgis, { folder, scaled }: BenchContext): Generator<Job> {
  const zones = zonesOf(scaled(3000));
  const zonesPath = freshPath(folder, 'zones.db');
  using index = open(zonesPath, { shape: 'geometry' });
  index.load(zones.map((geometry, id) => ({ id, geometry })));
  postgis.load('zones', zones);

  const roads = roadsOf(scaled(20_000));
  postgis.load('roads', roads);
  yield {
    label: `${figure(roads.length)} lines against ${figure(zones.length)} polygons`,
    args: [zonesPath, writeFeatures(join(folder, 'roads.jsonl'), roads), '--intersecting'],
    columns: ['id', 'match_id', 'match_distance'],
    sql: 'SELECT r.id, z.id, 0 FROM roads r JOIN zones z ON ST_Intersects(z.geom, r.geom)',
    tolerance: 0,
    target: 1,
    queries: () => roads.forEach((road) => index.searchIds(road)),
  };

  const airports = scatter(scaled(2000), 3);
  postgis.load('airports', airports.map(asPoint));
  const airportsPath = writePoints(freshPath(folder, 'airports.db'), airports, 'euclidean');
  using airportIndex = open(airportsPath, { readonly: true });
  // Several points may lie in a polygon, and PostGIS chooses freely among them. So the distances are compared.
  yield {
    label: `the nearest of ${figure(airports.length)} points to each polygon`,
    args: [airportsPath, writeFeatures(join(folder, 'zones.jsonl'), zones), '--whole'],
    columns: ['id', 'match_distance'],
    sql: 'SELECT z.id, n.d FROM zones z, LATERAL (SELECT a.geom <-> z.geom AS d FROM airports a ORDER BY 1 LIMIT 1) n',
    tolerance: 1e-9,
    target: 1,
    queries: () => zones.forEach((zone) => airportIndex.nearest(zone)),
  };

  const sales = scatter(scaled(1_000_000), 4);
  const salesPath = join(folder, 'sales.csv');
  writeFileSync(salesPath, `x,y,amount\n${sales.map((point, i) => `${point.join()},${i % 100}\n`).join('')}`);
  postgis.load('sales', sales.map(asPoint));
  yield {
    label: `${figure(sales.length)} points totalled by polygon`,
    args: [zonesPath, salesPath, '--containing', '--per-item', '--sum', 'amount'],
    columns: ['id', 'count', 'sum_amount'],
    sql: 'SELECT z.id, count(s.id), coalesce(sum(s.id % 100), 0) FROM zones z LEFT JOIN sales s ON ST_Intersects(z.geom, s.geom) GROUP BY z.id',
    tolerance: 0,
    target: 0.3,
    queries: () => sales.forEach((point) => index.containing(point)),
  };
}

/** PostGIS is asked for distances on the sphere, which has the same radius as ours to within 3 cm. */
function* globeJobs(postgis: Postgis, { folder, scaled }: BenchContext): Generator<Job> {
  const all = pairs(cityPoints());
  const places = all.slice(0, scaled(all.length));
  const path = writePoints(freshPath(folder, 'places.db'), places, 'geographic');
  postgis.load('places', places.map(asPoint), 'geography');
  yield {
    label: `the nearest other of ${figure(places.length)} cities`,
    args: [path],
    columns: ['id', 'match_distance'],
    sql: 'SELECT a.id, n.d FROM places a, LATERAL (SELECT b.geom <-> a.geom AS d FROM places b WHERE b.id <> a.id ORDER BY 1 LIMIT 1) n',
    tolerance: 0.05,
    target: 0.3,
  };
  yield {
    label: 'all pairs of them within 1 km',
    args: [path, '--pairs', '--max-distance', '1km'],
    columns: ['id', 'match_id', 'match_distance'],
    sql: 'SELECT a.id, b.id, ST_Distance(a.geom, b.geom, false) FROM places a JOIN places b ON a.id < b.id AND ST_DWithin(a.geom, b.geom, 1000, false)',
    tolerance: 0.001,
    target: 0.3,
  };
}

export const run: Suite = async (context) => {
  heading("Joins: the whole command, against PostGIS's query alone");
  let compared = 0;
  await withPostgis((postgis) => {
    for (const jobs of [planeJobs, globeJobs]) {
      for (const job of jobs(postgis, context)) {
        compare(postgis, context.folder, job);
        compared++;
      }
    }
  });
  if (compared === 0) row('skipped', "it needs Debian's postgresql-15-postgis-3");
};
