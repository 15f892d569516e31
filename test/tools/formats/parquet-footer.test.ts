/** Wrong lengths and counts in a Parquet footer. A stall fails a test by its timeout, and a runaway allocation by ending its process. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { NearpageError } from '../../../errors.js';
import { world } from '../../support/world.js';
import { read } from './reading.js';
import { join, u32 } from './writers.js';

function partsOf(name: string): [pages: Buffer, footer: Buffer] {
  const bytes = readFileSync(new URL(`../../fixtures/formats/${name}.parquet`, import.meta.url));
  const start = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
  return [bytes.subarray(0, start), bytes.subarray(start, -8)];
}

const fileOf = (pages, footer, length = footer.length) =>
  join(pages, footer, u32(length), Buffer.from('PAR1'));
const varint = (n: number): number[] => (n < 128 ? [n] : [128 + (n % 128), ...varint(Math.floor(n / 128))]);

/** Thrift for a footer with these elements as its schema, and no rows. */
const withSchema = (...elements: number[][]) => [
  0x29,
  0xfc,
  ...varint(elements.length),
  ...elements.flat(),
  0x16,
  0,
  0x19,
  0x0c,
  0,
];
const group = (children: number) => [0x48, 1, 0x61, 0x15, ...varint(2 * children), 0];

test.each([
  ['a list of 30 million', [0x19, 0xfc, ...varint(3e7), 0], /passes its end/],
  // As a signed number the length is -7, which leads back to the field's start.
  ['a text of a negative length', [0x08, 2, ...varint(2 ** 32 - 7), 0], /passes its end/],
  ['a number without an end', [0x16, ...Array(1e6).fill(0xff), 1, 0], /too long/],
  ['structs inside each other', Array(1e5).fill(0x1c), /nested too deeply/],
  ['no schema', [0], /lacks a part/],
  ['too many columns', withSchema(group(2 ** 30), group(0)), /counts more columns/],
  ['groups inside each other', withSchema(...Array(2e4).fill(group(1)), group(0)), /nested too deeply/],
  ['a decimal of 2^29 places', withSchema(group(1), [0x48, 1, 0x61, 0x35, ...varint(2 ** 30), 0]), /scale/],
])('a footer with %s is refused', async (_, footer, message) => {
  await expect(read(fileOf(partsOf('runs')[0], Buffer.from(footer)))).rejects.toThrow(
    new RegExp(`^f is damaged or cut short: its footer .*${message.source}`),
  );
});

test('a footer cannot be longer than its file', async () => {
  await expect(read(fileOf(...partsOf('runs'), 2 ** 31))).rejects.toThrow(/footer is longer than the file/);
});

test("a page's header is checked in the same way", async () => {
  const [pages, footer] = partsOf('runs');
  pages.set([0x08, 2, ...varint(2 ** 32 - 7)], 6);
  await expect(read(fileOf(pages, footer))).rejects.toThrow(/damaged.*a page of column .* passes its end/);
});

test.each(['runs', 'native', 'exact'])(
  'a huge number anywhere in the footer of %s.parquet gives items or a refusal',
  { timeout: 30_000 * Number(process.env.RUNS ?? 1) },
  async (name) => {
    const [pages, footer] = partsOf(name);
    let refusals = 0;
    for (let seed = 0; seed < 80 * Number(process.env.RUNS ?? 1); seed++) {
      const { below, pick } = world({}, seed);
      const at = below(footer.length);
      const number = varint(pick([2 ** 16, 2 ** 25, 2 ** 27, 2 ** 31, 2 ** 32, 2 ** 53]) - below(12));
      // The count of a long list follows a head whose high bits are all set.
      const bytes = Buffer.from(below(3) ? number : [footer[at] | 0xf0, ...number]);
      const changed = join(footer.subarray(0, at), bytes, footer.subarray(at + 1));
      await read(fileOf(pages, changed)).catch((error) => {
        expect(error, `seed ${seed}: ${error.stack}`).toBeInstanceOf(NearpageError);
        expect(error.message, `seed ${seed}`).toMatch(/^(?:no row of )?f\b/);
        expect(error.message, `seed ${seed}`).not.toMatch(
          /DataView|array|BigInt|call stack|is not a function|Cannot read/,
        );
        refusals++;
      });
    }
    expect(refusals).toBeGreaterThan(20);
  },
);
