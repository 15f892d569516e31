/** The less usual kinds of Shapefile, workbook, Parquet and GeoPackage, each with its right value. */
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as pathIn } from 'node:path';
import { fileURLToPath } from 'node:url';
import Database from 'better-sqlite3';
import { geoInterpolate } from 'd3-geo';
import { afterAll, describe, expect, test } from 'vitest';
import { open } from '../../../main.js';
import { readItems } from '../../../tools/formats/index.js';
import { CLI } from '../../support/cli.js';
import { dataOf, path, read } from './reading.js';
import { dbf, f64, f64be, flatGeobuf, join, shape, shapefile, u32, u32be, u8, xlsx, zip } from './writers.js';

const folder = mkdtempSync(pathIn(tmpdir(), 'nearpage-misreads-'));
afterAll(() => rmSync(folder, { recursive: true }));

const sample = (name: string): string =>
  fileURLToPath(new URL(`../../fixtures/formats/${name}`, import.meta.url));
const bytesOf = (name: string): Buffer => readFileSync(sample(name));

describe('a Shapefile', () => {
  const withTable = (table, others = {}) =>
    zip({ 'a.shp': shapefile([shape(1, [[[1, 2]]])]).shp, 'a.dbf': table, ...others });
  const square = (from, to) =>
    path(`${from} ${from}, ${from} ${to}, ${to} ${to}, ${to} ${from}, ${from} ${from}`);
  const [land, lake, island] = [square(0, 9), square(1, 8), square(2, 7)];
  const turned = (ring) => ring.toReversed();

  test.each([
    ['as the format asks', [island, land, turned(lake)], [true, false, true]],
    ['all the other way', [lake, turned(land), turned(island)], [true, false, true]],
    ['all counterclockwise', [land, lake, island].map(turned), [true, false, true]],
    ['all clockwise', [land, lake], [true, true, true]],
  ])('with rings wound %s has its holes', async (_, rings, covered) => {
    const index = open(':memory:', { shape: 'geometry' });
    index.load((await read(shapefile([shape(5, rings)]).shp, { shape: 'geometry' })).items);
    expect([0.5, 1.5, 5].map((at) => index.containing([at, at]).length === 1)).toEqual(covered);
  });

  test('is read as its .shx says, and front to back if that points outside it', async () => {
    const points = [1, 2].map((x) => shape(1, [[[x, 0]]]));
    const xsOf = async ({ shp, shx }) =>
      (await read(zip({ 'a.shp': shp, 'a.shx': shx }))).items.map(({ point }) => point[0]);
    const edited = shapefile(points, [0, 1, 0]);
    edited.shp.writeDoubleLE(5, 112);
    expect(await xsOf(edited)).toEqual([1, 2]);
    const plain = shapefile(points);
    plain.shx.writeUInt32BE(5000, 100);
    expect(await xsOf(plain)).toEqual([1, 2]);
  });

  test.each([
    [0x1f, undefined, '9da264ab', 'Łódź'],
    [0x6b, undefined, '987a6d6972', 'İzmir'],
    [0x96, undefined, '8ae8e5e2', 'Киев'],
    [0, 'LDID/31', '9da264ab', 'Łódź'],
    [0xc8, 'System', 'a3f3649f', 'Łódź'],
    [0, 'System', '4bf66c6e', 'Köln'],
    [0, undefined, 'd09ad0b8d0b5d0', 'Кие'],
    [0, undefined, '436166e9', 'Café'],
    [0, undefined, '4d696c6c006f6c64', 'Mill'],
    [0, '28592', 'a3f364bc', 'Łódź'],
    [0x68, 'no such thing', '4d696c6c', 'Mill'],
  ])('with the language byte %i and the .cpg %s is decoded', async (language, cpg, hex, name) => {
    const table = dbf([['name', 'C', 8]], [[Buffer.from(hex, 'hex')]], { language });
    expect(await dataOf(withTable(table, cpg && { 'a.cpg': cpg }))).toEqual([{ name }]);
  });

  test.each([
    ['L', '1', true],
    ['L', 'True', true],
    ['L', 'n', false],
    ['N', 'nan', undefined],
    ['N', '-1.#IND', undefined],
  ])('reads a field of type %s that holds %s', async (type, text, value) => {
    expect((await dataOf(withTable(dbf([['v', type, 8]], [[text]]))))[0]?.v).toBe(value);
  });

  test('in an encoding that is not known is refused once that matters', async () => {
    await expect(read(withTable(dbf([['name', 'C', 1]], [[u8(0x87)]], { language: 0x68 })))).rejects.toThrow(
      /"cp895" is unknown/,
    );
  });

  test("has FoxPro's binary types and nulls, and a notice for its memos", async () => {
    const fields = [
      ['i', 'I', 4],
      ['b', 'B', 8],
      ['y', 'Y', 8],
      ['t', 'T', 8],
      ['none', 'I', 4, 2],
      ['v', 'V', 5],
      ['memo', 'M', 4],
      ['_NullFlags', '0', 1],
    ];
    const row = [
      u32(2 ** 32 - 7),
      f64(0.1),
      u32(123_400, 0),
      u32(2_451_545, 45_015_000),
      u32(0),
      join('ab  ', u8(2)),
      u32(8),
      u8(3),
    ];
    const { items, notices } = await read(withTable(dbf(fields, [row], { version: 0x30 })), {
      metric: 'euclidean',
    });
    expect(items[0].data).toEqual({ i: -7, b: 0.1, y: 12.34, t: '2000-01-01T12:30:15', v: 'ab' });
    expect(notices).toEqual([expect.stringContaining('left out "memo"')]);
  });

  test("has dBASE 7's long names and binary types", async () => {
    const fields = [
      ['a_name_of_some_length', '+', 4],
      ['i', 'I', 4],
      ['o', 'O', 8],
      ['less', 'O', 8],
    ];
    const row = [u32be(2 ** 31 + 5), u32be(2 ** 31 - 7), f64be(-2.5), f64be(-2.5).map((byte) => ~byte)];
    expect(await dataOf(withTable(dbf(fields, [row], { version: 4 })))).toEqual([
      { a_name_of_some_length: 5, i: -7, o: 2.5, less: -2.5 },
    ]);
  });
});

