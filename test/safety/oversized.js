/** Offers input far past the limits, and prints the code of each refusal. Walking or copying it would never end. */
import { open } from 'nearpage';

const endless = (first) => Object.assign([first], { length: 2 ** 32 - 1 });
const nest = (levels, wrap, core) => Array.from({ length: levels }).reduce(wrap, core);
const circular = {};
circular.anyOf = [circular];
const vertices = Array(1_000_001).fill([0, 0]);
const ring = vertices.slice(0, 1000);
const polygon = (coordinates) => ({ type: 'Polygon', coordinates });

const codes = {};
for (const tree of ['rtree', 'mqr']) {
  const index = open(':memory:', { tree });
  const withData = (data) => index.insert({ id: 1, point: [0, 0], data });
  const attempts = {
    'data over 16 MB': () => withData('x'.repeat(2 ** 24)),
    'data over 16 MB only as UTF-8': () => withData('€'.repeat(6e6)),
    'text of 96 million characters once escaped': () => withData('€'.padEnd(16e6, '\x01')),
    'a key of as many': () => withData({ ['€'.padEnd(16e6, '\ud800')]: 1 }),
    'an `in` of 50 million values': () => index.nearest([0, 0], { where: { a: { in: Buffer.alloc(5e7) } } }),
    'a `notIn` that many members share': () =>
      index.nearest([0, 0], { where: { anyOf: Array(5000).fill({ a: { notIn: Array(1e5).fill(1) } }) } }),
    'a path of 300 MB': () => open('x'.repeat(3e8)),
    'an id of 30 million digits': () => index.get(1n << 100_000_000n),
    'a Buffer of 40 MB': () => withData({ photo: Buffer.alloc(4e7) }),
    'many Buffers': () => withData(Array(40).fill(Buffer.alloc(1e6))),
    'numbers of 100 MB as text': () => withData(Array(4e6).fill(-1.2345678901234567e-100)),
    'a terabyte of one shared string': () => withData(Array(1e6).fill('x'.repeat(1e6))),
    'data that doubles 90 times': () => withData(nest(90, (half) => [half, half], 0)),
    'data 101 levels deep': () => withData(nest(101, (inner) => [inner], 0)),
    'circular data': () => withData(circular),
    'an endless array as data': () => withData(endless(0)),
    'an endless point': () => index.nearest(endless(0)),
    'an endless list of items': () => index.load(endless({ id: 1, point: [0, 0] })),
    'an id of 2^53': () => index.insert({ id: 2 ** 53, point: [0, 0] }),
    'a coordinate over 1e30': () => index.insert({ id: 1, point: [1.1e30, 0] }),
    '65 dimensions': () => open(':memory:', { tree, dimensions: 65 }),
    'a route of one vertex too many': () => index.nearestAlong(vertices),
    'an endless route': () => index.nearestAlong(endless([0, 0])),
    'an endless corridor': () => index.count({ route: endless([0, 0]), distance: 1 }),
    'a closed ring of one vertex too many': () => index.count(polygon([[...vertices, [0, 0]]])),
    'a billion vertices in shared rings': () => index.count(polygon(Array(1e6).fill(ring))),
    'a circular region': () => index.count(circular),
    'a region that doubles 60 times': () =>
      index.count(nest(60, (half) => ({ anyOf: [half, half] }), [0, 0, 1, 1])),
    'a batch of 2^40 answers': () => index.nearestMany(new Float64Array(2), { k: 2 ** 40 }),
  };
  for (const [name, attempt] of Object.entries(attempts)) {
    try {
      attempt();
      codes[`${tree}: ${name}`] = 'accepted';
    } catch (error) {
      codes[`${tree}: ${name}`] = error.code ?? error.message;
    }
  }
}
console.log(JSON.stringify(codes));
