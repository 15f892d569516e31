/** JSON other than plain GeoJSON: wrappers, Esri JSON and TopoJSON. */
import { describe, expect, test } from 'vitest';
import { readRegion, readRoute } from '../../../tools/formats/index.js';
import { lines, read, streamOf } from './reading.js';

const json = JSON.stringify;
const at = (lon: number, lat: number) => ({ lat, lon });
const pointsOf = async (...args: Parameters<typeof read>) =>
  (await read(...args)).items.map((item) => 'point' in item && item.point.join(' '));
/** `'0 0, 1 1'` as positions. */
const path = (text: string) => text.split(', ').map((pair) => pair.split(' ').map(Number));

test.each([
  ['a list beside a centre', { ...at(9, 9), stops: [at(1, 2), at(3, 4)] }],
  ['a nested list', { ttl: 1, data: { stops: [at(1, 2), at(3, 4)] } }],
  ['the one list with locations', { fields: [{ name: 'a' }], rows: [at(1, 2), at(3, 4)] }],
  ['records by key', { A: at(1, 2), B: at(3, 4) }],
  ['lists called coordinates', [{ coordinates: [1, 2] }, { coordinates: [3, 4, 100] }]],
  [
    'degrees times 10^7',
    { locations: [1, 3].map((n) => ({ longitudeE7: n * 1e7, latitudeE7: (n + 1) * 1e7 })) },
  ],
])('%s gives its points', async (_, value) => {
  expect(await pointsOf(json(value))).toEqual(['1 2', '3 4']);
});

test('records by key keep their keys, which can be the ids', async () => {
  const text = json({ A: at(1, 2), B: at(3, 4) });
  expect((await read(text)).items.map(({ data }) => data)).toEqual([{ key: 'A' }, { key: 'B' }]);
  expect((await read(text, { id: 'key', ids: 'string' })).items.map(({ id }) => id)).toEqual(['A', 'B']);
});

test('documents that follow one another stay records, whatever lists they hold', async () => {
  const text = [1, 3].map((n) => json({ ...at(n, n + 1), doors: [at(9, 9)] }, null, 1)).join('\n');
  expect(await pointsOf(text)).toEqual(['1 2', '3 4']);
});

test('several lists are named, and layer chooses one', async () => {
  const text = json({ data: { bikes: [at(1, 2)], docks: [at(3, 4)] } });
  await expect(read(text)).rejects.toThrow(/--layer: "data.bikes", "data.docks"/);
  for (const layer of ['data.docks', 'docks']) expect(await pointsOf(text, { layer })).toEqual(['3 4']);
  await expect(read(text, { layer: 'cars' })).rejects.toThrow('has no "cars" for --layer');
});

test('a way from Overpass is at its centre, however many nodes come first', async () => {
  const nodes = Array.from({ length: 300 }, () => ({ type: 'node', ...at(1, 2) }));
  expect((await pointsOf(json({ elements: [...nodes, { type: 'way', center: at(3, 4) }] })))[300]).toBe(
    '3 4',
  );
});

test('a long number keeps its digits, and a string its U+FEFF', async () => {
  const record =
    '{"x":1,"y":2,"cell":622236750694711297,"big":100000000000000000000,"s":"\ufeffa\\" 622236750694711297"}';
  const data = { cell: '622236750694711297', big: 1e20, s: '\ufeffa" 622236750694711297' };
  for (const text of [`[${record}]`, lines(2, () => record)])
    expect((await read(text)).items[0].data).toEqual(data);
});

test('a JSON text sequence is split at its separators', async () => {
  const text = `\x1e${json(at(1, 2))}\n\x1e${json(at(3, 4), null, 1)}\n`;
  expect(await pointsOf(text, {}, 5)).toEqual(['1 2', '3 4']);
  await expect(read(`${text}\x1e{"lat":\n`)).rejects.toThrow('line 6: the record is not valid JSON');
});