describe('a workbook', () => {
  const table = (cell) => [
    ['lon', 'lat', 'v'],
    [1, 2, cell],
  ];

  test.each([
    [[2134, '00000'], '02134'],
    [[21340001, '00000\\-0000'], '02134-0001'],
    [[2134, '[<=99999]00000;00000\\-0000'], '02134'],
    [[612345678, '0#" "##" "##" "##" "##'], '06 12 34 56 78'],
    [[12.5, '0.00 m'], 12.5],
    [[1200, 'USD #,##0'], 1200],
    [[1200, 'USD 0.00'], 1200],
    [[5, 'Standard'], 5],
    [[45474, 'yyyy-mm-dd 00:00'], '2024-07-01'],
    [[-18201, 14], '1850-03-01'],
    [[-0.25, 'yyyy-mm-dd hh:mm'], '1903-12-31T18:00:00', true],
    [[-0.25, 'h:mm'], '-06:00:00', true],
    [[2134.5, '00000'], 2134.5],
    [[2134, '#,##0.00 "days";[Red]-0'], 2134],
    [[2134, '0.00E+00'], 2134],
    [[1.510416666666667, '[hh]:mm:ss'], '36:15:00'],
    [[1.510416666666667, 46], '36:15:00'],
    [[0.3958333333333333, 21], '09:30:00'],
    [[0.3958333333333333, 'h:mm AM/PM'], '09:30:00', true],
    [[61.5 / 86_400, 'mm:ss.0'], '00:01:01.500'],
    [[45474, 14], '2024-07-01'],
    [[45474.52, '[$-409]d/m/yy h:mm;@'], '2024-07-01T12:28:48'],
    [[44012, 'mmm yyyy'], '2024-07-01', true],
    [[59, 14], '1900-02-28'],
    ['<c t="d"><v>2024-07-01T12:30:15</v></c>', '2024-07-01T12:30:15'],
    ['<c t="b"><f>A1</f><v>0</v></c>', false],
    ['<c t="e"><v>#N/A</v></c>', undefined],
    ['<c t="s"><v>0</v></c>', 'a\rb c'],
  ])('reads the cell %j', async (cell, value, date1904 = false) => {
    const texts = '<si><r><t>a_x000D_b </t></r><r><t>c</t></r><rPh><t>no</t></rPh></si>';
    expect((await dataOf(xlsx({ a: table(cell) }, { date1904, texts })))[0]?.v).toBe(value);
  });

  test('needs no choice if one sheet that is shown has coordinates', async () => {
    const sheets = { notes: [['Checked in spring']], chart: null, '.old': table('old'), now: table('new') };
    expect(await dataOf(xlsx(sheets))).toEqual([{ v: 'new' }]);
    expect(await dataOf(xlsx(sheets), { layer: '.old' })).toEqual([{ v: 'old' }]);
    await expect(read(xlsx({ ...sheets, more: table(1) }))).rejects.toThrow(/--layer: "now", "more"$/);
  });

  test('may have units, totals, and text with decimal commas', async () => {
    const rows = [
      ['name', 'lon', 'lat'],
      ['-', 'deg', 'deg'],
      ['a', '1,5', '2,25'],
      ['b', 3, 4],
      ['Sum', 4.5, 6.25],
    ];
    const { items, notices } = await read(xlsx({ rows }));
    expect(items.map(({ point }) => point)).toEqual(path('1.5 2.25, 3 4'));
    expect(notices.join()).toMatch(/row 2, which holds the units.*row 5, which holds the totals/);
  });

  test.each([
    ['<c><f>1+1</f><v/></c>', [expect.stringContaining('no stored result count as empty, first in row 2')]],
    ['<c t="str"><f>""</f><v/></c>', []],
  ])('tells of a formula only if it was never computed: %s', async (cell, notices) => {
    expect((await read(xlsx({ a: [...table(cell), [3, 4, cell]] }))).notices).toEqual(notices);
  });

  test('keeps a late cell beside its table', async () => {
    const rows = [...table(1), ...Array(3000).fill([1, 2]), [1, 2, '<c r="E3003"><v>9</v></c>']];
    expect((await dataOf(xlsx({ rows }))).at(-1)).toEqual({ 5: 9 });
  });
});

