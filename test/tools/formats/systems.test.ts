/** The expected numbers are GDAL's, from `gdaltransform` or from the files of `npm run systems`. */
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { FORMATS } from '../../../tools/dev/systems/write.js';
import { readItems, readRegion, readRoute } from '../../../tools/formats/index.js';
import type { ReadOptions } from '../../../tools/formats/index.js';
import { isWgs84 } from '../../../tools/formats/projection/crs.js';

const SAMPLE = fileURLToPath(new URL('../../fixtures/systems.zip', import.meta.url));

const fileOf = (content: unknown) =>
  Readable.from([Buffer.from(typeof content === 'string' ? content : JSON.stringify(content))]);

async function read(contents: unknown[], options: ReadOptions = {}) {
  const notices: string[] = [];
  const stream = await readItems(contents.map(fileOf), {
    ...options,
    onNotice: (text) => notices.push(text),
  });
  const points = [];
  for await (const item of stream) points.push(item.point);
  return { points, notices, metric: stream.metric, crs: stream.crs };
}

const near = (point: number[], digits = 6) => point.map((value) => expect.closeTo(value, digits));
const member = (name?: string) => name && { type: 'name', properties: { name } };
const feature = (coordinates: number[], crs?: string) => ({
  type: 'Feature',
  geometry: { type: 'Point', coordinates },
  crs: member(crs),
});
const geoJson = (coordinates: number[], crs?: string) => ({
  type: 'FeatureCollection',
  crs: member(crs),
  features: [feature(coordinates)],
});

/** One place in three systems. */
const [DEGREES, ZONE_32, ZONE_33] = [
  [10, 50],
  [571666.4475, 5539109.8152],
  [141743.6322, 5550619.3753],
];
const GLOBE = { metric: 'geographic' } as const;
const WGS84_WKT =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';

test.each([
  ['EPSG-2044', 'its northing first'],
  ['EPSG-2046', 'axes to the west and south'],
  ['EPSG-2065', 'the meridian of Ferro'],
  ['EPSG-2136', 'feet'],
  ['EPSG-26194', 'grads'],
  ['EPSG-32661', 'a pole in its middle'],
  ['EPSG-4087', 'plate carrée'],
  ['EPSG-5698', 'heights'],
  ['ESRI-54024', 'no EPSG code'],
])('a point that GDAL wrote in %s, which has %s, comes back from every format', async (folder) => {
  const [start] = await readRoute(SAMPLE, { layer: `${folder}/start.json` });
  for (const file of Object.values(FORMATS)) {
    const route = await readRoute(SAMPLE, { layer: `${folder}/${file}`, ...GLOBE });
    expect(route, file).toEqual([near([...start], 5)]);
  }
});

