import { ANY_DOUBLE } from './double.js';

/** A binary heap of values, least key first. */
export class MinQueue<T> {
  size = 0;
  private readonly keys: number[] = [ANY_DOUBLE];
  private readonly values: T[] = [];

  /** `winsTie(a, b)` says whether `a` comes before `b` when their keys are equal. Without it, either may. */
  constructor(private readonly winsTie?: (a: T, b: T) => boolean) {}

  /** Infinity when the queue is empty. */
  get minKey(): number {
    return this.size === 0 ? Infinity : this.keys[0];
  }

  /** The key at a position of the heap, from 0 to `size - 1`. Pushing in this order rebuilds the same heap. */
  keyAt(position: number): number {
    return this.keys[position];
  }

  /** The value that goes with `keyAt(position)`. */
  valueAt(position: number): T {
    return this.values[position];
  }

  /** Empties the queue. Its arrays keep their length, and old values stay referenced until overwritten. */
  clear(): void {
    this.size = 0;
  }

  /** Whether `pop` would give a value whose key is at most `limit`. */
  hasWithin(limit: number): boolean {
    return this.size > 0 && this.keys[0] <= limit;
  }

  push(key: number, value: T): void {
    const { keys, values } = this;
    let at = this.size++;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (keys[parent] < key || (keys[parent] === key && !this.winsTie?.(value, values[parent]))) break;
      keys[at] = keys[parent];
      values[at] = values[parent];
      at = parent;
    }
    keys[at] = key;
    values[at] = value;
  }

  pop(): T {
    const min = this.values[0];
    const last = --this.size;
    this.replaceMin(this.keys[last], this.values[last]);
    return min;
  }

  /** Drops the least entry and adds this one, in one pass down the heap. */
  replaceMin(key: number, value: T): void {
    const { keys, values, size } = this;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      // Which child is less cannot be predicted. Adding in place of a branch saves about 4% of `nearestAlong`.
      if (child + 1 < size) child += +this.precedes(child + 1, child);
      if (key < keys[child] || (key === keys[child] && !this.winsTie?.(values[child], value))) break;
      keys[at] = keys[child];
      values[at] = values[child];
      at = child;
    }
    keys[at] = key;
    values[at] = value;
  }

  private precedes(a: number, b: number): boolean {
    const { keys } = this;
    if (keys[a] !== keys[b]) return keys[a] < keys[b];
    return this.winsTie !== undefined && this.winsTie(this.values[a], this.values[b]);
  }
}
