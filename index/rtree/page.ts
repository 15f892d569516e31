/**
 * An R-tree node, which is one page. Its entries lie in groups of 16, each with a box and summaries of its own, so a
 * search reads a few groups and not the whole page.
 */
import { corruptPage } from '../../errors.js';
import { MemoryEntrySet } from '../../geometry/tiling/entry-set.js';
import { tile } from '../../geometry/tiling/tiling.js';
import type { Frame } from '../../storage/buffer/frames.js';
import { KIND_AT, PAGE_KINDS, Page } from '../../storage/buffer/page.js';
import { Columns, checkIds } from '../columns.js';
import { addEntries, clearSummaries } from '../fields/summaries.js';
import { SUMMARY_WORDS } from '../layout.js';
import { GROUP_SIZE, GROUP_START, MAX_NODE_WORDS, groupsFor } from './format.js';
import type { BranchLayout, NodeFormat, RTreeFormat } from './format.js';

const [LEVEL_AT, COUNT_AT, CHANGES_AT, FLAGS_AT] = [9, 10, 12, 13];
const [HAS_RECORDS, PACKED] = [1, 2];
/** Changes take any free slot, which loosens the groups. After this many, the page is tiled again. */
const REGROUP_AFTER = 32;

/** Room for the longest row: 64 dimensions and eight fields. */
const scratch = new Float64Array(160);
const copiedRows = new Float64Array(MAX_NODE_WORDS);
const ZEROS = new Float64Array(scratch.length);

/** Orders entries so that each 16 in a row lie close together. */
export function sortIntoGroups(entries: MemoryEntrySet): void {
  const groups = groupsFor(entries.count);
  if (groups > 0)
    tile(
      entries,
      0,
      groups,
      (group) => group * GROUP_SIZE,
      () => undefined,
    );
}

export class RTreePage extends Page {
  /** 0 for a leaf. */
  readonly level: number;
  format: NodeFormat;
  readonly entries: Columns;
  readonly groups: Columns<BranchLayout>;
  /** Whether a bulk load filled it, and it has not been split since. */
  isPacked: boolean;
  private changes: number;

  constructor(
    id: number,
    frame: Frame,
    private readonly formats: RTreeFormat,
    level = frame.bytes[LEVEL_AT],
  ) {
    super(id, frame);
    const { bytes } = frame;
    this.level = level;
    this.isPacked = (bytes[FLAGS_AT] & PACKED) !== 0;
    this.changes = bytes[CHANGES_AT];
    this.format = formats.of(level, (bytes[FLAGS_AT] & HAS_RECORDS) !== 0);
    this.entries = new Columns(this.format.layout);
    this.groups = new Columns(formats.branches);
    this.setCount(bytes.readUInt16LE(COUNT_AT));
  }

  get count(): number {
    return this.entries.count;
  }

  validate(): void {
    const { id, count, entries } = this;
    if (this.frame.bytes[KIND_AT] !== PAGE_KINDS.rtree) throw corruptPage(id, 'is not an R-tree node');
    if (count < 1 || count > this.format.capacity) throw corruptPage(id, `claims ${count} entries`);
    this.groups.checkFinite(id);
    entries.checkFinite(id);
    if (this.level === 0) checkIds(id, entries, this.formats.items.idOffset);
  }

  /** The page of an inner node's child. */
  childAt(slot: number): number {
    return this.entries.valueAt(slot, this.formats.branches.childOffset);
  }

  /** How many items lie in or below the entries from `first` to before `end`. */
  countItems(first: number, end: number): number {
    if (this.level === 0) return end - first;
    const { ints, intStart, step, layout } = this.entries;
    const counts = intStart + (this.formats.branches.countOffset - layout.floats) * step;
    let sum = 0;
    for (let slot = first; slot < end; slot++) sum += ints[counts + slot];
    return sum;
  }

  /** A copy of an entry. */
  row(slot: number): Float64Array {
    return this.entries.read(slot, new Float64Array(this.format.layout.stride));
  }

  /** A copy of all entries, and of one more if given. It lasts until the next call, on any page. */
  rows(extra?: Float64Array): Float64Array {
    const { stride } = this.format.layout;
    const rows = copiedRows.subarray(0, this.count * stride + (extra?.length ?? 0));
    this.entries.readAll(rows);
    if (extra !== undefined) rows.set(extra, this.count * stride);
    return rows;
  }

  /** Writes the branch that leads to this node, as its parent holds it. */
  writeParentEntry(out: Float64Array): Float64Array {
    const { branches } = this.formats;
    const source = this.groups.count > 0 ? this.groups : this.entries;
    this.cover(source, 0, source.count, out);
    out[branches.countOffset] = this.countItems(0, this.count);
    out[branches.childOffset] = this.id;
    return out;
  }

