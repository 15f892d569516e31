/** Untidy but ordinary KML, GPX, tables and WKT, each with its right value. */
import { describe, expect, test } from 'vitest';
import { cutAtAntimeridian, open } from '../../../main.js';
import { dataOf, path, read } from './reading.js';
import { wkb } from './writers.js';

const geometriesOf = async (content) =>
  (await read(content, { shape: 'geometry' })).items.map(({ geometry }) => geometry);

describe('KML', () => {
  const POINT = '<Point><coordinates>10,50</coordinates></Point>';
  const kml = (inside, before = '') =>
    `<kml><Document>${before}<Placemark>${inside}</Placemark></Document></kml>`;
  const line = (tuples) => kml(`<LineString><coordinates>${tuples}</coordinates></LineString>`);

  test.each([
    '1,2,0 3,4,0, 5,6,0',
    '1,2, 3,4, 5,6,',
    '1,2,0,3,4,0,5,6,9',
    '1, 2, 0, 3, 4, 0, 5, 6, 0',
    '1,2 ,3,4 5,6',
    '1,2,9,9 3,4,9,9 5,6,9,9',
    '1,2,,3,4,,5,6,0',
  ])('the coordinates %s are three vertices', async (tuples) => {
    expect((await geometriesOf(line(tuples)))[0].coordinates).toEqual(path('1 2, 3 4, 5 6'));
  });

  test.each([
    [line('1,2,3,4,5,6'), /not clear where the tuples/],
    [kml('<Point><coordinates>10,5,50,2</coordinates></Point>'), /no decimal comma/],
    [kml('<Point><coordinates>10,5, 50,2</coordinates></Point>'), /no decimal comma/],
    [line('1,2 3,4</coordinates><coordinates>5,6'), /2 lists of coordinates/],
  ])('coordinates in doubt are refused: %#', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  test('keeps every word of text with markup', async () => {
    const text =
      '<name>H<sub>2</sub>O</name><description>Open <b>daily</b> from 9<br/>to 5<p><name>or</name></p>not</description>';
    const field = '<ExtendedData><Data name="a"><value>x <i>y</i></value></Data></ExtendedData>';
    expect(await dataOf(kml(text + field + POINT))).toEqual([
      { name: 'H2O', description: 'Open daily from 9 to 5 or not', a: 'x y' },
    ]);
  });

  test('keeps both values of a name that comes twice', async () => {
    const fields = ['name', 'a', 'a', 'folder'].map(
      (name, i) => `<Data name="${name}"><value>v${i}</value></Data>`,
    );
    const text = `<Folder><name>F</name><Placemark><ExtendedData>${fields.join('')}</ExtendedData><name>Mill</name>${POINT}</Placemark></Folder>`;
    expect(await dataOf(text)).toEqual([
      { name: 'Mill', name_2: 'v0', a: 'v1', a_2: 'v2', folder: 'v3', folder_2: 'F' },
    ]);
  });

  test.each([
    ['#a', '1.10'],
    ['doc.kml#b', 1.1],
    ['#lost', '1.10'],
  ])('data of the schema %s has its type', async (url, code) => {
    const schemas =
      '<Schema id="a"><SimpleField name="code" type="string"/></Schema><Schema id="b"><SimpleField name="code" type="xsd:double"/></Schema>';
    const data = `<ExtendedData><SchemaData schemaUrl="${url}"><SimpleData name="code">1.10</SimpleData></SchemaData></ExtendedData>`;
    expect(await dataOf(kml(data + POINT, schemas))).toEqual([{ code }]);
  });

  test("keeps extended data in a writer's own XML", async () => {
    const own =
      '<c:name>b</c:name><c:car><c:Model>T</c:Model><c:seats>2</c:seats></c:car><c:note>x <b>y</b></c:note>';
    expect(await dataOf(kml(`<name>a</name><ExtendedData>${own}</ExtendedData>${POINT}`))).toEqual([
      { name: 'a', name_2: 'b', Model: 'T', seats: 2, note: 'x y' },
    ]);
  });

  test('has the placemarks that an old schema declares, and a notice for other shapes', async () => {
    const fields = '<SimpleField name="n" type="int"/><SimpleField name="open" type="bool"/>';
    const places = ['yes', '0', 'maybe'].map((open) => `<S><n>4</n><open>${open}</open>${POINT}</S>`);
    const others = `<T>${POINT}</T><PhotoOverlay>${POINT}</PhotoOverlay>`;
    const { items, notices } = await read(
      `<kml><Schema name="S" parent="Placemark">${fields}</Schema>${places.join('')}${others}</kml>`,
    );
    expect(items.map(({ data }) => data)).toEqual([true, false, 'maybe'].map((open) => ({ n: 4, open })));
    expect(notices).toEqual(['f: left out 1 shape outside any placemark']);
  });

  const [land, lake, island] = ['0 0, 0 9, 9 9, 0 0', '1 5, 1 7, 3 7, 1 5', '20 0, 21 0, 21 1, 20 0'].map(
    path,
  );
  const polygon = (...rings) =>
    `<Polygon>${rings.map((ring) => `<outerBoundaryIs><LinearRing><coordinates>${ring.join(' ')}</coordinates></LinearRing></outerBoundaryIs>`).join('')}</Polygon>`;
  test.each([
    ['outer rings apart', polygon(land, island), 'MultiPolygon', [[land], [island]]],
    ['an outer ring in another', polygon(land, [], lake), 'Polygon', [land, lake]],
    ['a MultiPolygon', `<MultiPolygon>${polygon(land)}</MultiPolygon>`, 'MultiPolygon', [[land]]],
  ])('may have %s', async (_, inside, type, coordinates) => {
    expect(await geometriesOf(kml(inside))).toEqual([{ type, coordinates }]);
  });

  test('keeps a placemark after stray markup in its folder', async () => {
    expect((await read(kml(POINT, 'Title<br/>'))).items).toHaveLength(1);
  });

  test('may be a lone placemark', async () => {
    expect((await read(`<?xml version="1.0"?>\n<Placemark>${POINT}</Placemark>`)).items).toEqual([
      { id: 1, point: [10, 50] },
    ]);
  });
});

test('GPX keeps each link, each repeated extension and each word', async () => {
  const links = '<link href="a"><text>A</text></link><link href="b"><text>B</text></link>';
  const rest = '<desc>Open <b>daily</b> now</desc><extensions><g:tag>x</g:tag><g:tag>y</g:tag></extensions>';
  expect(await dataOf(`<gpx><wpt lat="1" lon="2">${links}${rest}</wpt></gpx>`)).toEqual([
    {
      link: 'a',
      link_text: 'A',
      link_2: 'b',
      link_2_text: 'B',
      desc: 'Open daily now',
      tag: 'x',
      tag_2: 'y',
    },
  ]);
});

test('GPX keeps each word of an extension with markup', async () => {
  const extension = '<g:note>Open<br/>from <b>9</b> to 5</g:note><g:size> <a>1</a> <b>2</b> </g:size>';
  expect(await dataOf(`<gpx><wpt lat="1" lon="2"><extensions>${extension}</extensions></wpt></gpx>`)).toEqual(
    [{ note: 'Open from 9 to 5', a: 1, b: 2 }],
  );
});

describe('a table', () => {
  test.each([
    'n,wkt\na,POINT(10 50)^^geo:wktLiteral',
    'n,wkt\na,"""<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(50 10)""^^geo:wktLiteral"',
    '?n\t?wkt\n"a"\t"Point(10 50)"^^<http://www.opengis.net/ont/geosparql#wktLiteral>',
  ])("may have GeoSPARQL's literals with their type: %j", async (text) => {
    expect((await read(text)).items[0].point).toEqual([10, 50]);
  });

  test('leaves out a row of totals, and no place that is called so', async () => {
    const { items, notices } = await read(
      'id,name,lon,lat\n1,a,1.5,2\n2,Total,3,4\n3,b,4.5,6\nTotal,,9,12\n',
    );
    expect(items.map(({ id, data }) => id + data.name)).toEqual(['1a', '2Total', '3b']);
    expect(notices).toEqual(['f: left out line 5, which holds the totals']);
  });

  test.each([
    ['lat,lon,n\n50.5,10.5,"1,200"\n50.25,12.5,870\n', [1200, 870]],
    ['x;y;n;share\n1;2;1,200;0.25\n1;2;870;1\n', [1200, 870]],
    ['x,y,n\n1,2,"1,200"\n1,2,870\n', ['1,200', 870]],
    ['lat,lon,n\n50.5,10.5,"1,200"\n50.25,12.5,"4,17"\n', ['1,200', '4,17']],
    ['lat,lon,n\n50.5,10.5,"100,200,300"\n50.25,12.5,"100,200"\n', ['100,200,300', '100,200']],
  ])('has thousands only where its decimal points and the column show it: %j', async (text, values) => {
    expect((await dataOf(text)).map(({ n }) => n)).toEqual(values);
  });

  test.each([
    ['LAT N/S,LON E/W\n12.5S,45.25E\n', [45.25, -12.5]],
    ['Latitude_NS,Longitude_EW\n-12.5,45.25\n', [45.25, -12.5]],
    ['Lat (°N),Long (°W)\n12.5,45.25\n', [-45.25, 12.5]],
    ['Lat (°N),Long (°W)\n12.5,-45.25\n', [-45.25, 12.5]],
    ['lat deg south,lon deg east\n12.5,45.25\n', [45.25, -12.5]],
  ])('may name hemispheres in its header: %j', async (text, point) => {
    expect((await read(text)).items[0].point).toEqual(point);
    expect((await read(text, { x: '2', y: '1' })).items[0].point).toEqual(point);
  });
});

describe('empty parts and altitudes', () => {
  test.each([
    ['MULTIPOINT (EMPTY, (1 2))', path('1 2')],
    ['MULTIPOINT (1 2, EMPTY, (3 4))', path('1 2, 3 4')],
    ['MULTILINESTRING ((1 2, 3 4), EMPTY)', [path('1 2, 3 4')]],
    ['MULTIPOLYGON (EMPTY, ((0 0, 4 0, 4 4, 0 0), EMPTY))', [[path('0 0, 4 0, 4 4, 0 0')]]],
    ['POINT Z (1 2 NaN)', [1, 2]],
    ['LINESTRING ZM (1 2 nan -inf, 3 4 5 NULL)', path('1 2, 3 4')],
    [
      wkb({
        type: 'MultiPoint',
        coordinates: [
          [NaN, NaN],
          [1, 2],
        ],
      }).toString('hex'),
      path('1 2'),
    ],
  ])('are dropped from %s', async (text, coordinates) => {
    expect((await geometriesOf(`name,shape\na,"${text}"\n`))[0].coordinates).toEqual(coordinates);
  });

  const ring = path('170 0, 190 0, 190 4, 170 0');
  test.each([
    ['MultiPolygon', [[], [ring, []], [[]]], [[ring]]],
    ['MultiLineString', [[], ring], [ring]],
    ['MultiPoint', [[], [175, 0, NaN]], [[175, 0]]],
  ])('are dropped from a %s that a program gives', (type, given, coordinates) => {
    const index = open(':memory:', { shape: 'geometry' });
    index.insert({ id: 1, geometry: { type, coordinates: given } });
    index.insert({ id: 2, geometry: cutAtAntimeridian({ type, coordinates: given }) });
    expect(index.get(1).geometry).toEqual({ type, coordinates });
    expect(index.get(2).geometry).toEqual(cutAtAntimeridian({ type, coordinates }));
    expect(index.count({ type, coordinates: given })).toBe(2);
  });
});
