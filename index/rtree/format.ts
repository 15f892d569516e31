/** How the nodes of one R-tree use their pages. docs/format.md draws the bytes. */
import { SQLITE_ROW_BYTES } from '../../storage/buffer/page-table.js';
import { ItemLayout, Layout, SUMMARY_WORDS } from '../layout.js';
import type { IndexSettings } from '../settings.js';

export const GROUP_SIZE = 16;
/** Where the first column starts, in words. */
export const GROUP_START = 2;
/** Fewer entries would not make a node that can be split. */
export const MIN_ENTRIES = 4;
/** More than the numbers in the rows, or in the boxes, of the entries of the largest page and one more. */
export const MAX_NODE_WORDS = 4096;
/** The R*-tree's least fill, at which Beckmann and others measured it best. */
const MIN_FILL = 0.4;

/** A page of one group keeps no box for it. */
export function groupsFor(count: number): number {
  return count > GROUP_SIZE ? ((count + GROUP_SIZE - 1) / GROUP_SIZE) | 0 : 0;
}

/** A branch: its box, its summaries, the count of the items below it, and its child's page. A group lacks the last two. */
export class BranchLayout extends Layout {
  readonly countOffset: number;
  readonly childOffset: number;

  constructor(dimensions: number, fields: number) {
    super(dimensions, true, 0, SUMMARY_WORDS * fields + 2, fields);
    this.countOffset = this.stride - 2;
    this.childOffset = this.stride - 1;
  }
}

/** The columns of one kind of node: the floats of its groups and of its entries, then the integers of both. */
export class NodeFormat {
  readonly capacity: number;
  readonly minimum: number;
  readonly groups: number;
  readonly entryStart: number;
  readonly groupIntStart: number;
  readonly entryIntStart: number;

  constructor(
    readonly layout: Layout,
    /** The integer columns that its entries have. */
    readonly intColumns: number,
    pageBytes: number,
    maxEntries: number,
  ) {
    const groupFloats = 2 * layout.dimensions;
    const groupInts = SUMMARY_WORDS * layout.fields;
    const bytesFor = (count: number): number =>
      8 * GROUP_START +
      groupsFor(count) * (8 * groupFloats + 4 * groupInts) +
      count * (8 * layout.floats + 4 * intColumns);
    let capacity = 0;
    while (capacity < maxEntries && bytesFor(capacity + 1) <= pageBytes) capacity++;
    this.capacity = capacity;
    this.minimum = Math.max(2, Math.floor(capacity * MIN_FILL));
    this.groups = groupsFor(capacity);
    this.entryStart = GROUP_START + this.groups * groupFloats;
    this.groupIntStart = 2 * (this.entryStart + capacity * layout.floats);
    this.entryIntStart = this.groupIntStart + this.groups * groupInts;
  }
}

export class RTreeFormat {
  readonly items: ItemLayout;
  readonly branches: BranchLayout;
  readonly pageBytes: number;
  /** A leaf whose items have no records has no column for them, and holds more. */
  readonly bareLeaf: NodeFormat;
  readonly leaf: NodeFormat;
  readonly inner: NodeFormat;

  constructor(
    {
      dimensions,
      shape,
      pageSize,
      maxEntries,
    }: Pick<IndexSettings, 'dimensions' | 'shape' | 'pageSize' | 'maxEntries'>,
    fields: number,
  ) {
    const items = (this.items = new ItemLayout(dimensions, shape !== 'point', fields));
    const branches = (this.branches = new BranchLayout(dimensions, fields));
    // With 63 dimensions, four branches need the whole of a 4096-byte page.
    const trimmed = pageSize - SQLITE_ROW_BYTES;
    const isCramped =
      new NodeFormat(new BranchLayout(dimensions, 0), 2, trimmed, MIN_ENTRIES).capacity < MIN_ENTRIES;
    const bytes = (this.pageBytes = isCramped ? pageSize : trimmed);
    this.bareLeaf = new NodeFormat(items, fields, bytes, maxEntries);
    this.leaf = new NodeFormat(items, items.ints, bytes, maxEntries);
    this.inner = new NodeFormat(branches, branches.ints, bytes, maxEntries);
  }

  of(level: number, hasRecords: boolean): NodeFormat {
    return level > 0 ? this.inner : hasRecords ? this.leaf : this.bareLeaf;
  }

  /** The format that a node needs for these rows. */
  forRows(level: number, rows: Float64Array): NodeFormat {
    const { recordOffset, stride } = this.items;
    if (level === 0)
      for (let at = recordOffset; at < rows.length; at += stride) if (rows[at] !== 0) return this.leaf;
    return this.of(level, false);
  }
}
