import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { indexOf, scratchPath } from '../support/expectations.js';
import { handle } from './handles.js';
import { assertHolds } from './workload.js';

const OVERSIZED = fileURLToPath(new URL('oversized.js', import.meta.url));

it('input far past the limits is refused within a heap of 160 MB', () => {
  const output = execFileSync(process.execPath, ['--max-old-space-size=160', OVERSIZED], {
    timeout: 100_000,
  });
  const codes = Object.entries(JSON.parse(output.toString()));
  expect(codes.length).toBeGreaterThan(30);
  expect(codes.filter(([, code]) => code !== 'INVALID_ARGUMENT')).toEqual([]);
});

it('data of just 16 MB is taken, whatever its escapes and surrogate pairs', () => {
  const start = `"\n\x01${'😀'.repeat(1e6)}`;
  const data = start + 'x'.repeat(2 ** 24 - Buffer.byteLength(JSON.stringify(start)));
  expect(indexOf([{ id: 1, point: [0, 0], data }]).get(1).data === data).toBe(true);
});

// Data lies outside the tree, so once is enough for the largest.
it.each([
  ['rtree', 2 ** 24 - 2],
  ['mqr', 1],
])('on a %s, input right at the limits comes back from the file', (tree, length) => {
  const path = scratchPath();
  const items = [
    { id: 0, point: [-1e30, Number.MIN_VALUE], data: 'x'.repeat(length) },
    { id: 2 ** 53 - 1, point: [1e30, -0], data: JSON.parse(`${'['.repeat(100)}${']'.repeat(100)}`) },
  ];
  handle(path, { tree, durable: false }).load(items);
  assertHolds(handle(path), items);
});
