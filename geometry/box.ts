/** Axis-aligned boxes. A loose box is its minima, then its maxima; metric.ts says how a stored one is addressed. */
import { ANY_DOUBLE } from './double.js';

/** All minima, then all maxima: `[west, south, east, north]`. */
export type Box = readonly number[];

export type Numbers = ArrayLike<number>;

export const MAX_COORDINATE = 1e30;

type Writable = number[] | Float64Array;

export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

const BLANKS: number[][] = [];

/** A list of numbers to fill in. One that grew by `push` would keep room for 17, several times what a point needs. */
export function blank(length: number): number[] {
  return (BLANKS[length] ??= Array.from({ length }, () => ANY_DOUBLE)).slice();
}

/** A box that contains nothing, and becomes whatever extends it first. */
export function emptyBox(dimensions: number): number[] {
  if (dimensions === 2) return [Infinity, Infinity, -Infinity, -Infinity];
  const box = blank(2 * dimensions);
  for (let i = 0; i < 2 * dimensions; i++) box[i] = i < dimensions ? Infinity : -Infinity;
  return box;
}

export function copyNumbers(values: Numbers, at: number, count: number): number[] {
  if (count === 2) return [values[at], values[at + 1]];
  const copy = blank(count);
  for (let i = 0; i < count; i++) copy[i] = values[at + i];
  return copy;
}

export function copyBox(values: Numbers, min: number, max: number, dimensions: number): number[] {
  if (dimensions === 2) return [values[min], values[min + 1], values[max], values[max + 1]];
  const box = blank(2 * dimensions);
  for (let axis = 0; axis < dimensions; axis++) {
    box[axis] = values[min + axis];
    box[dimensions + axis] = values[max + axis];
  }
  return box;
}

export function extendBox(box: Writable, values: Numbers, min: number, max: number): void {
  const dimensions = box.length >> 1;
  for (let axis = 0; axis < dimensions; axis++) {
    if (values[min + axis] < box[axis]) box[axis] = values[min + axis];
    if (values[max + axis] > box[dimensions + axis]) box[dimensions + axis] = values[max + axis];
  }
}

/** Whether the boxes share a point. Touching counts. */
export function boxMeets(box: Numbers, values: Numbers, min: number, max: number): boolean {
  const dimensions = box.length >> 1;
  for (let axis = 0; axis < dimensions; axis++) {
    if (values[min + axis] > box[dimensions + axis] || values[max + axis] < box[axis]) return false;
  }
  return true;
}

export function boxContains(box: Numbers, values: Numbers, min: number, max: number): boolean {
  const dimensions = box.length >> 1;
  for (let axis = 0; axis < dimensions; axis++) {
    if (values[min + axis] < box[axis] || values[max + axis] > box[dimensions + axis]) return false;
  }
  return true;
}

/** Whether the stored box that starts at `at` is `box`. */
export function boxEquals(box: Numbers, values: Numbers, at: number): boolean {
  for (let i = 0; i < box.length; i++) if (box[i] !== values[at + i]) return false;
  return true;
}

/** The squared straight-line distance between the closest points of two boxes. */
export function squaredGap(box: Numbers, values: Numbers, min: number, max: number): number {
  const dimensions = box.length >> 1;
  let sum = 0;
  for (let axis = 0; axis < dimensions; axis++) {
    const below = box[axis] - values[max + axis];
    const above = values[min + axis] - box[dimensions + axis];
    if (below > 0) sum += below * below;
    else if (above > 0) sum += above * above;
  }
  return sum;
}

/** The point of the box that is closest in the coordinates. */
export function clampToBox(point: Numbers, values: Numbers, min: number, max: number): number[] {
  const closest = blank(point.length);
  for (let axis = 0; axis < point.length; axis++) {
    closest[axis] = clamp(point[axis], values[min + axis], values[max + axis]);
  }
  return closest;
}

/** The point at fraction `t` of the straight line in the coordinates. The ends come back bit for bit. */
export function between(a: Numbers, b: Numbers, t: number): number[] {
  if (t <= 0 || t >= 1) return copyNumbers(t <= 0 ? a : b, 0, a.length);
  if (a.length === 2) return [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
  const point = blank(a.length);
  for (let axis = 0; axis < a.length; axis++) point[axis] = a[axis] + t * (b[axis] - a[axis]);
  return point;
}

/** The part of a stored box that lies in `box`. The two must meet. */
export function intersection(box: Numbers, values: Numbers, min: number, max: number): number[] {
  const dimensions = box.length >> 1;
  const shared = blank(box.length);
  for (let axis = 0; axis < dimensions; axis++) shared[axis] = Math.max(box[axis], values[min + axis]);
  for (let axis = 0; axis < dimensions; axis++)
    shared[dimensions + axis] = Math.min(box[dimensions + axis], values[max + axis]);
  return shared;
}