  /** Writes the box and the summaries of some of its entries or groups, as a branch has them. */
  cover(source: Columns, first: number, end: number, out: Float64Array): Float64Array {
    const { fieldOffset, fields } = this.formats.branches;
    source.bounds(first, end, out);
    clearSummaries(out, fieldOffset, fields);
    addEntries(out, fieldOffset, source, first, end);
    return out;
  }

  /** The format that it needs in order to hold this entry too. */
  formatWith(entry: Float64Array): NodeFormat {
    const { formats, format } = this;
    return format === formats.bareLeaf && entry[formats.items.recordOffset] !== 0 ? formats.leaf : format;
  }

  append(entry: Float64Array): void {
    if (this.formatWith(entry) !== this.format) return this.fill(this.rows(entry));
    const slot = this.count;
    this.setCount(slot + 1);
    this.entries.write(slot, entry);
    if (slot === GROUP_SIZE) this.fitGroupOf(0);
    if (slot % GROUP_SIZE === 0 || !this.canAppendInPlace()) return this.changed(slot);
    this.changes++;
    if (this.groups.count > 0)
      this.groups.extend((slot / GROUP_SIZE) | 0, entry, this.format.layout.maxOffset);
  }

  /** Whether it is a leaf without fields. A new item then only widens the boxes above it, and adds 1 to the counts. */
  canAppendInPlace(): boolean {
    return this.level === 0 && this.formats.items.fields === 0;
  }

  /** Notes in a branch, and in its group, that such an item has been added below it. */
  addBelow(slot: number, item: Float64Array): void {
    const { entries, groups, formats } = this;
    entries.ints[entries.intStart + slot]++;
    if (entries.extend(slot, item, formats.items.maxOffset) && groups.count > 0)
      groups.extend((slot / GROUP_SIZE) | 0, item, formats.items.maxOffset);
  }

  /** Tells whether the entry differs from the one that was there. */
  replace(slot: number, entry: Float64Array): boolean {
    const { layout } = this.format;
    const old = this.entries.read(slot, scratch);
    let same = 0;
    while (same < layout.stride && Object.is(old[same], entry[same])) same++;
    if (same === layout.stride) return false;
    this.entries.write(slot, entry);
    if (this.level === 0) this.changed(slot);
    // A child's box changes by little, so its group stays as good as it was. Most often only its count changes.
    else if (same < this.formats.branches.countOffset) this.fitGroupOf(slot);
    return true;
  }

  /** The last entry takes the slot. */
  remove(slot: number): void {
    const last = this.count - 1;
    this.entries.write(slot, this.entries.read(last, scratch));
    this.entries.write(last, ZEROS);
    this.setCount(last);
    this.fitGroupOf(last);
    this.changed(slot);
  }

  /** Replaces all entries. It reorders the rows. */
  fill(rows: Float64Array): void {
    const { layout } = this.format;
    sortIntoGroups(new MemoryEntrySet(layout, rows, 0, rows.length / layout.stride));
    this.fillInOrder(rows, this.formats.forRows(this.level, rows));
  }

  fillInOrder(rows: Float64Array, format: NodeFormat): void {
    const { stride } = format.layout;
    this.frame.floats.fill(0, GROUP_START);
    this.format = format;
    this.changes = 0;
    this.setCount(rows.length / stride);
    this.entries.writeAll(rows);
    for (let slot = 0; slot < this.count; slot += GROUP_SIZE) this.fitGroupOf(slot);
  }

  /** Call this after a series of changes. It may move entries to other slots. */
  finish(): void {
    if (this.changes >= REGROUP_AFTER) this.fill(this.rows());
    const { bytes } = this.frame;
    bytes[KIND_AT] = PAGE_KINDS.rtree;
    bytes[LEVEL_AT] = this.level;
    bytes[CHANGES_AT] = this.changes;
    bytes[FLAGS_AT] = (this.format === this.formats.leaf ? HAS_RECORDS : 0) | (this.isPacked ? PACKED : 0);
    bytes.writeUInt16LE(this.count, COUNT_AT);
  }

  private setCount(count: number): void {
    const { frame, format } = this;
    const summaries = SUMMARY_WORDS * format.layout.fields;
    this.entries.layOver(
      frame,
      format.entryStart,
      format.entryIntStart,
      format.capacity,
      format.intColumns,
      count,
    );
    this.groups.layOver(frame, GROUP_START, format.groupIntStart, format.groups, summaries, groupsFor(count));
  }

  private changed(slot: number): void {
    this.changes++;
    this.fitGroupOf(slot);
  }

  private fitGroupOf(slot: number): void {
    const group = (slot / GROUP_SIZE) | 0;
    if (group >= this.groups.count) return;
    const first = group * GROUP_SIZE;
    this.groups.write(
      group,
      this.cover(this.entries, first, Math.min(first + GROUP_SIZE, this.count), scratch),
    );
  }
}