describe('a system', () => {
  test.each([
    '25832',
    'epsg:25832',
    'ESRI:25832',
    'urn:ogc:def:crs:EPSG::25832',
    'urn:x-ogc:def:crs:EPSG:6.6:25832',
    'http://www.opengis.net/def/crs/EPSG/0/25832',
    'http://www.opengis.net/gml/srs/epsg.xml#25832',
    'urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783',
    'EPSG:5555',
    'ETRS89 / UTM zone 32N',
    '+proj=utm +zone=32 +datum=WGS84',
  ])('may be spelt %s', async (crs) => {
    expect(await read([geoJson(ZONE_32, crs)], GLOBE)).toMatchObject({
      points: [near(DEGREES)],
      notices: [],
    });
  });

  test.each([
    ['grads from Paris', 'EPSG:4807', [0.01499310081159, 54.277854706657187], [2.35, 48.85]],
    ['a code of letters', 'urn:ogc:def:crs:OGC:1.3:CRS83', [-100, 40], [-100, 40]],
    ['an old datum', 'EPSG:4301', [139.703225180419167, 35.59675332313612], [139.7, 35.6]],
    [
      'a rotated pole',
      '+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +o_lon_p=0 +lon_0=18 +datum=WGS84',
      [-5.78580123830285, -1.60580027542392],
      [9.2, 48.8],
    ],
    [
      'a shift of its own',
      'GEOGCS["G",DATUM["Own",SPHEROID["S",6378137,298.257223563],TOWGS84[0,100,0]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]',
      [0, 0],
      [(100 / 6378137 / Math.PI) * 180, 0],
    ],
  ])('of angles with %s is converted by default', async (_, crs, given, expected) => {
    expect(await read([geoJson(given, crs)])).toMatchObject({
      points: [near(expected)],
      metric: 'geographic',
    });
  });

  test.each([
    ['EPSG:4978', 'is geocentric'],
    ['EPSG:5783', 'has only heights'],
  ])('that is no map is refused for that: %s', async (crs, reason) => {
    await expect(read([geoJson([1, 2], crs)], GLOBE)).rejects.toThrow(reason);
    await expect(read(['x,y\n1,2\n'], { crs })).rejects.toThrow(reason);
  });

  test("may be named by the URN of GeoJSON's draft", async () => {
    const crs = { type: 'OGC', properties: { urn: 'urn:ogc:def:crs:EPSG::25832' } };
    expect((await read([{ ...geoJson(ZONE_32), crs }], GLOBE)).points).toEqual([near(DEGREES)]);
  });

  test('must be shared by collections of several lines that are joined end to end', async () => {
    const joined = (...parts: unknown[]) =>
      read([parts.map((part) => JSON.stringify(part, null, 1)).join('')]);
    const esri = (wkid: number) => ({
      features: [{ attributes: {}, geometry: { x: 5e5, y: 5e6 } }],
      spatialReference: { wkid },
    });
    const refusal = 'is in EPSG:25833, and the first in EPSG:25832';
    await expect(joined(geoJson(ZONE_32, 'EPSG:25832'), geoJson(ZONE_33, 'EPSG:25833'))).rejects.toThrow(
      refusal,
    );
    await expect(joined(esri(25832), esri(25833))).rejects.toThrow(refusal);
    expect((await joined(geoJson(DEGREES), geoJson(DEGREES, 'OGC:CRS84'))).points).toEqual([
      DEGREES,
      DEGREES,
    ]);
  });

  test.each([
    ['unknown code', 'EPSG:999999'],
    ['name that is only like one', 'Amers'],
    ['of Mars', 'IAU_2015:49900'],
    ['with no inverse', 'ESRI:53076'],
    ['cut short', WGS84_WKT.replace('GEOGCS', 'PROJCS["P",GEOGCS')],
    ['nested deeply', `{"a":${'['.repeat(20_000)}`],
  ])('is refused, and PROJ still works afterwards: %s', async (_, crs) => {
    await expect(read([geoJson([1, 2], crs)], GLOBE)).rejects.toThrow(
      /(is unknown|no way from.*); keep its units/,
    );
    expect((await read([geoJson(ZONE_33, 'EPSG:25833')], GLOBE)).points).toEqual([near(DEGREES)]);
  });

  test.each([
    [
      'no shift is known',
      WGS84_WKT.replaceAll('WGS_1984', 'Own').replace('6378137', '6378000'),
      [1, 2],
      'is not known',
    ],
    ['a grid is missing', 'EPSG:27700', [530000, 180000], 'about 2 m, for want of a grid'],
    ['its own grid is missing', '+proj=longlat +ellps=intl +nadgrids=own.gsb', [1, 2], 'is not known'],
    ['the shift is rough', 'EPSG:4301', [139.7, 35.6], 'about 9 m'],
    ['programs differ on its projection', 'ESRI:102034', [1e6, 1e6], 'gnomonic'],
    ['the place is far from its area', 'EPSG:25832', [500000, 100], 'far outside the area'],
  ])('gets one notice if %s', async (_, crs, point, text) => {
    const file = { ...geoJson(point, crs), features: [feature(point), feature(point)] };
    expect((await read([file], GLOBE)).notices).toEqual([expect.stringContaining(text)]);
  });

  test.each(['EPSG:4269', 'EPSG:4258', 'EPSG:8997'])(
    'that is as good as WGS 84 moves nothing: %s',
    async (crs) => {
      expect((await read([geoJson([-100, 40], crs)])).points).toEqual([near([-100, 40], 9)]);
    },
  );

  test('is left to PROJ unless it is plainly WGS 84', () => {
    const others = [
      WGS84_WKT.replace('"Greenwich",0.0', '"Paris",2.337'),
      WGS84_WKT.replace('0.0174532925199433', '0.0157079632679489'),
      WGS84_WKT.replace(']],PRIMEM', '],TOWGS84[0,0,4.5]],PRIMEM'),
      WGS84_WKT.replace('D_WGS_1984', 'D_WGS_1972'),
      `PROJCS["P",${WGS84_WKT}]`,
      'EPSG:43260',
    ];
    expect([WGS84_WKT, 'urn:ogc:def:crs:OGC:1.3:CRS84', 'EPSG:4326'].filter(isWgs84)).toHaveLength(3);
    expect(others.filter(isWgs84)).toEqual([]);
  });

  test('that is named after the features is refused if it would have moved them', async () => {
    const late = (crs: string) => ({
      type: 'FeatureCollection',
      features: Array(5000).fill(feature([139, 35])),
      crs,
    });
    await expect(read([late('EPSG:4301')])).rejects.toThrow('after its features');
    expect((await read([late('EPSG:4301')], { crs: 'EPSG:4301' })).points).toHaveLength(5000);
    expect((await read([late('EPSG:6668')])).points).toHaveLength(5000);
  });
});

