/**
 * The sizes of boxes that the R*-tree minimises. Each function reads a box that starts at `values[at]`, with its
 * numbers `step` apart: 1 in a row, and a column's length in a page.
 */
import type { BoxColumns } from '../../geometry/columns.js';
import { gapOutside } from '../../geometry/metric/euclidean.js';

/**
 * Past this many dimensions, volumes vanish or overflow. They then count as 0, and margins, which break every tie
 * between volumes, decide alone. The same fallback serves boxes without area.
 */
const MAX_VOLUME_DIMENSIONS = 8;

export function volume(values: Float64Array, at: number, step: number, dimensions: number): number {
  if (dimensions > MAX_VOLUME_DIMENSIONS) return 0;
  const far = dimensions * step;
  let product = 1;
  for (let axis = 0; axis < dimensions; axis++, at += step) product *= values[at + far] - values[at];
  return product;
}

/** By how much each branch's volume would grow to take in `box`. It goes column by column, and uses `volumes` on the way. */
export function writeEnlargements(
  { floats, start, step, count }: BoxColumns,
  box: Float64Array,
  growths: Float64Array,
  volumes: Float64Array,
): void {
  const dimensions = box.length >> 1;
  if (dimensions > MAX_VOLUME_DIMENSIONS) return void growths.fill(0);
  for (let axis = 0, minima = start; axis < dimensions; axis++, minima += step) {
    const maxima = minima + dimensions * step;
    const [least, greatest] = [box[axis], box[dimensions + axis]];
    const isLast = axis === dimensions - 1;
    for (let i = 0; i < count; i++) {
      const low = floats[minima + i];
      const high = floats[maxima + i];
      const before = (axis === 0 ? 1 : volumes[i]) * (high - low);
      const after = (axis === 0 ? 1 : growths[i]) * (high - low + gapOutside(low - least, greatest - high));
      volumes[i] = before;
      growths[i] = isLast ? after - before : after;
    }
  }
}

export function margin(values: Float64Array, at: number, step: number, dimensions: number): number {
  const far = dimensions * step;
  let sum = 0;
  for (let axis = 0; axis < dimensions; axis++, at += step) sum += values[at + far] - values[at];
  return sum;
}

/** The volume that it shares with `box`. */
export function overlap(values: Float64Array, at: number, step: number, box: Float64Array): number {
  const dimensions = box.length >> 1;
  if (dimensions > MAX_VOLUME_DIMENSIONS) return 0;
  const far = dimensions * step;
  let product = 1;
  for (let axis = 0; axis < dimensions; axis++, at += step) {
    const high = values[at + far];
    if (high <= box[axis] || box[dimensions + axis] <= values[at]) return 0;
    product *= Math.min(high, box[dimensions + axis]) - Math.max(values[at], box[axis]);
  }
  return product;
}

/** Whether one list of costs beats another, the first cost deciding unless it ties. */
export function isCheaper(costs: readonly number[], than: readonly number[]): boolean {
  for (let i = 0; i < costs.length; i++) if (costs[i] !== than[i]) return costs[i] < than[i];
  return false;
}
