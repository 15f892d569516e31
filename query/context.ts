/** What every executor is given. */
import type { Metric, Ranker } from '../geometry/metric/metric.js';
import type { RecordReader } from '../index/records.js';
import type { PageRef, Tree } from '../index/tree.js';
import type { Candidates } from './candidates.js';
import type { ItemList } from './item-list.js';
import type { Selection } from './selection.js';
import type { Target } from './target.js';

export interface IndexParts {
  readonly tree: Tree;
  readonly metric: Metric;
  readonly records: RecordReader;
}

/** It holds until the tree is replaced, which a change of the indexed fields does. */
export interface QueryContext extends IndexParts {
  readonly kernel: Kernel;
}

/** A search for the k nearest that has begun, as the kernel sees it. */
export interface NearestQuery {
  readonly target: Target;
  readonly selection: Selection;
  readonly best: Candidates;
  /** Branches with a greater key are pruned. */
  limitKey: number;
  offer(rows: Float64Array, at: number): void;
  narrow(distance: number): void;
  /** The key of a branch under the region and `after`, given its key without them. */
  keyUnderSelection(box: Float64Array, key: number): number;
}

/**
 * The Kernel seam: whole searches in WebAssembly. Each method answers as the plain executor would, from the same pages,
 * or else declines with `false` or `undefined`. The rows of an answer last until the next search of any index.
 */
export interface Kernel {
  /** Leaves the answer in `query.best`. */
  nearest(query: NearestQuery): boolean;
  collect(selection: Selection, limit: number, wants: 'rows' | 'ids'): ItemList | undefined;
  /** As `collect`, below one branch. It declines unless that leads to a leaf. */
  collectLeaf(selection: Selection, page: PageRef, slot: number): ItemList | undefined;
  count(selection: Selection): number | undefined;
  /** The metric's ranker, or a faster one with the same keys. */
  createRanker(): Ranker;
}
