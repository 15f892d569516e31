/** Points in the order of their cells, so that a cell is one stretch of memory. */
import { lowestBit } from '../geometry/columns.js';
import type { CellContents } from './cells.js';
import { grown } from './grid/growth.js';
import { NONE } from './grid/id-table.js';
import type { PointTable } from './grid/point-table.js';
import type { NeighborHeap } from './neighbor-heap.js';

const MASK_BITS = 30;

/** Unlike `ObjectLists`, it cannot follow a move. It is built again, by a counting sort. */
export class PackedCells implements CellContents {
  /** The slot at each position. */
  slots = new Int32Array(0);
  count = 0;
  /** Cell c holds the positions from `starts[c]` up to `starts[c + 1]`. */
  private starts = new Int32Array(0);
  /** x and y by position. */
  private points = new Float64Array(0);

  /** `homes` has each slot's cell or NONE, and `counts` the number of points in each cell. */
  pack({ slotCount, points: source }: PointTable, homes: Int32Array, counts: Int32Array): void {
    const starts = (this.starts = grown(this.starts, counts.length + 1));
    // Each cell is filled from its end, which leaves its counter at its start.
    let count = 0;
    for (let cell = 0; cell < counts.length; cell++) starts[cell] = count += counts[cell];
    this.count = starts[counts.length] = count;
    const points = (this.points = grown(this.points, 2 * count));
    const slots = (this.slots = grown(this.slots, count));
    for (let slot = Math.min(slotCount, homes.length) - 1; slot >= 0; slot--) {
      if (homes[slot] === NONE) continue;
      const at = --starts[homes[slot]];
      points[2 * at] = source[2 * slot];
      points[2 * at + 1] = source[2 * slot + 1];
      slots[at] = slot;
    }
  }

  offer(cell: number, neighbors: NeighborHeap): void {
    const { starts, points, slots } = this;
    for (let first = starts[cell], end = starts[cell + 1]; first < end; first += MASK_BITS) {
      // Whether a point is near cannot be predicted, so the tests fill a mask, with no branch. It saves a twentieth.
      let near = 0;
      for (let at = first, last = Math.min(first + MASK_BITS, end); at < last; at++)
        near |= +neighbors.mayTake(points[2 * at], points[2 * at + 1]) << (at - first);
      for (; near !== 0; near &= near - 1) {
        const at = first + lowestBit(near);
        neighbors.considerAt(points, 2 * at, slots[at]);
      }
    }
  }

  forEachIn(cell: number, visit: (slot: number) => void): void {
    for (let at = this.starts[cell]; at < this.starts[cell + 1]; at++) visit(this.slots[at]);
  }
}
