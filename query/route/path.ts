/** A caller's route, checked and measured. */
import { blank } from '../../index/geometry/box.js';
import type { Metric, Segment } from '../../index/geometry/metric.js';
import { invalid } from '../../storage/errors.js';
import { MAX_VERTICES, describe, isList, isObject, readPoint } from '../arguments.js';

/** The last position in a rising list whose value is at most `value`, or 0. */
export function lastAtMost(length: number, valueAt: (position: number) => number, value: number): number {
  let low = 0;
  let high = length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (valueAt(middle) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

export class Path {
  /** None has length zero, except the only one of a route that goes nowhere. */
  readonly segments: Segment[] = [];
  /** The distance travelled at the start of each segment, and at the end of the last. */
  readonly travelled: number[] = [0];
  readonly length: number;

  constructor(metric: Metric, vertices: readonly number[][]) {
    let length = 0;
    for (let i = 1; i < vertices.length; i++) {
      const segment = metric.segment(vertices[i - 1], vertices[i]);
      if (segment.length === 0) continue;
      this.segments.push(segment);
      this.travelled.push((length += segment.length));
    }
    if (length === 0) {
      this.segments.push(metric.segment(vertices[0], vertices[0]));
      this.travelled.push(0);
    }
    this.length = length;
  }

  pointAt(distance: number): number[] {
    const { segments, travelled } = this;
    const i = lastAtMost(segments.length, (at) => travelled[at], distance);
    return segments[i].pointAt(distance >= this.length ? 1 : (distance - travelled[i]) / segments[i].length);
  }
}

export function readPath(value: unknown, metric: Metric, name: string): Path {
  const geometry = isObject(value) && value.type === 'Feature' ? value.geometry : value;
  const isGeoJson = isObject(geometry) && geometry.type === 'LineString';
  const list = isGeoJson ? geometry.coordinates : value;
  if (!isList(list)) {
    const found =
      isObject(geometry) && 'type' in geometry && !isGeoJson
        ? `of type ${describe(geometry.type)}`
        : describe(list);
    throw invalid(`${name} must be a list of points or a GeoJSON LineString, not ${found}`);
  }
  if (list.length === 0) throw invalid(`${name} is empty`);
  if (list.length > MAX_VERTICES)
    throw invalid(`${name} may have up to ${MAX_VERTICES} vertices, not ${list.length}`);
  const vertices = Array.from(list, (position, i) => {
    // A GeoJSON position may carry an altitude.
    const point = isGeoJson && Array.isArray(position) ? position.slice(0, metric.dimensions) : position;
    return readPoint(point, metric, `${name}[${i}]`, blank(metric.dimensions));
  });
  return new Path(metric, vertices);
}
