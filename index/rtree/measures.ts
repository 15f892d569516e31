/** The sizes of boxes that the R*-tree minimises. Each function reads a box that starts at `values[at]`. */

/**
 * Past this many dimensions, volumes vanish or overflow. They then count as 0, and margins, which break every tie
 * between volumes, decide alone. The same fallback serves boxes without area.
 */
const MAX_VOLUME_DIMENSIONS = 8;

export function volume(values: Float64Array, at: number, dimensions: number): number {
  if (dimensions > MAX_VOLUME_DIMENSIONS) return 0;
  let product = 1;
  for (let axis = 0; axis < dimensions; axis++) product *= values[at + dimensions + axis] - values[at + axis];
  return product;
}

/** By how much the volume would grow to take in `box`. */
export function enlargement(values: Float64Array, at: number, box: Float64Array, dimensions: number): number {
  if (dimensions > MAX_VOLUME_DIMENSIONS) return 0;
  let before = 1;
  let after = 1;
  for (let axis = 0; axis < dimensions; axis++) {
    const low = values[at + axis];
    const high = values[at + dimensions + axis];
    const below = low - box[axis];
    const above = box[dimensions + axis] - high;
    before *= high - low;
    // x + |x| is 0 for a negative x, with no branch.
    after *= high - low + 0.5 * (below + Math.abs(below) + (above + Math.abs(above)));
  }
  return after - before;
}

export function margin(values: Float64Array, at: number, dimensions: number): number {
  let sum = 0;
  for (let axis = 0; axis < dimensions; axis++) sum += values[at + dimensions + axis] - values[at + axis];
  return sum;
}

/** The volume that two boxes share. */
export function overlap(
  a: Float64Array,
  atA: number,
  b: Float64Array,
  atB: number,
  dimensions: number,
): number {
  if (dimensions > MAX_VOLUME_DIMENSIONS) return 0;
  let product = 1;
  for (let axis = 0; axis < dimensions; axis++) {
    const highA = a[atA + dimensions + axis];
    const highB = b[atB + dimensions + axis];
    if (highA <= b[atB + axis] || highB <= a[atA + axis]) return 0;
    product *= Math.min(highA, highB) - Math.max(a[atA + axis], b[atB + axis]);
  }
  return product;
}

/** Whether one list of costs beats another, the first cost deciding unless it ties. */
export function isCheaper(costs: readonly number[], than: readonly number[]): boolean {
  for (let i = 0; i < costs.length; i++) if (costs[i] !== than[i]) return costs[i] < than[i];
  return false;
}
