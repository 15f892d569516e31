/** A second reader of the format. It follows docs/format.md and uses nothing of the library, so it tests the page. */
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';

const seed = (key) => Number(BigInt.asUintN(32, BigInt(key) ^ (BigInt(key) >> 32n)));
const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const words = (page, start, count) => range(count, (i) => page.readDoubleLE(8 * (start + i)));

function checked(blob, start = 0) {
  assert.equal(blob.readUInt32LE(0), crc32(blob.subarray(4), start));
  return blob;
}

/** Gives `[pageId, ...coordinates, id]` for each item below a page. */
function readRTree(pageOf, id, { dimensions, pageSize, maxEntries }, itemWords) {
  const page = pageOf(id, 1);
  const stride = page[9] === 0 ? itemWords : 2 * dimensions + 1;
  const start = (count) => 2 + (count > 16 ? Math.ceil(count / 16) : 0) * (2 * dimensions + 1);
  let capacity = Math.min(maxEntries, pageSize);
  while (start(capacity) + capacity * stride > pageSize / 8) capacity--;
  return range(page.readUInt16LE(10), (i) => words(page, start(capacity) + i * stride, stride)).flatMap(
    (entry) =>
      page[9] === 0
        ? [[id, ...entry]]
        : readRTree(pageOf, entry.at(-1), { dimensions, pageSize, maxEntries }, itemWords),
  );
}

function readMqr(pageOf, reference, itemWords) {
  const id = Math.floor(reference / 8);
  const page = pageOf(id, 2);
  const readNode = (node) => {
    const [items, branches] = page.subarray(8 * node);
    const below = range(branches, (i) => node + 1 + items * itemWords + 6 * i).flatMap((branch) => {
      const [next, tally] = words(page, branch + 4, 2);
      const found = next < 0 ? readNode(branch - next) : readMqr(pageOf, next, itemWords);
      assert.equal(found.length, Math.floor(tally / 4096));
      return found;
    });
    return [...range(items, (i) => [id, ...words(page, node + 1 + i * itemWords, itemWords)]), ...below];
  };
  return readNode(page.readUInt16LE(12 + 2 * (reference % 8)));
}

function readDirectory(value) {
  const pages = new Map();
  for (let key = -1; key !== Infinity;) {
    const row = checked(value('bytes FROM directory WHERE id', key), seed(key));
    for (let at = 12; at < row.length; at += 5) pages.set(256 * key + row[at], row.readUInt32LE(at + 1));
    key = row.readDoubleLE(4);
  }
  return pages;
}

function checkHistogram(record, items) {
  const frame = range(6, (i) => record.readDoubleLE(4 + 8 * i));
  const bin = (point, axis) =>
    Math.floor((point[axis] - frame[3 * axis]) / frame[3 * axis + 1]) - frame[3 * axis + 2];
  const counts = range(2500, (i) => record.readUInt32LE(52 + 4 * i));
  for (const { point } of items) counts[50 * bin(point, 1) + bin(point, 0)]--;
  assert.deepEqual(new Set(counts), new Set([0]));
}

export function readByTheBook(db) {
  const value = (what, key) => db.prepare(`SELECT ${what} = ?`).pluck().get(key);
  const record = (name) => checked(value('bytes FROM meta WHERE name', name));
  const pageOf = (id, kind) => {
    const page = checked(value('bytes FROM pages WHERE id', id));
    assert.deepEqual([page.readUInt32LE(4), page[8]], [id, kind]);
    return page;
  };
  const { settings, state } = JSON.parse(record('header').toString('utf8', 4));
  const { tree, shape, dimensions } = settings;
  const itemWords = (shape === 'box' ? 2 : 1) * dimensions + 1;
  const entries =
    tree === 'mqr'
      ? readMqr(pageOf, 8 * state.root, itemWords)
      : readRTree(pageOf, state.root, settings, itemWords);
  assert.deepEqual(readDirectory(value), new Map(entries.map((entry) => [entry.at(-1), entry[0]])));
  const items = entries.map(([, ...entry]) => {
    const item = { id: entry.pop(), [shape]: entry };
    const json = value('json FROM data WHERE id', item.id);
    if (json === undefined) return item;
    assert.equal(value('checksum FROM data WHERE id', item.id), crc32(json, seed(item.id)));
    return { ...item, data: JSON.parse(json) };
  });
  if (shape === 'point' && dimensions === 2) checkHistogram(record('histogram'), items);
  return items;
}