describe('FlatGeobuf', () => {
  const feature = { geometry: { type: 'Point', coordinates: [1, 2] }, data: { name: 'a', size: 3 } };

  test("is refused if a feature's own columns are not the header's", async () => {
    expect(await dataOf(flatGeobuf([{ ...feature, names: ['name', 'size'] }]))).toEqual([feature.data]);
    await expect(read(flatGeobuf([{ ...feature, names: ['kind', 'size'] }]))).rejects.toThrow(
      /could not be decoded: features with columns of their own/,
    );
  });
});

describe('Parquet', () => {
  test('keeps every digit of a time, and gives none a zone that it lacks', async () => {
    expect(await dataOf(bytesOf('times.parquet'))).toEqual([
      {
        local: '2024-07-01T12:30:15.123456',
        early: '1969-12-31T23:59:59.999999999',
        instant: '2024-07-01T12:30:15.123456Z',
        visits: [{ at: '2024-07-01T12:30:15.123' }, null],
        opens: { mon: '09:30:00' },
      },
    ]);
  });

  test.each(['runs', 'deltas'])('gives the values of %s.parquet', async (name) => {
    const expected = Array.from({ length: 40 }, (_, i) => ({
      id: i + 1,
      point: [i % 3, i * i],
      data: {
        name: i % 7 ? `stop ${Math.floor(i / 9)}` : undefined,
        open: i > 20,
        lines: [0, 1].slice(0, i % 3),
      },
    }));
    expect((await read(bytesOf(`${name}.parquet`))).items).toEqual(expected);
  });

  test('gives empty lists of structs, and a column of nulls under LZ4', async () => {
    const expected = Array.from({ length: 300 }, (_, i) => ({
      stops: Array(i % 3 === 2 ? 1 : 0).fill({ at: i, name: 'a' }),
    }));
    expect(await dataOf(bytesOf('sparse.parquet'))).toEqual(expected);
  });

  test('with spherical edges follows the arcs within 10 m', async () => {
    const index = open(':memory:', { shape: 'geometry', metric: 'geographic' });
    index.load((await read(bytesOf('arcs.parquet'), { shape: 'geometry' })).items);
    for (const ends of [path('-74 40.7, 2.5 49'), path('150 -30, -150 30')]) {
      const distances = Array.from(
        { length: 301 },
        (_, i) => index.nearest(geoInterpolate(...ends)(i / 300))[0].distance,
      );
      expect(Math.max(...distances)).toBeLessThan(10);
    }
    expect(index.nearest([-38.8, 52])[0].distance).toBeCloseTo(33_900, -2);
    expect(index.count([-10, -40, 10, 30])).toBe(0);
  });

  /** A file whose footer has some bytes of Thrift in place of others. */
  function edited(name, from, to) {
    const bytes = bytesOf(name);
    const at = bytes.lastIndexOf(from, undefined, 'latin1');
    const footer = bytes.readUInt32LE(bytes.length - 8) + to.length - from.length;
    expect(at).toBeGreaterThan(0);
    return join(
      bytes.subarray(0, at),
      Buffer.from(to, 'latin1'),
      bytes.subarray(at + from.length, -8),
      u32(footer),
      'PAR1',
    );
  }

  test('with a column of intervals gives the others, and a notice', async () => {
    // A schema element's converted type is field 6, and INTERVAL is 21.
    const { items, notices } = await read(edited('runs.parquet', '\x18\x04open\0', '\x18\x04open\x25\x2a\0'));
    expect(items[1].data).toEqual({ name: 'stop 0', lines: [0] });
    expect(notices).toEqual([expect.stringContaining('left out "open"')]);
  });

  test("loads though its footer understates a column's size, as some writers do", async () => {
    const bytes = bytesOf('runs.parquet');
    // After the name come the codec, 40 values, and the two sizes.
    const start = '\x18\x01y\x15\0\x16\x50\x16';
    const sizes = bytes
      .toString('latin1')
      .substr(bytes.lastIndexOf(start, undefined, 'latin1'), start.length + 2);
    expect((await read(edited('runs.parquet', sizes, `${start}\x02`))).items).toHaveLength(40);
  });

  test('with a run of a billion values is refused', async () => {
    const bytes = bytesOf('runs.parquet');
    // The first page's levels of definition: two bytes, for 40 ones.
    bytes.write('\xfe\xff\xff\xff\x07', bytes.indexOf('\x02\0\0\0\x50\x01', 0, 'latin1') + 4, 'latin1');
    await expect(read(bytes)).rejects.toThrow(/damaged.*run of an impossible length/);
  });

  test.each([
    ['places.parquet', /Loaded 3 points/],
    ['utm.parquet', /error: .*ZSTD, which needs WebAssembly/],
  ])('without WebAssembly, %s loads or says why not', (name, message) => {
    const args = [
      '--jitless',
      CLI,
      'load',
      pathIn(folder, `${name}.db`),
      sample(name),
      '--metric',
      'euclidean',
    ];
    const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect(stdout + stderr).toMatch(message);
  });
});

