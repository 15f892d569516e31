/** Items as applications have them: with data, conditions and string ids. The peer is flatbush beside arrays. */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import type Flatbush from 'flatbush';
import { open } from '../../../../main.js';
import type { ItemId, Neighbor, OpenOptions, PointItem, SpatialIndex, Where } from '../../../../main.js';
import { pairs, uniformPoints } from '../datasets.js';
import { boundRow, contest, figure, heading, mustAgree, ratioRow, row, sameMembers } from '../harness.js';
import type { Suite } from '../harness.js';
import { RARE_KIND, TOP_RATING, places, uuids } from '../places.js';
import type { Place } from '../places.js';
import { coldTime, flatbushOf, freshPath, idsOf, meanCost, meanTime } from '../subjects.js';

/** Both buffers hold the whole file. */
const BUFFERS = { bufferPages: 65_536, dataBufferPages: 65_536 };
const FIELDS = ['kind', 'rating'];
const k = 10;

interface Setting {
  folder: string;
  items: PointItem<Place>[];
  index: SpatialIndex<Place>;
  flatbush: Flatbush;
  queries: number[][];
}

function loaded<Data, Id extends ItemId>(
  folder: string,
  name: string,
  items: PointItem<Data, Id>[],
  options: OpenOptions,
): SpatialIndex<Data, 'point', Id> {
  const index = open<Data, 'point', Id>(freshPath(folder, name), { ...BUFFERS, ...options });
  index.load(items);
  return index;
}

function withData({ items, index, flatbush, queries }: Setting): void {
  const texts = items.map(({ data }) => JSON.stringify(data));
  const parsed = (id: number): unknown => JSON.parse(texts[id]);
  const dataOf = ({ data }: { data?: Place }): unknown => data;
  const agree = (ours: { data?: Place }[], theirs: unknown[]): boolean =>
    sameMembers(ours.map(dataOf), theirs);
  const nearest = (point: number[]): Neighbor<Place>[] => index.nearest(point, { k, data: true });
  const theirs = ([x, y]: number[]): unknown[] => flatbush.neighbors(x, y, k).map(parsed);
  const label = '10 nearest with data, against flatbush and JSON.parse';
  contest({ label, queries, ours: nearest, theirs, agree, target: 1 });
  const half = Math.sqrt(100 / items.length) / 2;
  contest({
    label: 'a window of 100 with data, against the same',
    queries: queries.slice(0, queries.length / 5),
    ours: ([x, y]) => index.search([x - half, y - half, x + half, y + half], { data: true }),
    theirs: ([x, y]) => flatbush.search(x - half, y - half, x + half, y + half).map(parsed),
    agree,
    target: 1,
  });
  const cold = meanCost(index, queries.slice(0, 1000), (point) => [index.clearBuffer(), nearest(point)]);
  boundRow('10 nearest with data, cold', cold.dataReads, 'data pages', 4);
  row('  in time', coldTime(index, queries.slice(0, 1000), nearest));
}

function withConditions({ items, index, flatbush, queries }: Setting): void {
  const asked = queries.slice(0, Math.ceil(queries.length / 50));
  const data = items.map((item) => item.data as Place);
  const cases: [string, Where, (id: number) => boolean][] = [
    ['a kind that 0.1% have', { kind: RARE_KIND }, (id) => data[id].kind === RARE_KIND],
    ['the top 0.1% of a number', { rating: { gte: TOP_RATING } }, (id) => data[id].rating >= TOP_RATING],
  ];
  for (const [label, where, holds] of cases) {
    // A byte for each item is the cheapest filter that there is.
    const flags = Uint8Array.from(data, (_, id) => Number(holds(id)));
    const passes = (id: number): boolean => flags[id] === 1;
    const matches = items.filter(({ id }) => passes(id));
    const kept = flatbushOf(Float64Array.from(matches.flatMap(({ point }) => point)));
    const ours = (point: number[]): Neighbor<Place>[] => index.nearest(point, { k, where });
    contest({
      label: `10 nearest of ${label}, against a filter`,
      queries: asked,
      ours,
      theirs: ([x, y]) => flatbush.neighbors(x, y, k, Infinity, passes),
      agree: (found, ids) => isDeepStrictEqual(idsOf(found), ids),
      target: 0.05,
    });
    contest({
      label: '  against a flatbush kept for those alone',
      queries,
      ours,
      theirs: ([x, y]) => kept.neighbors(x, y, k),
      agree: (found, places) => idsOf(found).join() === places.map((place) => matches[place].id).join(),
    });
    boundRow('  pages accessed', meanCost(index, queries, ours).pages, 'tree pages', 20);
  }
  const none = (point: number[]): unknown => index.nearest(point, { k, where: { kind: 'feul' } });
  row(
    'a kind that no item has',
    `${figure(meanCost(index, asked, none).pages)} pages, ${meanTime(asked, none)}`,
  );
}

