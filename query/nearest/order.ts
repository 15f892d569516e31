/** The order of neighbours, by distance and then by id, and two sorts for it that move only numbers. */
import type { Hits } from '../../index/geometry/metric.js';

/** A bucket fuller than this shows that the distances bunch, and that a comparison sort is safer. */
const FULLEST_BUCKET = 32;

/** The ids are read only on a tie. */
export function precedes(
  distance: number,
  values: Float64Array,
  idAt: number,
  other: number,
  others: Float64Array,
  otherIdAt: number,
): boolean {
  return distance < other || (distance === other && values[idAt] < others[otherIdAt]);
}

/** Brings the best k of the hits within the limit to the front, in order, and tells how many they are. */
export function insertionSort(
  { count, starts, distances }: Hits,
  values: Float64Array,
  idOffset: number,
  k: number,
  limit: number,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const distance = distances[i];
    const at = starts[i];
    if (distance > limit) continue;
    let rank = kept;
    for (
      ;
      rank > 0 &&
      precedes(distance, values, at + idOffset, distances[rank - 1], values, starts[rank - 1] + idOffset);
      rank--
    ) {
      distances[rank] = distances[rank - 1];
      starts[rank] = starts[rank - 1];
    }
    distances[rank] = distance;
    starts[rank] = at;
    if (kept < k) kept++;
  }
  return kept;
}

/**
 * Around a point in the plane, squared distances are spread evenly. Dealing them into buckets leaves an insertion sort
 * almost nothing to do, and the processor almost nothing to mispredict.
 */
export class BucketSort {
  private readonly ends: Int32Array;
  private readonly buckets: Int32Array;
  private readonly starts: Int32Array;
  private readonly distances: Float64Array;

  constructor(capacity: number) {
    this.ends = new Int32Array(capacity + 2);
    this.buckets = new Int32Array(capacity);
    this.starts = new Int32Array(capacity);
    this.distances = new Float64Array(capacity);
  }

  sort(hits: Hits, values: Float64Array, idOffset: number): void {
    const { count } = hits;
    const { ends, buckets, starts, distances } = this;
    let farthest = 0;
    for (let i = 0; i < count; i++) {
      starts[i] = hits.starts[i];
      distances[i] = hits.distances[i];
      if (distances[i] > farthest) farthest = distances[i];
      ends[i] = 0;
    }
    ends[count] = ends[count + 1] = 0;
    // Where this overflows, every bucket is 0.
    const scale = 1 / farthest;
    let isBunched = false;
    for (let i = 0; i < count; i++) {
      const share = distances[i] * scale;
      buckets[i] = share * share * count;
      if (++ends[buckets[i] + 1] > FULLEST_BUCKET) isBunched = true;
    }
    if (isBunched) {
      const order = Array.from({ length: count }, (_, i) => i);
      order.sort(
        (a, b) => distances[a] - distances[b] || values[starts[a] + idOffset] - values[starts[b] + idOffset],
      );
      // A bucket for each, then.
      order.forEach((i, rank) => (buckets[i] = ends[rank] = rank));
    } else for (let bucket = 1; bucket <= count; bucket++) ends[bucket] += ends[bucket - 1];
    for (let i = 0; i < count; i++) {
      const rank = ends[buckets[i]]++;
      hits.starts[rank] = starts[i];
      hits.distances[rank] = distances[i];
    }
    insertionSort(hits, values, idOffset, count, farthest);
  }
}
