/**
 * Counts the points of a range search by the squares of a grid. A subtree that lies in one square, and all of whose
 * points count, is not opened: its branch has their number and their extent. So only what the grid's lines cut is read.
 */
import { lowestBit } from '../../geometry/columns.js';
import { copyWords } from '../../geometry/rows.js';
import type { NodeView } from '../../index/tree.js';
import type { QueryContext } from '../context.js';
import { RowBuffer } from '../item-list.js';
import type { RangeVisitor } from '../range/range-search.js';
import type { Accept, Prune, Selection } from '../selection.js';
import type { Grid } from './grid.js';
import { Squares } from './squares.js';

export class Tally implements RangeVisitor {
  readonly squares = new Squares();
  /** The first point of each square, which spares a square with only one a search for it. */
  readonly samples: RowBuffer;
  private readonly row: Float64Array;
  private readonly accept: Accept | undefined;
  /** The selection, for what is known to lie inside its region. */
  private readonly inside: Selection;

  constructor(
    private readonly context: QueryContext,
    private readonly grid: Grid,
    selection: Selection,
    /** Prunes for the items that the selection would refuse. So whatever it strikes out is sure to count. */
    private readonly pruneForRefused: Prune | undefined,
  ) {
    this.accept = selection.accept;
    this.inside = { ...selection, region: undefined };
    this.samples = new RowBuffer(context.tree.items.stride);
    this.row = new Float64Array(context.tree.items.stride);
  }

  takeItems(node: NodeView): void {
    const { samples } = this;
    const { floats, start, step } = node.items;
    for (let mask = this.accepted(node); mask !== 0; mask &= mask - 1) {
      const i = lowestBit(mask);
      const sample = this.addPoint(floats[start + i], floats[start + step + i]);
      if (sample >= 0) node.items.read(i, samples.rows, sample);
    }
  }

  takeCovered(node: NodeView, covered: number): number {
    const doubtful = this.accept === undefined ? 0 : this.doubtful(node, 0, covered);
    let taken = 0;
    for (let mask = covered; mask !== 0; mask &= mask - 1) {
      const i = lowestBit(mask);
      if ((doubtful & (1 << i)) === 0 ? this.takeWhole(node, i) : this.takeLeaf(node, i)) taken |= 1 << i;
    }
    return taken;
  }

  /** Tells whether the branch lies in one square. */
  private takeWhole({ branches, page, firstSlot }: NodeView, branch: number): boolean {
    const { grid } = this;
    const { floats, step } = branches;
    const at = branches.start + branch;
    const west = floats[at];
    const east = floats[at + 2 * step];
    const column = grid.columnOf(west);
    if (column !== grid.columnOf(east)) return false;
    const south = floats[at + step];
    const north = floats[at + 3 * step];
    const row = grid.rowOf(south);
    if (row !== grid.rowOf(north)) return false;
    const count = this.context.tree.reader.countOf(page, firstSlot + branch);
    this.squares.at(column, row).add(count, west, south, east, north);
    return true;
  }

  /** Tells whether the kernel has picked out the branch's items, which it does sixteen at a time. */
  private takeLeaf({ page, firstSlot }: NodeView, branch: number): boolean {
    const found = this.context.kernel.collectLeaf(this.inside, page, firstSlot + branch);
    if (found === undefined) return false;
    const { count, rows, start, stride } = found;
    for (let at = start; at < start + count * stride; at += stride) {
      const sample = this.addPoint(rows[at], rows[at + 1]);
      if (sample >= 0) copyWords(rows, at, this.samples.rows, sample, stride);
    }
    return true;
  }

  /** If it is the first in its square, this tells where among the samples to copy its row. Otherwise it gives -1. */
  private addPoint(x: number, y: number): number {
    const square = this.squares.at(this.grid.columnOf(x), this.grid.rowOf(y));
    square.add(1, x, y, x, y);
    return square.count === 1 ? (square.sample = this.samples.reserve()) : -1;
  }

  /** The items that count. Only those that their codes leave in doubt are asked about. */
  private accepted(node: NodeView): number {
    const { accept, row } = this;
    let accepted = node.itemMask;
    if (accept === undefined) return accepted;
    for (let mask = this.doubtful(node, accepted, 0); mask !== 0; mask &= mask - 1) {
      const i = lowestBit(mask);
      if (!accept(node.items.read(i, row), 0)) accepted &= ~(1 << i);
    }
    return accepted;
  }

  /** Of some items or else some branches, those that may be or hold a point that does not count. */
  private doubtful(node: NodeView, items: number, branches: number): number {
    const { itemMask, branchMask } = node;
    node.itemMask = items;
    node.branchMask = branches;
    this.pruneForRefused?.(node);
    const doubtful = node.itemMask | node.branchMask;
    node.itemMask = itemMask;
    node.branchMask = branchMask;
    return doubtful;
  }
}
