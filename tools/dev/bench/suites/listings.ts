/** The back end of a map: clusters, the best in view, ids from elsewhere, and conditions on times and lists. */
import { isDeepStrictEqual } from 'node:util';
import type Flatbush from 'flatbush';
import Supercluster from 'supercluster';
import { metricOf } from '../../../../geometry/metric/metric-of.js';
import { open } from '../../../../main.js';
import type { Neighbor, PointItem, SpatialIndex, Where } from '../../../../main.js';
import { seeded } from '../../../profile/random.js';
import { pairs, uniformPoints } from '../datasets.js';
import {
  boundRow,
  contest,
  figure,
  heading,
  mustAgree,
  perQuery,
  ratioRow,
  row,
  sameMembers,
  time,
} from '../harness.js';
import type { Suite } from '../harness.js';
import { AREA, KINDS, ZOOM, binned, listings, projected, topOf } from '../listings.js';
import type { Listing } from '../listings.js';
import { flatbushOf, freshPath, idsOf, meanCost, meanTime } from '../subjects.js';

/** Both buffers hold the whole file. */
const BUFFERS = { bufferPages: 65_536, dataBufferPages: 65_536 };
const NUMBERS = ['price', 'stars', 'rating'] as const;
const k = 10;

interface Setting {
  items: PointItem<Listing>[];
  data: Listing[];
  coordinates: Float64Array;
  index: SpatialIndex<Listing>;
  flatbush: Flatbush;
}

function clustering({ items, data, coordinates, index, flatbush }: Setting): void {
  const onMap = projected(coordinates);
  const kinds = Uint8Array.from(data, ({ kind }) => KINDS.indexOf(kind));
  const features = items.map(({ point }) => ({
    type: 'Feature' as const,
    geometry: { type: 'Point' as const, coordinates: [...point] },
    properties: {},
  }));
  const cases: [string, Where | undefined, ((id: number) => boolean) | undefined, number][] = [
    ['', undefined, undefined, 0.05],
    [' of a kind that a tenth have', { kind: KINDS[0] }, (id) => kinds[id] === 0, 0.1],
  ];
  const extentsOf = (list: { count: number; box: readonly number[] }[]): unknown[] =>
    list.map(({ count, box }) => [count, box]);
  for (const [which, where, passes, target] of cases) {
    const ours = (): ReturnType<typeof index.clusters> => index.clusters(AREA, { zoom: ZOOM, where });
    contest({
      label: `clusters${which}, against flatbush and binning`,
      queries: [0],
      ours,
      theirs: () => binned(flatbush.search(...AREA, passes), coordinates, onMap),
      agree: (a, b) => sameMembers(extentsOf(a), extentsOf(b)),
      target,
    });
    const share = (100 * meanCost(index, [0], ours).pages) / index.info().pages;
    row('  squares; share of the pages accessed', `${ours().length}; ${figure(share)}%`);

    // Supercluster gathers by distance and not by a grid, so only the totals can be compared. This radius
    // gives about as many clusters.
    const shape = { radius: 44, extent: 256 };
    const [prepared, oneZoom] = [shape, { ...shape, minZoom: ZOOM, maxZoom: ZOOM }].map(
      (options) => new Supercluster(options),
    );
    const [rebuild, leastRebuild] = [prepared, oneZoom].map((peer) =>
      time(() => peer.load(passes ? features.filter((_, id) => passes(id)) : features)),
    );
    const theirs = (): ReturnType<typeof prepared.getClusters> =>
      prepared.getClusters([-180, -85, 180, 85], ZOOM);
    const total = theirs().reduce((sum, { properties }) => sum + Number(properties.point_count ?? 1), 0);
    mustAgree(total === index.count(AREA, { where }), "supercluster's total");
    const [a, b] = perQuery([0], ours, theirs);
    ratioRow("  against supercluster's query", a, b, 'µs');
    ratioRow('  against its rebuild, for a write or another filter', a / 1000, rebuild, 'ms');
    ratioRow('  against a rebuild of this zoom alone', a / 1000, leastRebuild, 'ms');
  }
}

function sorting({ data, index, flatbush }: Setting): void {
  for (const field of NUMBERS) {
    const values = Float64Array.from(data, (listing) => listing[field]);
    const ours = (): number[] => index.searchIds(AREA, { orderBy: { [field]: 'desc' }, limit: 50 });
    contest({
      label: `the top 50 by ${field}, against flatbush and a list`,
      queries: [0],
      ours,
      theirs: () => topOf(flatbush, values, 50),
      agree: (a, b) => isDeepStrictEqual(a, b),
    });
    const { pages, dataPages } = meanCost(index, [0], ours);
    const share = (100 * pages) / index.info().pages;
    row('  share of the pages; data accesses', `${figure(share)}%; ${figure(dataPages)}`);
  }
}

