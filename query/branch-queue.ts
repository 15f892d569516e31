import { MAX_RUN, NO_HOLDER } from '../index/tree.js';
import type { Holder, NodeView } from '../index/tree.js';
import { MinQueue } from './min-queue.js';

/** The branches of one opened node. A branch that has been taken has the key Infinity. */
class Run {
  readonly keys = new Float64Array(MAX_RUN);
  holder = NO_HOLDER;
  start = 0;
  count = 0;
  /** The branch with the least key. */
  next = 0;

  /** Finds `next`, and gives its key. */
  advance(): number {
    const { keys, count } = this;
    let least = Infinity;
    let next = 0;
    for (let i = 0; i < count; i++) {
      if (keys[i] < least) {
        least = keys[i];
        next = i;
      }
    }
    this.next = next;
    return least;
  }
}

/** A query that needed more runs than this does not keep them for the next. */
const KEPT_RUNS = 256;

/**
 * The branches that a search has seen and not opened, least key first.
 * Most are never opened, so a node's branches enter the heap as one run, under the least of their keys.
 */
export class BranchQueue {
  /** The branch that `pop` took, and its key. */
  holder: Holder = NO_HOLDER;
  at = 0;
  key = 0.5;
  private heap = new MinQueue<Run>();
  private readonly spare: Run[] = [];
  private vacant = new Run();

  constructor(private readonly stride: number) {}

  /** Where to write the keys of a node's branches before `add`. */
  get keys(): Float64Array {
    return this.vacant.keys;
  }

  get minKey(): number {
    return this.heap.minKey;
  }

  /** `limit` is finite, and never rises during a search: a branch with a greater key is out for good. */
  add(node: NodeView, limit: number): void {
    const run = this.vacant;
    run.count = node.branchCount;
    const key = run.advance();
    if (key > limit) return;
    run.holder = node.holder;
    run.start = node.branchStart;
    this.heap.push(key, run);
    this.vacant = this.spare.pop() ?? new Run();
  }

  /** Takes the branch with the least key, if that is within the limit. */
  pop(limit: number): boolean {
    const { heap } = this;
    const key = heap.minKey;
    if (key > limit) return false;
    const run = heap.min;
    this.key = key;
    this.holder = run.holder;
    this.at = run.start + run.next * this.stride;
    run.keys[run.next] = Infinity;
    const nextKey = run.advance();
    if (nextKey <= limit) heap.replaceMin(nextKey, run);
    else this.spare.push(heap.pop());
    return true;
  }

  clear(): void {
    if (this.heap.size + this.spare.length > KEPT_RUNS) {
      this.heap = new MinQueue();
      this.spare.length = 0;
    }
    while (this.heap.size > 0) this.spare.push(this.heap.pop());
  }
}
