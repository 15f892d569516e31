/** The sizes of boxes that the R*-tree minimises. Each function reads a box that starts at `values[at]`. */
import type { Numbers } from '../geometry/metric.js';

/**
 * Past this many dimensions, volumes vanish or overflow. They then count as 0, and margins, which break every tie
 * between volumes, decide alone. The same fallback serves boxes without area.
 */
const MAX_VOLUME_DIMENSIONS = 8;

export function volume(values: Numbers, at: number, dimensions: number): number {
  return overlap(values, at, values, at, dimensions);
}

export function margin(values: Numbers, at: number, dimensions: number): number {
  let sum = 0;
  for (let axis = 0; axis < dimensions; axis++) sum += values[at + dimensions + axis] - values[at + axis];
  return sum;
}

/** The volume that two boxes share. */
export function overlap(a: Numbers, atA: number, b: Numbers, atB: number, dimensions: number): number {
  if (dimensions > MAX_VOLUME_DIMENSIONS) return 0;
  let product = 1;
  for (let axis = 0; axis < dimensions; axis++) {
    const extent =
      Math.min(a[atA + dimensions + axis], b[atB + dimensions + axis]) -
      Math.max(a[atA + axis], b[atB + axis]);
    if (extent <= 0) return 0;
    product *= extent;
  }
  return product;
}

/** Whether one list of costs beats another, the first cost deciding unless it ties. */
export function isCheaper(costs: readonly number[], than: readonly number[]): boolean {
  for (let i = 0; i < costs.length; i++) if (costs[i] !== than[i]) return costs[i] < than[i];
  return false;
}
