/** Under a heap of 256 MB, what is past a limit gets that limit's message. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as pathIn } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { open } from '../../../main.js';
import { exportLines } from '../../../tools/cli/export.js';
import { CLI } from '../../support/cli.js';
import { flatGeobuf, join, shapefile, u32, u8, xlsx } from './writers.js';

const folder = mkdtempSync(pathIn(tmpdir(), 'nearpage-heap-'));
afterAll(() => rmSync(folder, { recursive: true }));
const [INPUT, INDEX] = ['input', 'index.db'].map((name) => pathIn(folder, name));

function load(content): string {
  writeFileSync(INPUT, content);
  const args = ['--max-old-space-size=256', CLI, 'load', INDEX, INPUT, '--replace', '--shape', 'geometry'];
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  return stdout + stderr;
}

const many = (count, text, between = ',') => (text + between).repeat(count - 1) + text;
const feature = (vertices, properties = '{}') =>
  `{"type":"Feature","properties":${properties},"geometry":{"type":"LineString","coordinates":[${vertices}]}}`;
const placemark = (inside) => `<kml><Placemark>${inside}</Placemark></kml>`;
const attributes = (count) => Array.from({ length: count }, (_, i) => `a${i}="1"`).join(' ');
const LONG = '12.345678901234567';
const VERTICES = /1,?000,?000 vertices/;

test.each([
  ['GeoJSON', () => feature(many(2e6, '[1,2]')), VERTICES],
  ['GeoJSON of 76 MB', () => feature(many(2e6, `[${LONG},${LONG}]`)), VERTICES],
  ['JSON Lines', () => `${feature('[1,2],[3,4]')}\n${feature(many(8e6, '[1,2]'))}\n`, VERTICES],
  ['a record of many texts', () => `[{"x":1,"y":2,"a":[${many(2e6, `"${LONG}${LONG}"`)}]}]`, /16 MB/],
  [
    'a record of many keys',
    () => `[{"x":1,"y":2,${Array.from({ length: 3e6 }, (_, i) => `"key${i}":"value"`).join()}}]`,
    /16 MB/,
  ],
  ['WKT', () => `name,wkt\nŁódź,"LINESTRING (${many(3.5e6, '1 2')})"\n`, VERTICES],
  ['WKT of 76 MB', () => `name,wkt\nŁódź,"LINESTRING (${many(2e6, `${LONG} ${LONG}`)})"\n`, VERTICES],
  [
    'GeoJSON in a cell',
    () => `name\tshape\na\t{"type":"LineString","coordinates":[${many(4e6, '[1,2]')}]}\n`,
    VERTICES,
  ],
  ['hex WKB', () => `wkb\n${join(u8(1), u32(2, 2e6), Buffer.alloc(32e6)).toString('hex')}\n`, VERTICES],
  [
    'KML',
    () => placemark(`<LineString><coordinates>${many(8e6, '1,2', ' ')}</coordinates></LineString>`),
    VERTICES,
  ],
  [
    'a Shapefile',
    () => shapefile([join(u32(3), Buffer.alloc(32), u32(1, 4e6, 0), Buffer.alloc(64e6))]).shp,
    VERTICES,
  ],
  [
    'FlatGeobuf',
    () =>
      flatGeobuf([
        {
          geometry: { type: 'LineString', coordinates: Array(4e6).fill([1, 2]) },
          data: { name: 'a', size: 1 },
        },
      ]),
    VERTICES,
  ],
  ['a placemark of many elements', () => placemark('<a/>'.repeat(4e6)), /250,000 elements/],
  ['a tag of many attributes', () => placemark(`<a ${attributes(3e6)}/>`), /100,000 attributes/],
  ['many tags of attributes', () => placemark(`<a ${attributes(100)}/>`.repeat(8e4)), /250,000 elements/],
  ['a cell of a workbook', () => xlsx({ a: [['x'.repeat(4e7)]] }), /longer than 32 MB/],
  ['a header', () => `x,y,${many(1.5e6, 'column')}\n1,2\n`, /100,000 columns/],
  ['a row', () => `x,y\n1,2\n${many(5e6, 'ab')}\n`, /line 3: .*100,000 columns/],
])('%s past its limit is refused', { timeout: 60_000 }, (_, make, message) => {
  expect(load(make())).toMatch(new RegExp(`^error: .*${message.source}`));
});

// A name outside Latin-1 makes each character of its line take two bytes.
test.each([
  ['rows of WKT', () => `name,wkt\n${`Łódź,"LINESTRING (${many(1e6, `${LONG} ${LONG}`)})"\n`.repeat(3)}`, 3],
  [
    'JSON Lines',
    () =>
      `${feature('[1,2],[3,4]')}\n${feature(many(1e6, `[${LONG},${LONG},${LONG}]`), '{"name":"Łódź"}')}\n`,
    2,
  ],
])('%s with a million vertices each are loaded', { timeout: 60_000 }, (_, make, count) => {
  expect(load(make())).toMatch(`Loaded ${count} geometries`);
});

test('a geometry of a million vertices, exported as CSV, loads again', { timeout: 120_000 }, () => {
  const coordinates = Array.from({ length: 1e6 }, (_, i) => [
    170 * Math.sin(i / 1e5),
    80 * Math.cos(i / 1e5),
  ]);
  const index = open(':memory:', { shape: 'geometry', metric: 'geographic' });
  index.insert({ id: 1, geometry: { type: 'LineString', coordinates }, data: { name: 'Łódź' } });
  expect(load([...exportLines(index, 'csv')].join('\n'))).toMatch(/^Loaded 1 geometry/);
  const back = open(INDEX, { readonly: true });
  expect(JSON.stringify(back.get(1)) === JSON.stringify(index.get(1))).toBe(true);
  back.close();
});