describe('Esri JSON', () => {
  const set = (geometries: unknown[], rest: object = {}) =>
    json({
      fields: [{ name: 'n' }],
      spatialReference: { wkid: 4326 },
      features: geometries.map((geometry, n) => ({ attributes: { n }, geometry })),
      ...rest,
    });

  test('gives points with their attributes, and skips the empty ones', async () => {
    expect(await read(set([{ x: 1, y: 2 }, { x: 'NaN', y: 'NaN' }, undefined]))).toMatchObject({
      items: [{ point: [1, 2], data: { n: 0 } }],
      metric: 'geographic',
      summary: expect.stringContaining('Esri JSON'),
    });
  });

  test('gives paths as lines, and each hole to the ring round it', async () => {
    expect(await readRoute(streamOf(set([{ paths: [path('0 0, 1 1')] }])))).toEqual(path('0 0, 1 1'));
    const [hole, west, east] = [
      '6 1, 7 1, 7 2, 6 1',
      '0 0, 0 4, 4 4, 4 0, 0 0',
      '5 0, 5 4, 9 4, 9 0, 5 0',
    ].map(path);
    const { features } = await readRegion(streamOf(set([{ rings: [hole, west, east] }])));
    expect(features[0].geometry.coordinates).toEqual([[west], [east, hole]]);
  });

  test('tells of an answer that the server cut short, and refuses curves', async () => {
    const { notices } = await read(set([{ x: 1, y: 2 }], { exceededTransferLimit: true }));
    expect(notices.join()).toContain('more features');
    await expect(read(set([{ curvePaths: [] }]))).rejects.toThrow('curves');
  });
});

describe('TopoJSON', () => {
  const topology = (objects: object, rest: object = {}) =>
    json({
      type: 'Topology',
      arcs: [path('175 -20, -175 -20, -175 -15, 175 -15, 175 -20')],
      objects,
      ...rest,
    });
  const sea = { type: 'Polygon', arcs: [[0]] };

  test('has its transform applied, and its ids and properties kept', async () => {
    const geometries = [
      { type: 'Point', coordinates: [2, 4], id: 7, properties: { n: 'a' } },
      { type: null },
    ];
    const transform = { scale: [0.5, 0.25], translate: [10, 50] };
    const { items } = await read(
      topology({ towns: { type: 'GeometryCollection', geometries } }, { transform }),
    );
    expect(items).toEqual([{ id: 7, point: [11, 51], data: { n: 'a' } }]);
  });

  test('is cut at the antimeridian unless told to keep', async () => {
    const typeOf = async (antimeridian?: 'keep') =>
      (await readRegion(streamOf(topology({ sea })), { antimeridian })).features[0].geometry.type;
    expect([await typeOf(), await typeOf('keep')]).toEqual(['MultiPolygon', 'Polygon']);
  });

  test('is euclidean if its numbers are no degrees', async () => {
    expect((await read(topology({ p: { type: 'Point', coordinates: [900, 500] } }))).metric).toBe(
      'euclidean',
    );
  });

  test('lists its objects, and names a missing arc', async () => {
    const text = topology({ sea, land: { type: 'Polygon', arcs: [[4]] } });
    await expect(read(text)).rejects.toThrow(/--layer: "sea", "land"/);
    expect((await read(text, { layer: 'sea' })).items).toHaveLength(1);
    await expect(read(text, { layer: 'land' })).rejects.toThrow('names an arc');
  });
});

test.each(['', ' ', 'GCS_WGS_1984'])('GeoJSON whose crs is named %j is in degrees', async (name) => {
  const features = [{ type: 'Feature', properties: {}, geometry: { type: 'Point', coordinates: [10, 50] } }];
  const crs = { type: 'name', properties: { name } };
  expect(await read(JSON.stringify({ type: 'FeatureCollection', crs, features }))).toMatchObject({
    metric: 'geographic',
    items: [{ point: [10, 50] }],
  });
});
