/** Cells that divide where they are crowded, so that memory and work follow the objects and not their extent. */
import { MAX_COORDINATE } from '../../geometry/box.js';
import type { Numbers } from '../../geometry/box.js';
import { grown } from './growth.js';
import { NONE } from './id-table.js';
import type { PointTable } from './point-table.js';
import type { Surface } from './surface.js';

/** A cell with more objects than this is divided, unless they are all at one place. */
const CAPACITY = 20;

/**
 * A cell is cut in four at the middle of its objects' bounding box, so one cut parts a city from a distant stray.
 * The cuts stay while objects move. The tree only counts who is where, and tells when it no longer fits.
 */
export class Quadtree {
  /** The cells at every level. Cell 0 is the whole surface, and only undivided cells hold objects. */
  cellCount = 1;
  /** By cell: west, south, east and north. */
  boxes = new Float64Array(4);
  /** By cell: the first of its four quarters, or 0 if it is not divided. */
  quarters = new Int32Array(1);
  /** By cell: how many objects it holds. */
  counts = new Int32Array(1);
  /** By slot: the object's cell, or NONE. */
  homes: Int32Array;
  /** By cell: the x and y at which it is cut. */
  cuts = new Float64Array(2);
  /** By cell: how many objects it may hold before it counts as crowded. */
  private allowances = new Int32Array(1);
  /** How many objects are over their cells' allowances, and the sum of that over the ticks. */
  private excess = 0;
  private debt = 0;
  private readonly firstSize: number;

  /** Fits one of the objects' two sets of positions. */
  constructor(
    readonly surface: Surface,
    private readonly objects: PointTable,
    points: Float64Array,
  ) {
    const [maxX, maxY] = [surface.maxX, surface.maxY].map((limit) => Math.min(limit, MAX_COORDINATE));
    this.boxes.set([-maxX, -maxY, maxX, maxY]);
    this.homes = new Int32Array(objects.slotCount).fill(NONE);
    const slots = objects.slotsIn(points);
    this.firstSize = slots.length;
    this.divide(0, points, slots, 0, slots.length);
  }

  /** The cell of the point at `points[at]`. A point on a cut belongs east or north of it. */
  cellOf(points: Numbers, at: number): number {
    const { cuts, quarters } = this;
    const x = points[at];
    const y = points[at + 1];
    let cell = 0;
    for (let first = quarters[0]; first !== 0; first = quarters[cell])
      cell = first + Number(x >= cuts[2 * cell]) + 2 * Number(y >= cuts[2 * cell + 1]);
    return cell;
  }

  /**
   * Counts the pending changes, and tells whether the tree still fits. A great crowd ends it at once, and a small one
   * only when it has lasted long enough to pay for a new tree.
   */
  follow(): boolean {
    const { objects, counts, allowances } = this;
    const { changes, changeCount, latest, size } = objects;
    const homes = (this.homes = grown(this.homes, objects.slotCount, NONE));
    for (let i = 0; i < changeCount; i++) {
      const slot = changes[i];
      const from = homes[slot];
      const to = (homes[slot] = objects.hasLatest(slot) ? this.cellOf(latest, 2 * slot) : NONE);
      if (from !== NONE && counts[from]-- > allowances[from]) this.excess--;
      if (to !== NONE && ++counts[to] > allowances[to]) this.excess++;
    }
    this.debt += this.excess;
    return this.debt <= size / 8 && size >= this.firstSize / 4;
  }

  private divide(cell: number, points: Float64Array, slots: Int32Array, start: number, end: number): void {
    if (end - start <= CAPACITY || !this.cut(cell, points, slots, start, end)) {
      this.counts[cell] = end - start;
      this.allowances[cell] = 2 * Math.max(end - start, CAPACITY);
      for (let i = start; i < end; i++) this.homes[slots[i]] = cell;
      return;
    }
    const x = this.cuts[2 * cell];
    const y = this.cuts[2 * cell + 1];
    const first = this.addQuarters(cell, x, y);
    const middle = partition(points, slots, start, end, 1, y);
    const southern = partition(points, slots, start, middle, 0, x);
    const northern = partition(points, slots, middle, end, 0, x);
    this.divide(first, points, slots, start, southern);
    this.divide(first + 1, points, slots, southern, middle);
    this.divide(first + 2, points, slots, middle, northern);
    this.divide(first + 3, points, slots, northern, end);
  }

  /** Chooses the cell's cuts, and tells whether there are any that part its objects. */
  private cut(cell: number, points: Float64Array, slots: Int32Array, start: number, end: number): boolean {
    let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let i = start; i < end; i++) {
      west = Math.min(west, points[2 * slots[i]]);
      east = Math.max(east, points[2 * slots[i]]);
      south = Math.min(south, points[2 * slots[i] + 1]);
      north = Math.max(north, points[2 * slots[i] + 1]);
    }
    // Cutting a long box only across keeps the cells square. The other cut then lies on the cell's edge.
    const least = Math.max(east - west, north - south) / 2;
    this.cuts[2 * cell] = east - west < least ? this.boxes[4 * cell] : middleOf(west, east);
    this.cuts[2 * cell + 1] = north - south < least ? this.boxes[4 * cell + 1] : middleOf(south, north);
    return west < east || south < north;
  }

  private addQuarters(cell: number, x: number, y: number): number {
    const first = this.cellCount;
    const count = (this.cellCount += 4);
    const boxes = (this.boxes = grown(this.boxes, 4 * count));
    this.cuts = grown(this.cuts, 2 * count);
    this.quarters = grown(this.quarters, count);
    this.counts = grown(this.counts, count);
    this.allowances = grown(this.allowances, count);
    this.quarters[cell] = first;
    for (let quarter = 0; quarter < 4; quarter++) {
      const at = 4 * (first + quarter);
      for (let side = 0; side < 4; side++) boxes[at + side] = boxes[4 * cell + side];
      boxes[at + (quarter & 1 ? 0 : 2)] = x;
      boxes[at + (quarter & 2 ? 1 : 3)] = y;
    }
    return first;
  }
}

/** Moves the slots below `value` on an axis to the front, and tells where the others start. */
function partition(
  points: Float64Array,
  slots: Int32Array,
  start: number,
  end: number,
  axis: number,
  value: number,
): number {
  let boundary = start;
  for (let i = start; i < end; i++) {
    const slot = slots[i];
    slots[i] = slots[boundary];
    slots[boundary] = slot;
    boundary += Number(points[2 * slot + axis] < value);
  }
  return boundary;
}

/** Above `low` whenever `high` is, even if no number lies between them. */
function middleOf(low: number, high: number): number {
  const middle = (low + high) / 2;
  return middle > low ? middle : high;
}
