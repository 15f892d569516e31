/** Tests of one edge, which is the four numbers from `xy[at]`: x and y of its start, then of its end. All are exact. */
import { orient2d } from 'robust-predicates';
import { between, clamp, clampToBox, copyNumbers } from './box.js';
import type { Numbers } from './box.js';

/** Positive to the right of the edge, with y pointing up; 0 on its line. */
export function sideOf(xy: Numbers, at: number, x: number, y: number): number {
  return orient2d(xy[at], xy[at + 1], xy[at + 2], xy[at + 3], x, y);
}

export function boxOfEdge(xy: Numbers, at: number): number[] {
  const [ax, ay, bx, by] = [xy[at], xy[at + 1], xy[at + 2], xy[at + 3]];
  return [Math.min(ax, bx), Math.min(ay, by), Math.max(ax, bx), Math.max(ay, by)];
}

/** Whether the line through an edge has one point on each side, or passes through one. */
function separates(xy: Numbers, at: number, ax: number, ay: number, bx: number, by: number): boolean {
  return Math.sign(sideOf(xy, at, ax, ay)) * Math.sign(sideOf(xy, at, bx, by)) <= 0;
}

/** If their boxes meet, an edge misses a box only if the two corners farthest from its line lie on one side. */
export function edgeMeetsBox(xy: Numbers, at: number, box: Numbers): boolean {
  for (let axis = 0; axis < 2; axis++) {
    const a = xy[at + axis];
    const b = xy[at + 2 + axis];
    if ((a < box[axis] && b < box[axis]) || (a > box[axis + 2] && b > box[axis + 2])) return false;
  }
  const rises = xy[at + 2] > xy[at] === xy[at + 3] > xy[at + 1];
  return separates(xy, at, box[0], box[rises ? 3 : 1], box[2], box[rises ? 1 : 3]);
}

export function edgesMeet(a: Numbers, at: number, b: Numbers, bt: number): boolean {
  for (let axis = 0; axis < 2; axis++) {
    const [p, q, r, s] = [a[at + axis], a[at + 2 + axis], b[bt + axis], b[bt + 2 + axis]];
    if (Math.max(p, q) < Math.min(r, s) || Math.min(p, q) > Math.max(r, s)) return false;
  }
  return (
    separates(a, at, b[bt], b[bt + 1], b[bt + 2], b[bt + 3]) &&
    separates(b, bt, a[at], a[at + 1], a[at + 2], a[at + 3])
  );
}

/** Writes the part of an edge that lies in a box, with its ends rounded, and tells if there is one (Liang and Barsky). */
export function clipEdge(xy: Numbers, at: number, box: Numbers, part: Float64Array): boolean {
  if (!edgeMeetsBox(xy, at, box)) return false;
  let enter = 0;
  let leave = 1;
  for (let axis = 0; axis < 2; axis++) {
    const start = xy[at + axis];
    const step = xy[at + 2 + axis] - start;
    if (step === 0) continue;
    const atMin = (box[axis] - start) / step;
    const atMax = (box[axis + 2] - start) / step;
    enter = Math.max(enter, Math.min(atMin, atMax));
    leave = Math.min(leave, Math.max(atMin, atMax));
  }
  for (let i = 0; i < 4; i++) {
    const axis = i & 1;
    const t = i < 2 ? enter : leave;
    const start = xy[at + axis];
    const end = xy[at + 2 + axis];
    part[i] = clamp(t <= 0 ? start : t >= 1 ? end : start + t * (end - start), box[axis], box[axis + 2]);
  }
  return true;
}

/** Copies an edge with its lesser end first. Two polygons then get the very same distance from a border that they share. */
export function orderEnds(xy: Numbers, at: number, a: number[], b: number[]): void {
  const flip = flipOf(xy, at);
  for (let axis = 0; axis < 2; axis++) {
    a[axis] = xy[at + flip + axis];
    b[axis] = xy[at + 2 - flip + axis];
  }
}

/** As `orderEnds`, into one list. */
export function copyOrdered(xy: Numbers, at: number, edge: number[] | Float64Array): void {
  const flip = flipOf(xy, at);
  for (let i = 0; i < 4; i++) edge[i] = xy[at + (i ^ flip)];
}

function flipOf(xy: Numbers, at: number): number {
  return xy[at] > xy[at + 2] || (xy[at] === xy[at + 2] && xy[at + 1] > xy[at + 3]) ? 2 : 0;
}

/** A point of the first edge at which it meets the second, which it must do. A point between its ends is rounded. */
export function crossingOf(a: Numbers, at: number, b: Numbers, bt: number): number[] {
  const [start, end] = [copyNumbers(a, at, 2), copyNumbers(a, at + 2, 2)];
  const before = sideOf(b, bt, start[0], start[1]);
  const after = sideOf(b, bt, end[0], end[1]);
  if (before !== after) return between(start, end, before / (before - after));
  // They lie on one line.
  return clampToBox(start, boxOfEdge(b, bt), 0, 2);
}
