import type { PointItem, Stretch } from '../../index/values.js';
import { chordsOf } from './chord.js';
import type { Site } from './chord.js';
import { nearestAt } from './route-query.js';
import type { Change, RouteQuery } from './route-query.js';
import { sampling } from './sampling.js';
import { splitSearch } from './split-search.js';
import { tidy, withoutRepeats } from './tidy.js';
import { timeParameterized } from './time-parameterized.js';

/** How `nearestAlong` searches. All but `'sampling'` are exact. */
export type RouteStrategy = 'best-first' | 'depth-first' | 'time-parameterized' | 'sampling';

export const ROUTE_STRATEGIES: readonly RouteStrategy[] = [
  'best-first',
  'depth-first',
  'time-parameterized',
  'sampling',
];

function findChanges(query: RouteQuery, strategy: RouteStrategy): Change[] {
  const { path, search } = query;
  if (path.length === 0) return [{ from: 0, neighbors: nearestAt(query, 0) }];
  if (strategy === 'sampling') return withoutRepeats(sampling(query));
  const chords = chordsOf(path, search.metric.cartesian);
  const changes =
    strategy === 'time-parameterized'
      ? timeParameterized(query, chords)
      : splitSearch(query, chords, strategy === 'best-first' ? 'bestFirst' : 'depthFirst');
  return changes.length === 1 ? changes : tidy(changes, search.metric, path, chords);
}

/** With no neighbours to report there are no stretches. */
export function nearestAlong(
  query: RouteQuery,
  strategy: RouteStrategy,
  itemOf: (site: Site) => PointItem,
): Stretch[] {
  const { path } = query;
  const changes = findChanges(query, strategy);
  if (changes[0].neighbors.length === 0) return [];
  let end = path.pointAt(0);
  return changes.map(({ from, neighbors }, i) => {
    const to = i + 1 < changes.length ? changes[i + 1].from : path.length;
    const start = end.slice();
    end = path.pointAt(to);
    return { from, to, start, end, neighbors: neighbors.map(itemOf) };
  });
}