describe('a GeoPackage', () => {
  function changed(sql) {
    const own = mkdtempSync(pathIn(folder, 'gpkg-'));
    copyFileSync(sample('both.gpkg'), pathIn(own, 'a.gpkg'));
    return { own, file: pathIn(own, 'a.gpkg'), db: new Database(pathIn(own, 'a.gpkg')).exec(sql) };
  }
  const fieldOf = async (file, name) => {
    const values = [];
    for await (const { data } of await readItems(file, { layer: 'places' })) values.push(data[name]);
    return values;
  };

  test('has its generated columns', async () => {
    const { file, db } = changed('ALTER TABLE places ADD twice AS (2 * fid)');
    db.close();
    expect(await fieldOf(file, 'twice')).toEqual([2, 4, 6]);
  });

  test('names a curve inside a collection as such', async () => {
    const collection = join(
      'GP',
      u8(0, 1),
      u32(4326),
      u8(1),
      u32(7, 1),
      u8(1),
      u32(8, 3),
      f64(0, 0, 1, 1, 2, 0),
    );
    const { file, db } = changed(`UPDATE places SET geom = x'${collection.toString('hex')}'`);
    db.close();
    await expect(fieldOf(file, 'title')).rejects.toThrow(/curves and surfaces are not read/);
  });

  test('in WAL mode is read with its log, and nothing is left beside it', async () => {
    const { own, file, db } = changed("PRAGMA journal_mode = WAL; UPDATE places SET title = 'new'");
    expect(await fieldOf(file, 'title')).toEqual(['new', 'new', 'new']);
    for (const ending of ['', '-wal']) copyFileSync(file + ending, pathIn(own, `crashed.gpkg${ending}`));
    db.close();
    for (const name of ['a.gpkg', 'crashed.gpkg'])
      expect(await fieldOf(pathIn(own, name), 'title')).toEqual(['new', 'new', 'new']);
    expect(readdirSync(own).sort()).toEqual(['a.gpkg', 'crashed.gpkg', 'crashed.gpkg-wal']);
  });

  test('that needs a function of its writer is not called damaged', async () => {
    const { file, db } = changed(
      "CREATE VIEW v AS SELECT ST_X(geom) AS x FROM places; INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')",
    );
    db.close();
    await expect(readItems(file, { layer: 'v' })).rejects.toThrow(
      /a.gpkg could not be decoded: no such function: ST_X/,
    );
  });
});
