/** A monitor's one-off questions, about the objects as of the last tick. */
import { blank, copyNumbers } from '../geometry/box.js';
import type { Metric } from '../geometry/metric/metric.js';
import { compareIds } from '../index/settings.js';
import type { IdKind, ItemId } from '../index/settings.js';
import type { Fleet } from '../monitor/fleet.js';
import type { Member } from '../monitor/object-group.js';
import { Order } from '../query/order/order.js';
import type { Condition } from '../query/where/condition.js';
import { readRank } from './criteria.js';
import { checkFilter } from './filter.js';
import { copyAmong, readAmong } from './input/among.js';
import { checkBoolean, checkK, checkOptions, kOf, runSynchronously } from './input/arguments.js';
import type { Options } from './input/arguments.js';
import { readFilters } from './input/monitor-options.js';
import { readOrderBy } from './input/order.js';
import { readQueryPoint } from './input/query-points.js';
import { compileRegion } from './input/regions.js';
import type { ItemResult, NeighborResult } from './types/values.js';

const SHARED_OPTIONS = ['data', 'where', 'among', 'filter'];
const NEAREST_OPTIONS = ['k', 'maxDistance', 'within', ...SHARED_OPTIONS, 'after'];
const SEARCH_OPTIONS = [...SHARED_OPTIONS, 'limit', 'orderBy'];

type Found = ItemResult<unknown, 'point', ItemId>;
type Neighbor = NeighborResult<unknown, 'point', ItemId>;

export class MonitorQuestions {
  /** How many calls of a caller's `filter` are under way. */
  filtering = 0;

  constructor(
    private readonly fleet: Fleet,
    private readonly metric: Metric,
    private readonly ids: IdKind,
    private readonly noteCondition: (condition: Condition | undefined) => void,
  ) {}

  nearest(given: unknown, givenOptions: unknown): Neighbor[] {
    const { fleet, metric } = this;
    const point = readQueryPoint(given, metric, 'point', blank(2));
    const options = checkOptions(givenOptions, NEAREST_OPTIONS);
    const filters = readFilters(options, metric, NEAREST_OPTIONS);
    const among = this.amongOf(options);
    const [k, withData] = [kOf(options), wantsData(options)];
    // A search would meet about k × size ÷ among.size objects.
    const few = among && among.size ** 2 < k * fleet.objects.size ? copyAmong(among, this.ids) : undefined;
    const passes = this.readTest(options, few === undefined ? among : undefined);
    const after = options.after === undefined ? undefined : readRank(options.after, this.ids);
    this.noteCondition(filters.condition);
    return this.neighborsOf(fleet.nearest({ point, k, after, few }, filters, passes), withData);
  }

  search(given: unknown, givenOptions: unknown): Found[] {
    const { fleet, metric } = this;
    const region = compileRegion(given, metric, 'region');
    const options = checkOptions(givenOptions, SEARCH_OPTIONS);
    const { condition } = readFilters(options, metric, SEARCH_OPTIONS);
    const limit = options.limit === undefined ? Infinity : checkK(options.limit, 'limit');
    const [orderBy, withData, passes] = [
      readOrderBy(options.orderBy),
      wantsData(options),
      this.readTest(options, this.amongOf(options)),
    ];
    this.noteCondition(condition);
    const order = orderBy && new Order(orderBy, []);
    return fleet
      .search(region, condition, passes)
      .map((id) => ({ id, key: order?.valueIn(fleet.data.copyOf(fleet.objects.find(id))) ?? 0 }))
      .sort((a, b) => a.key - b.key || compareIds(a.id, b.id))
      .slice(0, limit)
      .map(({ id }) => this.itemOf(id, withData));
  }

  /** Nearest first, and then by id. */
  neighborsOf(members: Member[], withData: boolean): Neighbor[] {
    return members
      .sort((a, b) => a.distance - b.distance || compareIds(a.id, b.id))
      .map(({ id, distance }) => {
        const { point, data } = this.itemOf(id, withData);
        return data === undefined ? { id, point, distance } : { id, point, distance, data };
      });
  }

  private itemOf(id: ItemId, withData: boolean): Found {
    const { objects } = this.fleet;
    const slot = objects.find(id);
    const point = copyNumbers(objects.points, 2 * slot, 2);
    const data = withData ? this.fleet.data.copyOf(slot) : undefined;
    return data === undefined ? { id, point } : { id, point, data };
  }

  private amongOf({ among }: Options): ReadonlySet<ItemId> | undefined {
    return among === undefined ? undefined : readAmong(among, this.ids);
  }

  /** `among` and `filter` as one test. */
  private readTest(
    options: Options,
    among: ReadonlySet<ItemId> | undefined,
  ): ((id: ItemId) => boolean) | undefined {
    if (options.filter === undefined) return among && ((id) => among.has(id));
    const filter = checkFilter(options.filter);
    return (id) => {
      if (among?.has(id) === false) return false;
      this.filtering++;
      try {
        return Boolean(runSynchronously(() => filter(this.itemOf(id, true)), 'filter'));
      } finally {
        this.filtering--;
      }
    };
  }
}

export function wantsData({ data }: Options): boolean {
  return checkBoolean(data ?? false, 'data');
}
