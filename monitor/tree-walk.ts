/** Gives a quadtree's cells nearest first, passing over whole branches that are too far or outside a region. */
import { gapOutside } from '../geometry/metric/euclidean.js';
import { MinQueue } from '../geometry/min-queue.js';
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import { NONE } from './grid/id-table.js';
import type { Quadtree } from './grid/quadtree.js';

/** On the globe, up to this many degrees, an ellipse fits a circle so well that cells need no trigonometry. */
const NARROW = 0.2;

export class TreeWalk {
  /** How many cells, divided or not, the walk has brought up. */
  encountered = 0;
  /** Cells by their squared mindist, in units of y. */
  private readonly queue = new MinQueue<number>();
  private readonly clipped = new Float64Array(4);
  private x = NaN;
  private y = NaN;
  private scale = NaN;
  private isWide = false;
  private region: CompiledRegion | undefined = undefined;

  constructor(private readonly tree: Quadtree) {}

  /** Starts at a point. No later bound may exceed `radius`. */
  start(x: number, y: number, radius: number, region: CompiledRegion | undefined): void {
    const { surface } = this.tree;
    const reach = surface.reachOf(radius);
    this.x = x;
    this.y = y;
    this.scale = surface.leastScale(y, reach);
    this.isWide = surface.maxX < Infinity && reach > NARROW;
    this.region = region;
    this.encountered = 1;
    this.queue.clear();
    this.queue.push(0, region === undefined ? this.cellAround(reach) : 0);
  }

  /** The smallest cell that holds the whole circle. Nothing outside it need be measured. */
  private cellAround(reach: number): number {
    const { x, y } = this;
    const { cuts, quarters, surface } = this.tree;
    const width = reach / this.scale;
    let cell = 0;
    if (!(Math.abs(x) + width < surface.maxX)) return cell;
    for (let first = quarters[0]; first !== 0; first = quarters[cell]) {
      const dx = x - cuts[2 * cell];
      const dy = y - cuts[2 * cell + 1];
      if (!(Math.abs(dx) > width && Math.abs(dy) > reach)) break;
      cell = first + Number(dx > 0) + 2 * Number(dy > 0);
    }
    return cell;
  }

  /** The next undivided cell that may have a point within `bound`, or NONE. */
  next(bound: number): number {
    const { queue } = this;
    const { boxes, quarters, surface } = this.tree;
    const reach = surface.reachOf(bound);
    const limit = reach * reach;
    // The usual case has a call of its own, which is small enough for V8 to inline.
    const isPlain = this.region === undefined && !this.isWide;
    while (queue.hasWithin(limit)) {
      const least = queue.minKey;
      let cell = queue.pop();
      while (cell !== NONE && quarters[cell] !== 0) {
        const first = quarters[cell];
        // A quarter that is as near as its parent would come next anyway, so it skips the queue.
        cell = NONE;
        for (let quarter = first; quarter < first + 4; quarter++) {
          const key = isPlain ? this.keyOfBox(boxes, 4 * quarter) : this.keyOf(quarter);
          if (cell === NONE && key <= least) cell = quarter;
          else if (key <= limit) queue.push(key, quarter);
        }
        this.encountered += 4;
      }
      if (cell !== NONE) return cell;
    }
    return NONE;
  }

  /** NaN for a cell outside the region, which is within no bound. */
  private keyOf(cell: number): number {
    const { region, clipped } = this;
    const { boxes, surface } = this.tree;
    for (let axis = 0; axis < 2; axis++) {
      clipped[axis] = Math.max(boxes[4 * cell + axis], region?.bounds[axis] ?? -Infinity);
      clipped[axis + 2] = Math.min(boxes[4 * cell + axis + 2], region?.bounds[axis + 2] ?? Infinity);
      if (clipped[axis] > clipped[axis + 2]) return NaN;
    }
    if (region?.mayMeet(clipped, 0, 2) === false) return NaN;
    if (!this.isWide) return this.keyOfBox(clipped, 0);
    return (
      (surface.distanceToBox(this.x, this.y, clipped[0], clipped[1], clipped[2], clipped[3]) /
        surface.unit) **
      2
    );
  }

  private keyOfBox(boxes: Float64Array, at: number): number {
    const { x, y } = this;
    const { surface } = this.tree;
    const west = boxes[at];
    const south = boxes[at + 1];
    const east = boxes[at + 2];
    const north = boxes[at + 3];
    const gap = gapOutside(west - x, x - east);
    // On the globe the way round the other side may be shorter.
    const around = 2 * surface.maxX - gap - (east - west);
    const dx = (around < gap ? around : gap) * this.scale;
    const dy = gapOutside(south - y, y - north);
    return dx * dx + dy * dy;
  }
}