function amongIds({ items, coordinates, index }: Setting): void {
  const random = seeded(2);
  const anyId = (): number => Math.floor(random() * items.length);
  const metric = metricOf({ metric: 'geographic', dimensions: 2 });
  const byDistance = (point: readonly number[], found: PointItem<Listing>[]): number[] => {
    const ranked = found.map(({ id, point: place }) => ({ id, distance: metric.distance(point, place) }));
    return idsOf(ranked.sort((a, b) => a.distance - b.distance || a.id - b.id).slice(0, k));
  };
  const lists = Array.from({ length: 100 }, () => ({
    point: items[anyId()].point,
    among: [...new Set(Array.from({ length: 1000 }, anyId))],
  }));
  const few = ({ point, among }: (typeof lists)[0]): Neighbor<Listing>[] =>
    index.nearest(point, { k, among });
  contest({
    label: '10 nearest among 1,000 ids, against only a get of each',
    queries: lists,
    ours: few,
    theirs: ({ among }) => among.map((id) => index.get(id) as PointItem<Listing>),
    agree: (a, b, { point }) => isDeepStrictEqual(idsOf(a), byDistance(point, b)),
    target: 0.5,
  });
  boundRow('  pages accessed', meanCost(index, lists, few).pages, 'tree pages', 100);

  const among = new Set(idsOf(items).filter(() => random() < 0.5));
  const points = pairs(coordinates.subarray(0, coordinates.length / 50));
  contest({
    label: '10 nearest among a Set of half, against a plain search',
    queries: points,
    ours: (point) => index.nearest(point, { k, among }),
    theirs: (point) => index.nearest(point, { k }),
    agree: (a, _, point) =>
      isDeepStrictEqual(a, index.nearest(point, { k, filter: ({ id }) => among.has(id) })),
    target: 3,
  });
}

/** Both fields are indexed. The index is filled by a load, and the times are those of one minute. */
function timesAndLists(folder: string, count: number): void {
  const random = seeded(3);
  const start = Date.UTC(2026, 0, 1);
  const RARE_LINE = 99;
  const items = pairs(uniformPoints(count, 4)).map((point, id) => ({
    id,
    point,
    data: {
      seen: start + Math.floor(60_000 * random()),
      lines: [Math.floor(10 * random()), random() < 0.001 ? RARE_LINE : 10 + Math.floor(10 * random())],
    },
  }));
  const index = open(freshPath(folder, 'times.db'), { ...BUFFERS, fields: ['seen', 'lines'] });
  index.load(items);
  const cases: [string, Where, (data: (typeof items)[0]['data']) => boolean][] = [
    ['the last 0.1 s of a minute', { seen: { gte: start + 59_900 } }, ({ seen }) => seen >= start + 59_900],
    ['a number that 0.1% of the lists have', { lines: RARE_LINE }, ({ lines }) => lines.includes(RARE_LINE)],
  ];
  for (const [label, where, passes] of cases) {
    const { result, stats } = index.trace(() => index.searchIds([0, 0, 1, 1], { where }));
    mustAgree(sameMembers(result, idsOf(items.filter(({ data }) => passes(data)))), label);
    boundRow(
      `${label}: ${figure(result.length)} matches`,
      stats.dataAccesses,
      'data accesses',
      result.length,
    );
    const spent = meanTime([0], () => index.searchIds([0, 0, 1, 1], { where }));
    row(
      '  pages accessed, and time',
      `${figure((100 * stats.pageAccesses) / index.info().pages)}% of the tree, ${spent}`,
    );
  }
  index.close();
}

export const run: Suite = ({ folder, scaled }) => {
  const count = scaled(1_000_000);
  for (const spread of ['uniform', 'in towns'] as const) {
    heading(`Listings: ${figure(count)} points, ${spread}`);
    const items = listings(count, spread);
    const coordinates = Float64Array.from(items.flatMap(({ point }) => point));
    const options = { ...BUFFERS, metric: 'geographic', fields: ['kind', ...NUMBERS] } as const;
    const index = open<Listing>(freshPath(folder, 'listings.db'), options);
    index.load(items);
    const data = items.map((item) => item.data as Listing);
    const setting = { items, data, coordinates, index, flatbush: flatbushOf(coordinates) };
    for (const part of [clustering, sorting, amongIds]) part(setting);
    index.close();
  }
  heading(`Listings: ${figure(count)} uniform points with a time and a list of numbers`);
  timesAndLists(folder, count);
};
