/** The R*-tree's two answers to an overflowing node: ReInsert and Split (Beckmann and others, 4.3 and 4.2). */
import { emptyBox, extendBox } from '../../geometry/box.js';
import { copyWords, extendByRows } from '../../geometry/rows.js';
import { keyAt } from '../../geometry/tiling/entry-set.js';
import type { Layout } from '../layout.js';
import { MAX_NODE_WORDS } from './format.js';
import type { NodeFormat } from './format.js';
import { isCheaper, margin, overlap, volume } from './measures.js';

/** The share of a node's entries that forced reinsertion takes out. */
const REINSERT_SHARE = 0.3;

/** The entries in a new order, to be divided after the first `keep`. */
export interface Distribution {
  rows: Float64Array;
  keep: number;
}

/** More than the entries of any node. */
const MAX_ENTRIES = 1024;

// These are kept, since making a large typed array takes longer than filling it.
const keys = new Float64Array(MAX_ENTRIES);
const [order, bucketStarts] = [0, 1].map(() => new Int32Array(MAX_ENTRIES + 2));
const [heads, tails] = [0, 1].map(() => new Float64Array(MAX_NODE_WORDS));

/**
 * A stable bucket sort: a node's keys are spread about evenly, so counting leaves little for insertion to do. Against a
 * typed array's own sort, it saves a twentieth of an insert's time.
 */
function sortBy(rows: Float64Array, { stride }: Layout, keyOf: (at: number) => number): Float64Array {
  const count = rows.length / stride;
  let [least, greatest] = [Infinity, -Infinity];
  for (let i = 0; i < count; i++) {
    keys[i] = keyOf(i * stride);
    if (keys[i] < least) least = keys[i];
    if (keys[i] > greatest) greatest = keys[i];
  }
  const range = greatest - least || 1;
  const bucketOf = (i: number): number => (((keys[i] - least) / range) * count) | 0;
  bucketStarts.fill(0, 0, count + 2);
  for (let i = 0; i < count; i++) bucketStarts[bucketOf(i) + 1]++;
  for (let bucket = 0; bucket <= count; bucket++) bucketStarts[bucket + 1] += bucketStarts[bucket];
  for (let i = 0; i < count; i++) order[bucketStarts[bucketOf(i)]++] = i;
  for (let next = 1; next < count; next++) {
    const i = order[next];
    let at = next;
    for (; at > 0 && keys[order[at - 1]] > keys[i]; at--) order[at] = order[at - 1];
    order[at] = i;
  }
  const sorted = new Float64Array(rows.length);
  for (let i = 0; i < count; i++) copyWords(rows, order[i] * stride, sorted, i * stride, stride);
  return sorted;
}

/** ReInsert: keeps the entries that lie closest to the node's centre. The rest follow nearest first: "close reinsert". */
export function chooseReinsertion(rows: Float64Array, { layout }: NodeFormat): Distribution {
  const { dimensions, maxOffset, stride } = layout;
  const count = rows.length / stride;
  const box = extendByRows(emptyBox(dimensions), rows, 0, count, layout);
  const squaredOffCenter = (at: number): number => {
    let sum = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      const offset = keyAt(rows, at, axis, maxOffset) - box[axis] - box[dimensions + axis];
      sum += offset * offset;
    }
    return sum;
  };
  return {
    rows: sortBy(rows, layout, squaredOffCenter),
    keep: count - Math.floor(count * REINSERT_SHARE),
  };
}

/** Box i is around the first i + 1 entries or, going `backward`, around those from i on. */
function runningBoxes(
  rows: Float64Array,
  { dimensions, maxOffset, stride }: Layout,
  backward: boolean,
  boxes: Float64Array,
): void {
  const count = rows.length / stride;
  const box = emptyBox(dimensions);
  for (let step = 0; step < count; step++) {
    const i = backward ? count - 1 - step : step;
    extendBox(box, rows, i * stride, i * stride + maxOffset);
    copyWords(box, 0, boxes, i * box.length, box.length);
  }
}

/** The sum of margins over all splits along one axis, and the best of those splits. */
function splitsAlong(
  rows: Float64Array,
  { layout, minimum }: NodeFormat,
  axis: number,
): Distribution & { margins: number } {
  const { dimensions, maxOffset, stride } = layout;
  const count = rows.length / stride;
  const best = { rows, keep: minimum, margins: 0 };
  const tailBox = new Float64Array(2 * dimensions);
  let least = [Infinity];
  for (const side of new Set([axis, axis + maxOffset])) {
    const sorted = sortBy(rows, layout, (at) => rows[at + side]);
    runningBoxes(sorted, layout, false, heads);
    runningBoxes(sorted, layout, true, tails);
    for (let keep = minimum; keep <= count - minimum; keep++) {
      const head = (keep - 1) * 2 * dimensions;
      const tail = keep * 2 * dimensions;
      const margins = margin(heads, head, 1, dimensions) + margin(tails, tail, 1, dimensions);
      const volumes = volume(heads, head, 1, dimensions) + volume(tails, tail, 1, dimensions);
      copyWords(tails, tail, tailBox, 0, tailBox.length);
      const costs = [overlap(heads, head, 1, tailBox), volumes, margins, Math.abs(count - 2 * keep)];
      best.margins += margins;
      if (isCheaper(costs, least)) {
        least = costs;
        best.rows = sorted;
        best.keep = keep;
      }
    }
  }
  return best;
}

/** ChooseSplitAxis and ChooseSplitIndex: along the axis with the least margins, where the halves overlap least. */
export function chooseSplit(rows: Float64Array, format: NodeFormat): Distribution {
  let best = splitsAlong(rows, format, 0);
  for (let axis = 1; axis < format.layout.dimensions; axis++) {
    const split = splitsAlong(rows, format, axis);
    if (split.margins < best.margins) best = split;
  }
  return best;
}
