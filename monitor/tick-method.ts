/** The seam between a group and the two ways to process its ticks. */
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import type { Cells } from './cells.js';
import type { AnyEvent } from './events.js';
import type { PointTable } from './grid/point-table.js';
import type { NeighborHeap } from './neighbor-heap.js';
import type { QueryTable } from './query-table.js';
import type { MonitorStats } from './reports.js';

/** The state that is kept when a method is replaced. */
export interface MonitorState {
  readonly objects: PointTable;
  readonly queries: QueryTable;
  readonly stats: MonitorStats;
}

/** Keeps the results current on one set of cells. Its first tick computes every query. */
export interface TickMethod {
  /** Undefined while nothing needs any. */
  readonly cells: Cells | undefined;
  /** Applies every pending change. The objects stay marked as changed, for the caller to end their tick. */
  tick(): AnyEvent[];
  /** Completes a search that is no standing query's, as of the last tick. */
  find(neighbors: NeighborHeap): void;
  /** Visits the objects in the cells under a region, as of the last tick. */
  forEachNear(region: CompiledRegion, visit: (slot: number) => void): void;
  /** Visits the objects that the last tick put somewhere, those close together one after another. */
  forEachArrival(visit: (slot: number) => void): void;
}
