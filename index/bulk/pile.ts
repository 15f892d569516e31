/** Heaps of unordered records that can be split by rank, the one operation that packing needs. */
import type { Layout } from '../tree.js';

export interface Pile {
  readonly count: number;
  readonly layout: Layout;
  /** Some records that are typical of the pile. */
  sample(): MemoryPile;
  /** The `rank` records with the lowest centres on the axis, and the rest. It uses this pile up. */
  split(rank: number, axis: number): [Pile, Pile];
  /** The same records, in memory if they fit there. Piles share that memory, so finish with one before the next. */
  resident(): Pile;
  /** Shows all the records, a part at a time. */
  forEachPart(visit: (part: MemoryPile) => void): void;
}

/** Below this size, sampling for a good pivot costs more than it saves. */
const SAMPLE_FROM = 400;

/** A record's centre on an axis, doubled. */
export function keyAt(records: Float64Array, at: number, axis: number, maxOffset: number): number {
  return records[at + axis] + records[at + axis + maxOffset];
}

/**
 * A pivot for finding the record at `share` of the way through the sampled pile. It errs towards the middle,
 * so that the side which still holds that record is the small one.
 */
export function pivotFrom(keys: Float64Array, share: number): number {
  const margin = Math.min(1 / Math.sqrt(keys.length), Math.abs(share - 0.5));
  return keys.sort()[Math.floor((share + (share < 0.5 ? margin : -margin)) * keys.length)];
}

export class MemoryPile implements Pile {
  constructor(
    readonly layout: Layout,
    readonly records: Float64Array,
    /** Where the first record starts in `records`. */
    readonly start: number,
    readonly count: number,
  ) {}

  get end(): number {
    return this.start + this.count * this.layout.stride;
  }

  sample(): MemoryPile {
    return this;
  }

  resident(): Pile {
    return this;
  }

  forEachPart(visit: (part: MemoryPile) => void): void {
    visit(this);
  }

  /** `size` evenly spaced records' keys. */
  keys(axis: number, size: number): Float64Array {
    const { records, start, count, layout } = this;
    const keys = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      keys[i] = keyAt(
        records,
        start + Math.floor(((i + 0.5) * count) / size) * layout.stride,
        axis,
        layout.maxOffset,
      );
    }
    return keys;
  }

  /** Quickselect, in place. */
  split(rank: number, axis: number): [MemoryPile, MemoryPile] {
    const { layout, records, start, count } = this;
    const cut = start + rank * layout.stride;
    let low = start;
    let high = this.end;
    while (low < cut && cut < high) {
      const pivot = this.pivot(low, cut, high, axis);
      const middle = this.partition(low, high, axis, pivot, false);
      if (middle > cut) high = middle;
      else if (middle > low) low = middle;
      // The pivot was the least key. Stepping over all its equals at once keeps ties from costing n².
      else low = this.partition(low, high, axis, pivot, true);
    }
    return [new MemoryPile(layout, records, start, rank), new MemoryPile(layout, records, cut, count - rank)];
  }

  private pivot(low: number, cut: number, high: number, axis: number): number {
    const { layout, records } = this;
    const count = (high - low) / layout.stride;
    if (count >= SAMPLE_FROM) {
      const keys = new MemoryPile(layout, records, low, count).keys(axis, Math.ceil(Math.sqrt(count)));
      return pivotFrom(keys, (cut - low) / (high - low));
    }
    const a = keyAt(records, low + (count >> 2) * layout.stride, axis, layout.maxOffset);
    const b = keyAt(records, low + (count >> 1) * layout.stride, axis, layout.maxOffset);
    const c = keyAt(records, high - ((count >> 2) + 1) * layout.stride, axis, layout.maxOffset);
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  }

  /**
   * Moves the records below the pivot (or at it too) to the front, and tells where they end. Every record is
   * swapped and the comparison only advances a cursor, which leaves the processor no branch to mispredict.
   */
  private partition(low: number, high: number, axis: number, pivot: number, orEqual: boolean): number {
    const { records } = this;
    const { stride, maxOffset } = this.layout;
    let front = low;
    for (let at = low; at < high; at += stride) {
      const key = keyAt(records, at, axis, maxOffset);
      for (let i = 0; i < stride; i++) {
        const word = records[at + i];
        records[at + i] = records[front + i];
        records[front + i] = word;
      }
      front += stride * (orEqual ? +(key <= pivot) : +(key < pivot));
    }
    return front;
  }
}
