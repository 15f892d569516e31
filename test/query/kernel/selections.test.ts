import { expect, it, onTestFinished, vi } from 'vitest';
import { KernelAdapter } from '../../../query/kernel/adapter.js';
import { SearchHost } from '../../../query/kernel/host.js';
import { framePool } from '../../../storage/buffer/frames.js';
import { FIELDS, attributes } from '../../support/attributes.js';
import { forSeeds } from '../../support/expectations.js';
import { idsOf } from '../../support/oracle.js';
import { METRICS, grid, named, world } from '../../support/world.js';
import { expectSame, pairOf } from './pairs.js';

const LAYOUTS = {
  point: [
    {},
    { pageSize: 8192, fields: ['kind'], bufferPages: 1 },
    { maxEntries: 4, ids: 'string', fields: FIELDS },
  ],
  box: [{ maxEntries: 20, fields: FIELDS, bufferPages: 2 }],
  geometry: [{ maxEntries: 17, fields: ['kind', 'rating'], bufferPages: 1 }],
};
const KINDS = METRICS.flatMap((metric) =>
  Object.entries(LAYOUTS).flatMap(([shape, layouts]) =>
    layouts.map((layout) => ({ metric, shape, ...layout })),
  ),
);

function itemsFor(options, count) {
  const w = world(options, 1);
  const { data, stringId } = attributes(w);
  const lineFrom = (start) => ({
    type: 'LineString',
    coordinates: [start, w.near(start, 3), w.near(start, 3)],
  });
  return w.times(count, (n) => ({
    id: options.ids ? stringId(n) : n,
    [options.shape]: options.shape === 'geometry' ? lineFrom(w.point()) : w.place(),
    // The first half has no data, which leaves some leaves bare.
    data: options.fields || n > count / 2 ? data() : undefined,
  }));
}

it.each(named(KINDS))(
  '%s: regions, conditions, filters and paging give the plain answers from the plain pages',
  (_, options) => {
    const items = itemsFor(options, options.shape === 'point' ? 900 : 300);
    const pair = pairOf(items.slice(0, -60), options);
    for (const index of pair) index.transaction(() => items.slice(-60).forEach((item) => index.insert(item)));
    forSeeds(25, (seed) => {
      const w = world(options, seed);
      const sometimes = (make) => (w.random() < 0.4 ? make() : undefined);
      const point = w.point();
      const near = pair[1].nearest(point, { k: 40 });
      // A rim that passes exactly through an item is what the kernel's keys cannot settle.
      const circle = () => ({ center: point, radius: w.pick(near).distance });
      const region = () => w.pick([circle, circle, w.queryBox, w.region])();
      const criteria = {
        where: sometimes(attributes(w).where),
        filter: sometimes(() => (item) => String(item.id).length % 2 === 1 || item.data?.kind === 'bar'),
        data: true,
      };
      const [range, limit] = [region(), sometimes(() => 1 + w.below(30))];
      expectSame(pair, (index) => index.search(range, { ...criteria, limit }));
      expectSame(pair, (index) => index.searchIds(range, { ...criteria, limit }));
      expectSame(pair, (index) => index.count(range, criteria));
      expectSame(pair, (index) => index.containing(point, criteria));
      const asked = {
        ...criteria,
        k: w.pick([1, 3, 20, Infinity]),
        within: sometimes(region),
        after: sometimes(() => w.pick(near)),
        maxDistance: sometimes(() => w.pick(near).distance),
      };
      expectSame(pair, (index) => index.nearest(point, asked));
    });
  },
);

it('a filter is asked about the items in the order of their distance, and may run queries or throw', () => {
  const [index, plain] = pairOf(grid(60), { bufferPages: 1 });
  const asked = [];
  const filter = ({ id, point }) =>
    asked.push(id) && index.nearest([59 - point[0], point[1]])[0].id % 2 === 0;
  const found = index.nearest([20.31, 30.17], { k: 10, filter });
  expect(asked).toEqual(idsOf(plain.nearest([20.31, 30.17], { k: asked.length })));
  expect(asked.at(-1)).toBe(found.at(-1).id);
  const failing = () => JSON.parse('{');
  expect(() => index.count([0, 0, 9, 9], { filter: failing })).toThrow(SyntaxError);
  expectSame([index, plain], (each) => each.nearest([3, 3], { k: 5 }));
});

