/**
 * What a route query will cost, without running it (Tao, Papadias and Shen 2002, section 5).
 *
 * A node is accessed when it meets the band of half-width d around the route, d being the expected k-th distance.
 * For nodes of side l and a segment of length L that is so on an area of
 *
 *     πd² + l² + 4dl  +  L (2d + l (|cos θ| + |sin θ|)).
 *
 * The paper's equations 5-2 and 5-4 have twice the last term; a swept box covers it once. Both d and l shrink with
 * the root of the local density, so the first part costs the same anywhere, and the second is summed along the route,
 * one histogram bin at a time.
 */
import type { Collection } from '../../index/collection.js';
import { boxContains, intersection } from '../../index/geometry/box.js';
import type { Metric } from '../../index/geometry/metric.js';
import type { Histogram } from '../../index/histogram.js';
import { boundsOfTree } from '../../index/walk.js';
import type { Path } from './path.js';

/** What `estimateAlong` expects of `nearestAlong` with its default strategy. */
export interface RouteEstimate {
  /** How many tree nodes it will access. */
  nodeAccesses: number;
  /** How many distinct items will be among the neighbours. */
  neighbors: number;
}

/** The route is walked in steps of about this share of the data's extent, a fifth of a bin. */
const STEP = 1 / 250;
const MAX_STEPS = 100_000;

/** The lengths of a box's sides, measured through its middle. */
function sidesOf(metric: Metric, [west, south, east, north]: readonly number[]): [number, number] {
  const y = (south + north) / 2;
  // By quarters, so that a box round the whole globe is not measured the short way.
  return [
    4 * metric.distance([west, y], [west + (east - west) / 4, y]),
    metric.distance([west, south], [west, north]),
  ];
}

/** Sums of √density over the route's length, and over its extent along the two axes. */
function rootDensityAlong(
  path: Path,
  metric: Metric,
  histogram: Histogram,
  bounds: number[],
): { length: number; axes: number } {
  const step = Math.max(Math.hypot(...sidesOf(metric, bounds)) * STEP, path.length / MAX_STEPS);
  const sums = { length: 0, axes: 0 };
  for (const segment of path.segments) {
    const steps = Math.ceil(segment.length / step);
    for (let i = 0; i < steps; i++) {
      const [a, middle, b] = [i, i + 0.5, i + 1].map((at) => segment.pointAt(at / steps));
      if (!boxContains(bounds, middle, 0, 0)) continue;
      const { box, count } = histogram.binAt(middle);
      const [width, height] = sidesOf(metric, intersection(bounds, box, 0, 2));
      if (count === 0 || width + height === 0) continue;
      // Points on one line have no area. They count as a strip as wide as their spacing.
      const root = Math.sqrt(count / Math.max(width * height, Math.max(width, height) ** 2 / count));
      sums.length += (root * segment.length) / steps;
      sums.axes +=
        root * (metric.distance([a[0], middle[1]], [b[0], middle[1]]) + metric.distance(a, [a[0], b[1]]));
    }
  }
  return sums;
}

export function estimateAlong(
  { tree, metric, store }: Collection,
  histogram: Histogram,
  path: Path,
  wanted: number,
): RouteEstimate {
  const { size, nodes, height } = store.state;
  const bounds = boundsOfTree(tree);
  if (bounds === null || wanted === 0) return { nodeAccesses: 0, neighbors: 0 };
  if (wanted >= size) return { nodeAccesses: nodes, neighbors: size };
  const along = rootDensityAlong(path, metric, histogram, bounds);
  const fanOut = (size + nodes - 1) / nodes;
  // d and l as they would be at one item per unit of area (equations 5-1 and 5-3).
  const d = Math.sqrt(wanted / Math.PI);
  let nodeAccesses = 1;
  let coverage = 0;
  for (let level = 0, below = fanOut; level < height - 1 && below < size * fanOut; level++, below *= fanOut) {
    coverage = (1 + (Math.sqrt(coverage) - 1) / Math.sqrt(fanOut)) ** 2;
    const l = Math.sqrt(coverage * below);
    const area = wanted + l * l + 4 * d * l + 2 * d * along.length + l * along.axes;
    nodeAccesses += Math.min(area / below, Math.max(size / below, 1));
  }
  return {
    nodeAccesses: Math.min(nodeAccesses, nodes),
    neighbors: Math.min(wanted + 2 * d * along.length, size),
  };
}