test.each([
  ['EPSG:25832', [500000, 5e7]],
  ['EPSG:25832', [9e7, 5e6]],
  ['EPSG:3857', [1e9, 5e6]],
  ['ESRI:54009', [1.7e7, 8e6]],
])('a point off the map of %s is a wrong record: %j', async (crs, point) => {
  await expect(read([geoJson(point, crs)], GLOBE)).rejects.toThrow(
    'outside the area that the projection can map',
  );
});

test("Mercator's poles, and its map past the antimeridian, are no wrong records", async () => {
  const files = [geoJson([0, -238107693.26], 'EPSG:3857'), geoJson([21150703.25, 0], 'EPSG:3857')];
  expect((await read(files, GLOBE)).points).toEqual([near([0, -90]), near([-170, 0])]);
});

test("a point on a world map's outline is no wrong record", async () => {
  const { points } = await read([geoJson([17597073.4511882, -1986709.5081844], 'ESRI:54009')], GLOBE);
  expect(points).toEqual([near([180, -16.15])]);
});

describe('rows that name their own systems', () => {
  function ewkb(srid: number, [x, y]: number[]): string {
    const bytes = Buffer.from(`0101000020${'00'.repeat(20)}`, 'hex');
    bytes.writeUInt32LE(srid, 5);
    bytes.writeDoubleLE(x, 9);
    bytes.writeDoubleLE(y, 17);
    return bytes.toString('hex');
  }
  const rows: [number, number[]][] = [
    [25832, ZONE_32],
    [4326, DEGREES],
    [25833, ZONE_33],
  ];
  const lines = (header: string, line: (srid: number, point: number[]) => unknown) =>
    header +
    rows
      .map((row) => line(...row))
      .map((value) => (typeof value === 'string' ? value : JSON.stringify(value)))
      .join('\n');

  test.each([
    ['EWKT', lines('n,wkt\n', (srid, [x, y]) => `a,SRID=${srid};POINT(${x} ${y})`)],
    ['EWKT alone', lines('wkt\n', (srid, [x, y]) => `SRID=${srid};POINT(${x} ${y})`)],
    ['EWKB', lines('n,geom\n', (srid, point) => `a,${ewkb(srid, point)}`)],
    ['features', lines('', (srid, point) => feature(point, `EPSG:${srid}`))],
    ['collections', lines('', (srid, point) => geoJson(point, `EPSG:${srid}`))],
    [
      'geometries',
      lines('', (srid, coordinates) => ({
        geom: { type: 'Point', coordinates, crs: member(`EPSG:${srid}`) },
      })),
    ],
  ])('reach one system, as %s', async (_, file) => {
    expect(await read([file], GLOBE)).toMatchObject({ points: Array(3).fill(near(DEGREES)), notices: [] });
    expect(await read([file])).toMatchObject({ points: Array(3).fill(near(ZONE_32, 3)), crs: 'EPSG:25832' });
  });

  test('with an unknown one are wrong one by one', async () => {
    const errors: string[] = [];
    const file = 'n,wkt\na,SRID=4326;POINT(1 2)\nb,SRID=999999;POINT(1 2)\nc,SRID=0;POINT(3 4)\n';
    const { points } = await read([file], { onInvalid: ({ message }) => errors.push(message) });
    expect([points.flat(), errors]).toEqual([
      [1, 2, 3, 4],
      [expect.stringMatching(/line 3.*999999 is unknown/)],
    ]);
  });

  test("in GeoSPARQL have the authority's order of axes", async () => {
    const file = `n,wkt
      a,<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT(10 50)
      b,<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(50 10)
      c,<http://www.opengis.net/def/crs/EPSG/0/4258> Point(50 10)
      d,<http://www.opengis.net/def/crs/EPSG/0/25832> POINT(${ZONE_32.join(' ')})
      e,<http://www.opengis.net/def/crs/EPSG/0/3044> POINT(${ZONE_32.toReversed().join(' ')})
      f,POINT(10 50)`;
    expect(await read([file])).toMatchObject({ points: Array(6).fill(near(DEGREES)), notices: [] });
  });
});

