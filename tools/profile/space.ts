/** The geometry of an index, for tools that reason about its answers from outside. */
import { euclidean } from '../../index/geometry/euclidean.js';
import { geographic } from '../../index/geometry/geographic.js';
import type { Metric } from '../../index/geometry/metric.js';
import type { Box, Item, Point, Settings, Shape, SpatialIndex } from '../../main.js';

/** An index of points or of boxes, with any data. */
export type AnyIndex = SpatialIndex<unknown, Shape>;

export function metricOf({ metric, dimensions }: Pick<Settings, 'metric' | 'dimensions'>): Metric {
  return metric === 'geographic' ? geographic : euclidean(dimensions);
}

function middleOf(box: Box): number[] {
  const dimensions = box.length / 2;
  return box.slice(dimensions).map((max, axis) => (box[axis] + max) / 2);
}

/** An item's point, or the middle of its box. */
export function placeOf(item: Item<unknown, Shape>): Point {
  return 'point' in item ? item.point : middleOf(item.box);
}
