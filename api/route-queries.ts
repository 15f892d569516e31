/** The queries of one index that take a route. */
import { unsupported } from '../errors.js';
import { chainOfRoute } from '../geometry/chain/chain-of.js';
import type { Marks } from '../geometry/chain/passes.js';
import type { Collection } from '../index/collection/collection.js';
import type { ItemId } from '../index/settings.js';
import { along } from '../query/route/along.js';
import { estimateAlong } from '../query/route/cost-model.js';
import type { RouteEstimate } from '../query/route/estimate.js';
import { ROUTE_STRATEGIES, nearestAlong } from '../query/route/nearest-along.js';
import { readCriteria } from './criteria.js';
import { checkDistance, checkK, checkOptions, checkWhole, choiceOf, kOf } from './input/arguments.js';
import { readLines, readRoute, travelledLines } from './input/routes.js';
import { SEARCH_OPTIONS } from './queries.js';
import type { Queries } from './queries.js';
import type { AnyItem, Stretch } from './types/values.js';

const NEAREST_OPTIONS = ['k', 'within', ...SEARCH_OPTIONS, 'strategy', 'samples'];
const ALONG_OPTIONS = ['distance', 'from', 'limit', ...SEARCH_OPTIONS];
const MAX_SAMPLES = 10_000_000;

export class RouteQueries {
  constructor(
    private readonly collection: Collection,
    private readonly queries: Queries,
  ) {}

  along(route: unknown, given: unknown): (AnyItem & Marks)[] {
    const { collection, queries } = this;
    const chain = chainOfRoute(collection.metric, readRoute(route, collection.metric, 'route'));
    const options = checkOptions(given, ALONG_OPTIONS);
    const distance = options.distance === undefined ? 0 : checkDistance(options.distance, 'distance');
    const from = options.from === undefined ? 0 : checkDistance(options.from, 'from');
    const limit = options.limit === undefined ? Infinity : checkK(options.limit, 'limit');
    const criteria = readCriteria(options, collection);
    const selection = queries.select(criteria);
    if (limit === 0) return [];
    return queries.results.passes(
      along(queries.searches.context, { chain, distance, from, limit, selection }),
      criteria,
    );
  }

  nearestAlong(route: unknown, given: unknown): Stretch<unknown, ItemId>[] {
    const { metric, settings } = this.collection;
    if (settings.shape !== 'point')
      throw unsupported(
        `nearestAlong needs an index of points, and this one holds ${settings.shape === 'box' ? 'boxes' : 'geometries'}`,
      );
    const lines = travelledLines(readLines(route, metric, 'route'));
    const options = checkOptions(given, NEAREST_OPTIONS);
    const k = kOf(options);
    const strategy = choiceOf(options.strategy, 'strategy', ROUTE_STRATEGIES);
    const samples =
      options.samples === undefined ? 100 : checkWhole(options.samples, 'samples', 1, MAX_SAMPLES);
    const criteria = readCriteria(options, this.collection);
    const selection = this.queries.select(criteria);
    if (k === 0) return [];
    const length = lines.reduce((sum, path) => sum + path.length, 0);
    let offset = 0;
    return lines.flatMap((path) => {
      const share = lines.length === 1 ? samples : Math.max(Math.round((samples * path.length) / length), 2);
      const changes = this.queries.searches.nearest(path.pointAt(0), (search) =>
        nearestAlong({ context: search.context, search, path, k, selection, samples: share }, strategy),
      );
      const before = offset;
      offset += path.length;
      return this.queries.results.stretches(path, before, changes, criteria);
    });
  }

  estimateAlong(route: unknown, given: unknown): RouteEstimate {
    const { metric, store, histogram } = this.collection;
    if (histogram === undefined) throw unsupported('estimateAlong needs an index of points in 2 dimensions');
    const lines = travelledLines(readLines(route, metric, 'route'));
    const k = kOf(checkOptions(given, ['k']));
    store.ensureSnapshot();
    return estimateAlong(this.collection, histogram, lines, k);
  }
}
