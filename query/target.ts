/**
 * The Target seam: what a nearest search measures from. The search itself knows only keys and distances.
 *
 * A key is cheaper than a distance and grows with it: whatever lies within distance d has a key of at most `keyOf(d)`.
 */
import type { Numbers } from '../geometry/box.js';
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import type { Columns } from '../index/columns.js';

export interface Target {
  /** The point, if it measures the metric's distance from one. */
  readonly origin: Float64Array | undefined;
  /** Whether it pays to measure as few items as possible, since each costs its record, a geodesic or a search of edges. */
  readonly isCostly: boolean;
  /** The closest point of the item that was measured last. Only geometries report one. */
  readonly closest: number[] | undefined;
  keyOf(distance: number): number;
  /** Writes a key for each item or branch. */
  rank(entries: Columns, keys: Float64Array): void;
  /** No item in this box is nearer than this, among those that meet the region. */
  nearestIn(box: Float64Array, region: CompiledRegion | undefined): number;
  /** No item in this box is farther than this. */
  farthestIn(box: Numbers): number;
  /** The distance to an item, or Infinity if it misses the region. It may also say so of one beyond `reach`. */
  distanceTo(rows: Float64Array, at: number, region: CompiledRegion | undefined, reach: number): number;
}

/** A target at one point, which a batch of searches moves from each query to the next. */
export interface MovableTarget extends Target {
  moveTo(values: Numbers, at?: number): void;
  /** At least the distance to the point at `values[at]`. */
  stepTo(values: Float64Array, at: number): number;
}
