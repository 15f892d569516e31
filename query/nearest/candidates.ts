import { copyWords } from '../../index/entries.js';
import type { Layout } from '../../index/tree.js';

const FIRST_CAPACITY = 128;
/** A search that needed more room than this does not keep it for the next. */
const KEPT_CAPACITY = 4096;

/**
 * The k best items so far, by distance and then by id. They form a max-heap until `sort`.
 * Each is copied out of its page, so the page may leave the buffer.
 */
export class Candidates {
  k = 0;
  count = 0;
  /** Nothing farther than this can be a result. */
  limit = 0.5;
  distances = new Float64Array(FIRST_CAPACITY);
  records: Float64Array;
  /** Where each candidate starts in `records`. Only these move in the heap. */
  private starts = new Int32Array(FIRST_CAPACITY);
  private sorted = false;

  constructor(private readonly layout: Layout) {
    this.records = new Float64Array(FIRST_CAPACITY * layout.stride);
  }

  reset(k: number, maxDistance: number): void {
    this.k = k;
    this.count = 0;
    this.limit = maxDistance;
    this.sorted = false;
    if (this.starts.length > KEPT_CAPACITY) this.resize(FIRST_CAPACITY);
  }

  startOf(rank: number): number {
    return this.starts[rank];
  }

  idOf(rank: number): number {
    return this.records[this.starts[rank] + this.layout.idOffset];
  }

  wants(distance: number, id: number): boolean {
    return distance < this.limit || (distance === this.limit && (this.count < this.k || id < this.idOf(0)));
  }

  /** Takes an item that it wants, in place of the worst if there are k. */
  add(distance: number, values: Float64Array, at: number): void {
    const { stride } = this.layout;
    if (this.count === this.k) {
      const start = this.starts[0];
      copyWords(values, at, this.records, start, stride);
      this.sink(0, distance, start, this.count);
    } else {
      if (this.count === this.starts.length) this.resize(2 * this.count);
      const start = this.count * stride;
      copyWords(values, at, this.records, start, stride);
      this.distances[this.count] = distance;
      this.starts[this.count] = start;
      if (++this.count < this.k) return;
      this.heapify();
    }
    this.limit = this.distances[0];
  }

  /** Puts the candidates in order, nearest first. None may be added afterwards. */
  sort(): void {
    if (this.sorted) return;
    this.sorted = true;
    if (this.count < this.k) this.heapify();
    const { distances, starts } = this;
    for (let end = this.count - 1; end > 0; end--) {
      const distance = distances[end];
      const start = starts[end];
      distances[end] = distances[0];
      starts[end] = starts[0];
      this.sink(0, distance, start, end);
    }
  }

  private heapify(): void {
    for (let at = (this.count >> 1) - 1; at >= 0; at--)
      this.sink(at, this.distances[at], this.starts[at], this.count);
  }

  private sink(at: number, distance: number, start: number, size: number): void {
    const { distances, starts } = this;
    for (let child = 2 * at + 1; child < size; child = 2 * at + 1) {
      if (
        child + 1 < size &&
        this.isWorse(distances[child + 1], starts[child + 1], distances[child], starts[child])
      )
        child++;
      if (!this.isWorse(distances[child], starts[child], distance, start)) break;
      distances[at] = distances[child];
      starts[at] = starts[child];
      at = child;
    }
    distances[at] = distance;
    starts[at] = start;
  }

  private isWorse(distance: number, start: number, otherDistance: number, otherStart: number): boolean {
    if (distance !== otherDistance) return distance > otherDistance;
    return this.records[start + this.layout.idOffset] > this.records[otherStart + this.layout.idOffset];
  }

  private resize(capacity: number): void {
    const { distances, starts, records, count } = this;
    this.distances = new Float64Array(capacity);
    this.starts = new Int32Array(capacity);
    this.records = new Float64Array(capacity * this.layout.stride);
    this.distances.set(distances.subarray(0, count));
    this.starts.set(starts.subarray(0, count));
    this.records.set(records.subarray(0, count * this.layout.stride));
  }
}
