/** Values of Parquet that its decoder would change or refuse. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dataOf, read } from './reading.js';

const LOOSE = readFileSync(new URL('../../fixtures/formats/loose.parquet', import.meta.url));
const column = async (name: string, bytes = LOOSE, options = {}) =>
  (await dataOf(bytes, options)).map((data) => data[name]);

test('a decimal that a double cannot hold is rounded with a notice, or kept as text', async () => {
  const options = { shape: 'geometry', metric: 'euclidean' } as const;
  expect(await column('sum')).toEqual([-12345678901234568, 0.05]);
  expect((await read(LOOSE, options)).notices).toContainEqual(expect.stringMatching(/rounded.* "sum"/));
  expect(await column('sum', LOOSE, { text: ['sum'] })).toEqual(['-12345678901234567.089', '0.05']);
});

test('a column of JSON keeps its long integers, and what is no JSON as text', async () => {
  expect(await column('json')).toEqual([{ cell: '617700169958293503' }, 'oops']);
});

test('a map with compound keys is left out with a notice', async () => {
  const { items, notices } = await read(LOOSE);
  expect(items[0].data).not.toHaveProperty('grid');
  expect(notices).toContainEqual(expect.stringContaining('left out "grid"'));
});

test('an enumeration is text', async () => {
  // Arrow cannot write one, so the annotations of a string are replaced.
  const bytes = Buffer.from(LOOSE);
  const at = bytes.indexOf('kind\x25\x00\x4c\x1c');
  expect(at).toBeGreaterThan(0);
  bytes.write('kind\x25\x08\x4c\x4c', at);
  expect(await column('kind', bytes)).toEqual(['cafe', 'bar']);
});

test("GeoArrow's empty points are dropped, and a blank system names none", async () => {
  const { items, metric } = await read(LOOSE, { shape: 'geometry' });
  expect([items[0].geometry.coordinates, metric]).toEqual([[[1, 2]], 'euclidean']);
});
