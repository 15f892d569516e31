import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { open } from '../../../main.js';
import type { Item, ItemId, OpenOptions, Shape } from '../../../main.js';
import { exportLines } from '../../../tools/cli/export.js';
import type { ExportFormat } from '../../../tools/cli/export.js';
import { compareIds } from '../../support/oracle.js';
import { read } from '../formats/reading.js';

type AnyItem = Item<unknown, Shape, ItemId>;

function exported(items: AnyItem[], options: OpenOptions, format: ExportFormat): string {
  const index = open<unknown, Shape, ItemId>(':memory:', options);
  index.load(items);
  const text = [...exportLines(index, format)].join('\n');
  index.close();
  return text;
}

async function expectRoundTrip(items: AnyItem[], options: OpenOptions, format: ExportFormat) {
  const { ids, ...space } = options;
  const back = await read(exported(items, options, format), { ids });
  const asJson = (list: AnyItem[]) =>
    JSON.parse(JSON.stringify(list.toSorted((a, b) => compareIds(a.id, b.id))));
  expect(asJson(back.items)).toEqual(asJson(items));
  expect(back).toMatchObject({ metric: 'euclidean', shape: 'point', dimensions: 2, ...space });
}

const AWKWARD = [
  '',
  ' a ',
  '00501',
  '12',
  '1,234',
  'true',
  'null',
  '=1+1',
  "'=1",
  "'",
  '\'"a"',
  '[1]',
  'a\r\nb',
  'a\nb',
  '\x1b[2J',
  '# a',
  '"',
  'NA',
  'POINT (1 2)',
];
const NAMES = [
  'id',
  'ID',
  'lat',
  'lon',
  'x',
  'Y',
  'latitude',
  'stop_lat',
  'stop_lon',
  'axis_3',
  'west',
  'data',
  'data:',
  'metric',
  '__proto__',
];
const text = fc.oneof(
  fc.constantFrom(...AWKWARD),
  fc.string({ unit: 'binary', maxLength: 4 }),
  fc.string({ maxLength: 4 }),
);
const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }));
const fields = fc
  .array(fc.tuple(fc.oneof(fc.constantFrom(...NAMES), text), value), { maxLength: 6 })
  .map(Object.fromEntries);
const data = fc.oneof({ arbitrary: fields, weight: 4 }, value, fc.constant(undefined));

describe.each(['csv', 'geojson', 'jsonl'] as const)('what is exported as %s', (format) => {
  test.each<OpenOptions>([
    { metric: 'geographic' },
    { metric: 'euclidean' },
    { metric: 'geographic', shape: 'box' },
    { shape: 'box' },
    { ids: 'string' },
    { ids: 'string', metric: 'geographic', shape: 'box' },
    ...(format === 'geojson'
      ? []
      : [{ dimensions: 1 }, { dimensions: 3 }, { dimensions: 3, shape: 'box' as const }]),
  ])('is read back as the same items, with %j', async (options) => {
    const { dimensions = 2, shape } = options;
    const point = fc.array(fc.double({ min: -89, max: 89, noNaN: true }), {
      minLength: dimensions,
      maxLength: dimensions,
    });
    const item = fc
      .record({
        id: options.ids === 'string' ? text.filter((id) => id !== '') : fc.maxSafeNat(),
        point,
        data,
      })
      .map(({ id, point, data }): AnyItem =>
        shape === 'box' ? { id, box: [...point, ...point.map((min) => min + 1)], data } : { id, point, data },
      );
    const items = fc.uniqueArray(item, { selector: ({ id }) => id, minLength: 1, maxLength: 5 });
    await fc.assert(
      fc.asyncProperty(items, (list) => expectRoundTrip(list, options, format)),
      { seed: 7, numRuns: options.ids === 'string' ? 100 : 25 },
    );
  });
});

test.each(['csv', 'geojson'] as const)('an empty index is read back from %s', async (format) => {
  await expectRoundTrip([], { metric: 'geographic' }, format);
});

test('a CSV holds no formula and no control character, and plain values stay plain', () => {
  const data = {
    '=head': '=1+1',
    b: '@SUM(A1)',
    c: -5,
    d: '\x1b[2J\x9b',
    e: "'s-Hertogenbosch",
    f: 'a;=1',
    long_name: '00501',
  };
  expect(exported([{ id: 1, point: [-2, 3], data }], {}, 'csv').split('\n')).toEqual([
    "id,x,y,'=head,b,c,d,e,f,long_name",
    `1,-2,3,'=1+1,'@SUM(A1),-5,"'""\\u001b[2J\\u009b""",'s-Hertogenbosch,"a;=1",00501`,
  ]);
});