describe('the option crs', () => {
  const table = `x,y\n${ZONE_32.join()}\n`;
  const crs = 'EPSG:25832';

  test('counts as if the file had named the system', async () => {
    expect(await read([table], { crs })).toMatchObject({ points: [near(DEGREES)], crs: undefined });
    expect(await read([table], { crs, metric: 'euclidean' })).toMatchObject({ points: [ZONE_32], crs });
    expect(await read([geoJson(ZONE_32)], { crs })).toMatchObject({ points: [ZONE_32], crs });
  });

  test("yields to a file's own system, and to longitudes and latitudes with a notice", async () => {
    const { points, notices } = await read([geoJson(ZONE_33, 'EPSG:25833'), 'lon,lat\n10,50\n'], {
      crs,
      ...GLOBE,
    });
    expect(points).toEqual([near(DEGREES), DEGREES]);
    expect(notices).toEqual([expect.stringContaining('not taken to be in EPSG:25832')]);
  });

  test('must be known, and needs two dimensions', async () => {
    await expect(read([table], { crs: 'EPSG:1', metric: 'euclidean' })).rejects.toThrow('that PROJ knows');
    await expect(read(['a,b,c\n1,2,3\n'], { crs, columns: ['a', 'b', 'c'] })).rejects.toThrow('3 dimensions');
  });
});

describe('on a plane', () => {
  test('further files are converted to the system of the first', async () => {
    const files = [
      geoJson(ZONE_32, 'EPSG:25832'),
      geoJson(ZONE_33, 'EPSG:25833'),
      geoJson(DEGREES),
      geoJson(DEGREES, 'OGC:CRS84'),
    ];
    expect(await read(files)).toMatchObject({ points: Array(4).fill(near(ZONE_32, 3)), notices: [] });
  });

  test('there is a notice if just one of two systems is known', async () => {
    const [named, bare] = [geoJson(ZONE_32, 'EPSG:25832'), `x,y\n${ZONE_33.join()}\n`];
    expect((await read([named, bare])).notices).toEqual([expect.stringContaining('taken as EPSG:25832')]);
    expect((await read([bare, named])).notices).toEqual([expect.stringContaining('are not converted')]);
    expect((await read([bare, bare])).notices).toEqual([]);
  });

  test.each([
    'Lat (°N),Long (°W)\n51.5,3.5',
    'lat,ns,lon,ew\n51.5,N,3.5,W',
    'latitudeE7,longitudeE7\n515000000,-35000000',
    'lat;lon\n51,500;-3,500',
    'x,y\n3.5W,51.5N',
  ])('degrees are read as on the globe before they are converted: %j', async (table) => {
    const { points } = await read([table], { metric: 'euclidean', targetCrs: 'EPSG:32630' });
    expect(points).toEqual([near([465293.7284, 5705547.6821], 3)]);
  });

  test('a region and a route are converted to targetCrs', async () => {
    const targetCrs = 'EPSG:25832';
    expect(await readRoute(fileOf(geoJson(DEGREES)), { targetCrs })).toEqual([near(ZONE_32, 3)]);
    const { features } = await readRegion(fileOf('wkt\nSRID=4326;POLYGON((10 50,11 50,11 51,10 50))\n'), {
      targetCrs,
    });
    expect(features[0].geometry.coordinates[0][0]).toEqual(near(ZONE_32, 3));
  });
});
