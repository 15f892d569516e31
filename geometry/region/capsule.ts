/**
 * All that lies within a distance of one segment is the union of the balls around the segment's points. That is how it
 * cuts a stored box: by a search along the segment, down to the last digit.
 */
import type { Numbers } from '../box.js';
import { SLACK } from '../metric/metric.js';
import type { Metric, Segment } from '../metric/metric.js';
import { argmin, lastTrue } from '../minimize.js';

/** The distance from `origin` to the part of a box within `radius` of the segment, or Infinity if there is none. */
export function distanceInCapsule(
  metric: Metric,
  segment: Segment,
  radius: number,
  origin: Numbers,
  box: Numbers,
): number {
  const { dimensions } = metric;
  const { length } = segment;
  // With the rounding added, a numerical search cannot miss a box that only touches.
  const reach = radius + 2 * segment.rounding;
  const toBox = metric.distanceToBox(origin, box, 0, dimensions);
  const isClosestAndInside = (point: number[]): boolean =>
    segment.distanceTo(point, 0) <= reach && metric.distance(origin, point) <= toBox * SLACK;
  if (metric.localMinima(origin, box, 0, dimensions).some(isClosestAndInside)) return toBox;

  const gapAt = (t: number): number => metric.distanceToBox(segment.pointAt(t), box, 0, dimensions) - reach;
  const touches = (t: number): boolean => gapAt(t) <= 0;
  const throughBallAt = (t: number): number =>
    metric.distanceToBoxInBall(origin, box, segment.pointAt(t), reach);
  // Each piece is short enough for the gap to have one local minimum.
  const pieces = Math.max(metric.cartesian.chordsFor(length, length), 1);
  let least = Infinity;
  for (let piece = 0; piece < pieces; piece++) {
    const [from, to] = [piece / pieces, (piece + 1) / pieces];
    if (gapAt((from + to) / 2) > length / pieces) continue;
    const closest = argmin(gapAt, from, to);
    if (!touches(closest)) continue;
    const best = argmin(throughBallAt, lastTrue(touches, closest, from), lastTrue(touches, closest, to));
    least = Math.min(least, throughBallAt(best), throughBallAt(closest));
  }
  // Boxes that all hold the capsule's own closest point are equally far, and so must go by id.
  const toCapsule = segment.distanceTo(origin, 0) - reach;
  return Math.abs(least - toCapsule) <= segment.rounding ? Math.max(toCapsule, toBox) : least;
}
