import { expect, it } from 'vitest';
import { MAX_NODE_WORDS, RTreeFormat } from '../../../index/rtree/format.js';
import { MAX_FIELDS } from '../../../storage/header.js';
import { pairs, uniformPoints } from '../../../tools/dev/bench/datasets.js';
import { indexOf } from '../../support/expectations.js';
import { grid, world } from '../../support/world.js';

const queries = pairs(uniformPoints(500, 2));
const meanAccesses = (index) =>
  index.trace(() => queries.map((point) => index.nearest(point, { k: 10 }))).pages.length / queries.length;

it('packs points into full leaves that do not overlap, and a query takes under four pages', () => {
  const index = indexOf([]);
  index.loadArrays(uniformPoints(100_000, 1));
  const leaves = [];
  index.walk(({ box, items }) => items === 0 || leaves.push(box));
  expect(leaves.length).toBe(Math.ceil(100_000 / index.info().maxEntries));
  expect(
    leaves.filter((a) =>
      leaves.some((b) => a !== b && a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]),
    ),
  ).toEqual([]);
  expect(meanAccesses(index)).toBeLessThan(3.8);
});

it('inserts, random or sorted, give a tree nearly as good as a packed one', () => {
  const items = pairs(uniformPoints(20_000, 1)).map((point, id) => ({ id, point }));
  const packed = meanAccesses(indexOf(items));
  for (const order of [items, items.toSorted((a, b) => a.point[0] - b.point[0])]) {
    const index = indexOf([]);
    index.transaction(() => order.forEach((item) => index.insert(item)));
    expect(meanAccesses(index)).toBeLessThan(1.2 * packed);
    expect(index.info().pages).toBeLessThan(20_000 / index.info().maxEntries / 0.5);
  }
});

it('a move inside its leaf accesses one path, and writes that one page', () => {
  const index = indexOf(grid(100));
  const leaves = [];
  index.walk(({ box, items }) => items === 0 || leaves.push(box));
  const [x, y] = leaves[7];
  expect(index.trace(() => index.move((y + 2) * 100 + x + 2, [x + 2.5, y + 3])).stats).toMatchObject({
    pageAccesses: index.info().height,
    pageWrites: 1,
  });
});

it('reuses the pages that deletes free', () => {
  const index = indexOf([], { maxEntries: 8 });
  const highest = [0, 1, 2].map(() => {
    const items = world({}, 1).items(600);
    let page = 0;
    index.transaction(() => items.forEach((item) => index.insert(item)));
    index.walk((node) => (page = Math.max(page, node.page)));
    index.transaction(() => items.forEach(({ id }) => index.delete(id)));
    return page;
  });
  expect(highest).toEqual([highest[0], highest[0], highest[0]]);
  expect(index.info()).toMatchObject({ pages: 0, height: 0, bounds: null });
});

it('keeps a root that orphans have split, when the buffer has let go of it meanwhile', () => {
  const w = world({}, 4);
  const index = indexOf([], { maxEntries: 5, bufferPages: 1 });
  index.transaction(() => {
    for (let step = 0; step < 6000; step++) {
      index.upsert(w.item(w.below(step < 3000 ? 9 : 30)));
      if (step % 10 === 0) expect(index.check().problems).toEqual([]);
    }
  });
});

it('the shared buffers and the masks of groups have room for every format of node', () => {
  const nodes = [];
  for (const pageSize of [4096, 8192])
    for (const shape of ['point', 'box'])
      for (let dimensions = 1; dimensions <= 64; dimensions++)
        for (let fields = 0; fields <= MAX_FIELDS; fields++) {
          const format = new RTreeFormat({ dimensions, shape, pageSize, maxEntries: Infinity }, fields);
          nodes.push(format.bareLeaf, format.leaf, format.inner);
        }
  const most = (sizeOf) => Math.max(...nodes.map(sizeOf));
  expect(
    most(({ capacity, layout }) => (capacity + 1) * Math.max(layout.stride, 2 * layout.dimensions)),
  ).toBeLessThanOrEqual(MAX_NODE_WORDS);
  expect(most(({ groups }) => groups)).toBeLessThanOrEqual(32);
});