it('a search that passes over the whole tree uses its lists again, and stays in the kernel', () => {
  expectSame(pairOf(grid(170), { maxEntries: 4 }), (index) =>
    index.nearest([0, 0], { filter: ({ id }) => id === 170 ** 2 - 1 }),
  );
});

it('a condition that names more values than the kernel has rules for gives the same answer', () => {
  const items = grid(30).map((item) => ({ ...item, data: { n: item.id, word: `w${item.id % 300}` } }));
  const pair = pairOf(items, { fields: ['n', 'word'] });
  const some = (make) => ({ in: Array.from({ length: 100 }, (_, i) => make(3 * i)) });
  for (const where of [{ n: some((n) => n) }, { word: some((n) => `w${n}`) }, { word: { gte: 'w2' } }])
    expectSame(pair, (index) => [
      index.searchIds([0, 0, 30, 30], { where }),
      index.nearest([9, 9], { k: 9, where }),
    ]);
});

it('an index whose frames outgrew the memory gets the kernel back when they fit, and counts as if nothing had happened', () => {
  const opened = vi.spyOn(SearchHost.prototype, 'openPage');
  const { limit } = framePool;
  onTestFinished(() => [opened.mockRestore(), (framePool.limit = limit)]);
  const options = { maxEntries: 4, bufferPages: 40 };
  const [index, plain] = pairOf(grid(20), options);
  framePool.limit = 0;
  const taken = Array.from({ length: framePool.roomFor(4096) }, () => framePool.take(4096, 4096));
  const usesKernel = (point) => {
    opened.mockClear();
    const [fast, slow] = [index, plain].map((each) => each.trace(() => each.searchIds([...point, 9, 9])));
    expect([fast.result, fast.pages, fast.reads]).toEqual([slow.result, slow.pages, slow.reads]);
    return opened.mock.calls.length > 0;
  };
  for (const each of [index, plain]) each.get(0);
  expect([usesKernel([0, 0]), usesKernel([5, 5])]).toEqual([false, false]);
  framePool.giveBack(4096, taken);
  framePool.limit = limit;
  index.transaction(() => {
    for (const each of [index, plain]) each.move(0, [6.5, 6.5]);
    expect([usesKernel([5, 5]), usesKernel([0, 0])]).toEqual([true, true]);
  });
});

it.each(named(KINDS.filter(({ shape }) => shape === 'point')))(
  '%s: clusters whose leaves the kernel sifts are the plain ones, from the plain pages',
  (_, options) => {
    const sifted = vi.spyOn(KernelAdapter.prototype, 'collectLeaf');
    onTestFinished(() => sifted.mockRestore());
    const items = itemsFor(options, 1500);
    const pair = pairOf(items, options);
    const byBox = (clusters) => clusters.sort((a, b) => a.box[0] - b.box[0] || a.box[1] - b.box[1]);
    forSeeds(12, (seed) => {
      const w = world(options, seed);
      const region = w.pick([w.region(), { allOf: [] }, { allOf: [] }]);
      const asked = {
        cell: w.pick([3, 8, 40]) * (options.metric === 'geographic' ? 9 : 1),
        where: attributes(w).where(),
        ...w.pick([
          {},
          { orderBy: { rating: 'desc' } },
          { among: w.times(w.pick([9, 500]), () => w.pick(items).id) },
          // The kernel is busy while this filter runs its query.
          { filter: ({ point }) => pair[0].nearest(point, { k: 2 })[1].distance > 0 },
        ]),
      };
      if (asked.filter === undefined) expectSame(pair, (index) => byBox(index.clusters(region, asked)));
      else expect(byBox(pair[0].clusters(region, asked))).toEqual(byBox(pair[1].clusters(region, asked)));
    });
    expect(sifted.mock.results.some(({ value }) => value !== undefined)).toBe(true);
  },
);