function manyValues({ folder, items, queries }: Setting): void {
  const brands = items.map((item) => ({
    ...item,
    data: { ...item.data, brand: `brand ${item.id % 10_000}` },
  }));
  const [indexed, plain] = [['brand'], []].map((fields, i) =>
    loaded(folder, `brands-${i}.db`, brands, { fields }),
  );
  const asked = queries.slice(0, 10);
  const conditions: [string, (x: number) => Where][] = [
    ['one value', (x) => ({ brand: `brand ${Math.floor(x * 1e8) % 10_000}` })],
    ['all but one', () => ({ brand: { ne: 'brand 5000' } })],
    ['a range of texts', () => ({ brand: { gte: 'brand 50', lt: 'brand 51' } })],
  ];
  conditions.forEach(([label, whereAt], i) => {
    const points = i === 0 ? asked : queries.slice(0, i === 1 ? undefined : 200);
    const rivals = [indexed, plain].map(
      (index) => (point: number[]) => index.nearest(point, { k, where: whereAt(point[0]) }),
    );
    const [ours, theirs] = rivals;
    const title = `10,000 values, ${label}: indexed against not`;
    contest({
      label: title,
      queries: points,
      ours,
      theirs,
      agree: (a, b) => isDeepStrictEqual(a, b),
      target: 1,
    });
    const [c, d] = [indexed, plain].map((index, j) => meanCost(index, points, rivals[j]));
    ratioRow('  tree and data pages', c.pages + c.dataPages, d.pages + d.dataPages, 'accesses');
  });
  indexed.close();
  plain.close();
}

function withUuids({ folder, items, index, queries }: Setting): void {
  const ids = uuids(items.length);
  const named = loaded(
    folder,
    'uuids.db',
    items.map((item) => ({ ...item, id: ids[item.id] })),
    { ids: 'string', fields: FIELDS },
  );
  for (const data of [false, true]) {
    contest({
      label: `10 nearest${data ? ' with data' : ''}, UUIDs against numbers`,
      queries,
      ours: (point) => named.nearest(point, { k, data }),
      theirs: (point) => index.nearest(point, { k, data }),
      agree: (a, b) => idsOf(a).join() === b.map(({ id }) => ids[id]).join(),
      target: 2,
    });
  }
  const reads = ids.slice(0, 1000).map((id) => {
    named.clearBuffer();
    const { pageReads, dataReads } = named.trace(() => named.get(id)).stats;
    return pageReads + dataReads;
  });
  row(
    'get by UUID, cold',
    `at most ${Math.max(...reads)} pages, ${coldTime(named, ids.slice(0, 1000), (id) => named.get(id))}`,
  );
  named.close();
}

function largeLoad(folder: string, count: number): void {
  const memory = 256;
  const script = fileURLToPath(new URL('../load-places.js', import.meta.url));
  const output = execFileSync(process.execPath, [
    script,
    freshPath(folder, 'large.db'),
    `${count}`,
    `${memory}`,
  ]);
  const { milliseconds, megabytes, size } = JSON.parse(output.toString()) as Record<string, number>;
  mustAgree(size === count, 'the large load');
  boundRow(
    `loading ${figure(count)} in ${figure(milliseconds / 1000)} s, the process grows by`,
    megabytes,
    'MB',
    memory,
  );
}

export const run: Suite = ({ folder, scaled }) => {
  const items = [...places(scaled(1_000_000))];
  heading(`Features: ${figure(items.length)} uniform points with { name, kind, rating }`);
  const index = loaded(folder, 'features.db', items, { fields: FIELDS });
  const flatbush = flatbushOf(Float64Array.from(items.flatMap(({ point }) => point)));
  const setting = { folder, items, index, flatbush, queries: pairs(uniformPoints(scaled(20_000), 2)) };
  for (const part of [withData, withConditions, manyValues, withUuids]) part(setting);
  index.close();
  largeLoad(folder, scaled(10_000_000));
};
