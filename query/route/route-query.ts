import type { Metric } from '../../index/geometry/metric.js';
import type { NearestSearch } from '../nearest/nearest-search.js';
import type { Selection } from '../selection.js';
import type { Site } from './chord.js';
import type { Path } from './path.js';

/** What every route strategy is given. */
export interface RouteQuery {
  readonly search: NearestSearch;
  readonly path: Path;
  /** At least 1. */
  readonly k: number;
  readonly selection: Selection;
  readonly samples: number;
}

/** What every route strategy answers with: from this distance travelled on, these are the neighbours, in id order. */
export interface Change {
  from: number;
  neighbors: readonly Site[];
}

export function siteAt(metric: Metric, values: Float64Array, at: number): Site {
  return { id: values[at + metric.dimensions], vector: metric.cartesian.vectorOf(values, at), values, at };
}

export function byId(a: Site, b: Site): number {
  return a.id - b.id;
}

/** The k nearest to the point at `distance` along the route, given that k lie within `bound` of it. */
export function nearestAt(
  { search, path, k, selection }: RouteQuery,
  distance: number,
  bound = Infinity,
): Site[] {
  const { best, metric } = search;
  search.origin.set(path.pointAt(distance));
  search.begin(k, bound, selection);
  search.traversal.bestFirst(search);
  const records = best.records.slice(0, best.count * search.tree.items.stride);
  return Array.from({ length: best.count }, (_, rank) => siteAt(metric, records, best.startOf(rank))).sort(
    byId,
  );
}
