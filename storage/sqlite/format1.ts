/**
 * All that nearpage knows of format 1: how to get its items out.
 *
 * Its header's `settings` lack `ids`. A page is the whole `pageSize` long, and starts as in docs/format.md. It has no
 * columns: an item is its point or box and then its id, as consecutive float64s. The table `data (id, checksum, json)`
 * has each item's JSON, with a CRC-32 that starts from the row's seed.
 *
 * It reads the pages in their stored order and follows no pointer. The header's counts then prove that nothing is
 * missing, so damage to an inner node, the directory or the histogram does not keep a file from being upgraded.
 */
import { crc32 } from 'node:zlib';
import { corrupt } from '../../errors.js';
import { Frame } from '../buffer/frames.js';
import { CHECKSUM_BYTES, hasValidChecksum, seedOf } from '../checksum.js';
import type { Driver } from '../driver.js';
import { readJsonMeta } from '../header.js';
import { tablesIn } from '../tables.js';

export const FORMAT_1_TABLES = ['meta', 'pages', 'free_pages', 'directory', 'data'];

export interface Format1Header {
  settings: object;
  state: { stamp: number; size: number; itemsWithData: number };
}

/** The stored options that decide where items lie in a page, once they are found sound. */
interface Format1Settings {
  tree: string;
  shape: string;
  dimensions: number;
  pageSize: number;
  maxEntries: number;
}

/** Is given an item's coordinates and then its id, from `values[at]` on, and the JSON of its data. */
export type ItemVisitor = (values: Float64Array, at: number, json: string | undefined) => void;

export function readFormat1Header(file: Driver): Format1Header {
  return readJsonMeta<Format1Header>(tablesIn(file), 'header', ({ state }) =>
    [state.stamp, state.size, state.itemsWithData].every(Number.isSafeInteger),
  );
}

/** Where the items of a leaf start: after the header, and after the boxes of as many groups as a full leaf has. */
function firstLeafWord({ dimensions, pageSize, maxEntries }: Format1Settings, stride: number): number {
  const startFor = (count: number): number =>
    2 + (count > 16 ? Math.ceil(count / 16) : 0) * (2 * dimensions + 1);
  let capacity = Math.min(maxEntries, pageSize);
  while (startFor(capacity) + capacity * stride > pageSize / 8) capacity--;
  return startFor(capacity);
}

function itemsOfRTreePage({ bytes }: Frame, first: number, stride: number): number[] {
  const count = bytes[9] === 0 ? bytes.readUInt16LE(10) : 0;
  return Array.from({ length: count }, (_, i) => first + i * stride);
}

/** Nodes lie one after another: a word of header, the items, and six words for each branch. */
function itemsOfMqrPage({ bytes }: Frame, stride: number): number[] {
  const starts: number[] = [];
  for (let node = 3; node < bytes.readUInt16LE(10);) {
    const [items, branches] = bytes.subarray(8 * node);
    for (let i = 0; i < items; i++) starts.push(node + 1 + i * stride);
    node += 1 + items * stride + 6 * branches;
  }
  return starts;
}

function dataOf(file: Driver, id: number): string | undefined {
  const [row] = file.rows('SELECT checksum, json FROM data WHERE id = ?', id);
  if (row === undefined) return undefined;
  const [checksum, json] = row;
  if (typeof json === 'string' && checksum === crc32(json, seedOf(id))) return json;
  throw corrupt(`the data of item ${id} is damaged`);
}

/** Visits every item, or throws `CORRUPT`. */
export function readFormat1Items(
  file: Driver,
  settings: Format1Settings,
  { state }: Format1Header,
  visit: ItemVisitor,
): void {
  const stride = settings.dimensions * (settings.shape === 'box' ? 2 : 1) + 1;
  const first = firstLeafWord(settings, stride);
  const damaged: number[] = [];
  let [items, itemsWithData] = [0, 0];
  for (const [page, blob] of tablesIn(file).pages.scan()) {
    if (
      !hasValidChecksum(blob) ||
      blob.length !== settings.pageSize ||
      blob.readUInt32LE(CHECKSUM_BYTES) !== page
    ) {
      damaged.push(page);
      continue;
    }
    const frame = Frame.over(blob);
    const { floats } = frame;
    const starts =
      settings.tree === 'mqr' ? itemsOfMqrPage(frame, stride) : itemsOfRTreePage(frame, first, stride);
    for (const at of starts) {
      const id = floats[at + stride - 1];
      let isSound = Number.isSafeInteger(id) && id >= 0;
      for (let word = at; word < at + stride; word++) isSound &&= Math.abs(floats[word]) <= 1e30;
      if (!isSound) throw corrupt(`page ${page} holds a number out of range`);
      const json = state.itemsWithData === 0 ? undefined : dataOf(file, id);
      items++;
      if (json !== undefined) itemsWithData++;
      visit(floats, at, json);
    }
  }
  if (items !== state.size) {
    const cause = damaged.length > 0 ? `page ${damaged[0]} is damaged: ` : '';
    throw corrupt(`${cause}the header counts ${state.size} items, but there are ${items}`);
  }
  if (itemsWithData !== state.itemsWithData)
    throw corrupt(`the header counts ${state.itemsWithData} items with data, but there are ${itemsWithData}`);
}

export function dropFormat1Tables(file: Driver): void {
  for (const table of FORMAT_1_TABLES) file.write(`DROP TABLE IF EXISTS ${table}`);
}
