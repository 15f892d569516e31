/** The class that users hold: it checks arguments, then delegates. */
import { NearpageError, invalid } from '../errors.js';
import { blank, copyNumbers } from '../geometry/box.js';
import type { Metric } from '../geometry/metric/metric.js';
import type { IdKind, ItemId } from '../index/settings.js';
import { CircularTrip } from '../monitor/circular-trip.js';
import { Cpm } from '../monitor/cpm.js';
import { Fleet, NO_FILTERS, isWatch } from '../monitor/fleet.js';
import type { Watch } from '../monitor/fleet.js';
import type { CellSearchClass } from '../monitor/grid-cells.js';
import { NONE } from '../monitor/grid/id-table.js';
import { surfaces } from '../monitor/grid/surface.js';
import type { MonitorEvent, MonitorStats } from '../monitor/reports.js';
import type { Condition } from '../query/where/condition.js';
import {
  checkBoolean,
  checkDistance,
  checkItemId,
  checkK,
  checkOptions,
  describe,
  isObject,
  readPoint,
} from './input/arguments.js';
import { toJson } from './input/json.js';
import { optionsForSource, readFilters, readSettings, withAmong } from './input/monitor-options.js';
import { readQueryPoint } from './input/query-points.js';
import { compileRegion } from './input/regions.js';
import { MonitorJournal } from './monitor-journal.js';
import { MonitorQuestions, wantsData } from './monitor-questions.js';
import type {
  FenceOptions,
  IdOf,
  MonitorFromOptions,
  MonitorOptions,
  MonitorSource,
  MonitorStrategy,
  MonitorTarget,
  WatchOptions,
} from './types/monitor-options.js';
import type { NearestOptions, RangeOptions, Region } from './types/query-options.js';
import type { ItemResult, NeighborResult, Point } from './types/values.js';

const SEARCHES: Record<MonitorStrategy, CellSearchClass> = { 'circular-trip': CircularTrip, cpm: Cpm };

/**
 * Keeps standing queries current while objects move: the k nearest to a point, or all inside a fence. It lives in
 * memory. Changes take effect together at the next `tick`.
 */
export class Monitor<Ids extends IdKind = 'number', Data = unknown> {
  private readonly ids: IdKind;
  private readonly metric: Metric;
  private readonly fleet: Fleet;
  private readonly point = new Float64Array(2);
  private journal: MonitorJournal | undefined = undefined;
  private readonly questions: MonitorQuestions;
  /** The time of the last tick. */
  private now = -Infinity;
  /** Whether `from` left the data out unasked, and no `where` has been warned of that yet. */
  private lacksData = false;

  constructor(options?: MonitorOptions<Ids>) {
    const { metric, ids, ttl, grid } = readSettings(options);
    this.ids = ids;
    this.metric = metric;
    this.fleet = new Fleet({
      surface: surfaces[metric.name],
      grid: grid && { ...grid, Strategy: SEARCHES[grid.strategy] },
      metric,
      ttl,
    });
    this.questions = new MonitorQuestions(this.fleet, metric, ids, (condition) =>
      this.noteCondition(condition),
    );
  }

  /** A monitor that starts with a copy of the index's points, and with its metric and kind of ids. */
  static from(index: MonitorSource<string>, options?: MonitorFromOptions<'string'>): Monitor<'string'>;
  /** A monitor that starts with a copy of the index's points, and with its metric. `data: true` copies their data too. */
  static from(index: MonitorSource, options?: MonitorFromOptions): Monitor;
  static from(index: MonitorSource<ItemId>, options?: MonitorFromOptions<IdKind>): unknown {
    const { data: asked, ...settings } = optionsForSource(index, options, ['data']);
    const monitor = new Monitor(settings);
    const detail = wantsData({ data: asked }) ? { data: true } : undefined;
    // Unlike an iterator, one search sees one state while others write.
    const items = index.search?.([-Infinity, -Infinity, Infinity, Infinity], detail) ?? index.items(detail);
    for (const { id, point, data } of items) monitor.set(id, point, detail && data);
    monitor.lacksData = asked === undefined;
    return monitor;
  }

  /** As `from`, with the data too. Each `tick` then commits the objects' changes to the index, in one transaction. */
  static attach<Data = unknown>(
    index: MonitorTarget<string, Data>,
    options?: MonitorOptions<'string'>,
  ): Monitor<'string', Data>;
  /** As `from`, with the data too. Each `tick` then commits the objects' changes to the index, in one transaction. */
  static attach<Data = unknown>(
    index: MonitorTarget<number, Data>,
    options?: MonitorOptions,
  ): Monitor<'number', Data>;
  static attach(index: MonitorTarget<ItemId>, options?: MonitorOptions<IdKind>): unknown {
    const monitor = new Monitor(optionsForSource(index, options));
    if (typeof index.transaction !== 'function')
      throw invalid('index must be an open index, which can be written to');
    // Under the write lock it reads one state, and a handle that could never write is refused at once.
    index.transaction(() => {
      for (const { id, point, data } of index.items({ data: true })) monitor.set(id, point, data);
    });
    monitor.journal = new MonitorJournal(index);
    return monitor;
  }

  /** How many objects there are, counting changes since the last tick. */
  get size(): number {
    return this.fleet.objects.size;
  }

  /** Adds an object or moves it. Without `data`, it keeps what it had. */
  set(id: IdOf<Ids>, point: Point, data?: unknown): void {
    this.refuseInFilter();
    const { objects } = this.fleet;
    const checked = checkItemId(id, this.ids);
    const json = toJson(data, checked);
    const { size } = objects;
    const slot = objects.put(checked, readPoint(point, this.metric, 'point', this.point));
    if (json !== undefined) this.fleet.data.set(slot, json);
    this.journal?.note(checked, json !== undefined ? 'replaced' : objects.size > size ? 'added' : 'moved');
  }

  /** The object with its data, counting changes since the last tick. */
  get(id: IdOf<Ids>): ItemResult<Data, 'point', IdOf<Ids>> | undefined {
    const { objects } = this.fleet;
    const slot = objects.find(checkItemId(id, this.ids));
    if (slot === NONE || !objects.hasLatest(slot)) return undefined;
    const data = this.fleet.data.copyOf(slot, true) as Data | undefined;
    return { id, point: copyNumbers(objects.latest, 2 * slot, 2), ...(data !== undefined && { data }) };
  }

  /** Removes an object, and tells whether there was one. */
  delete(id: IdOf<Ids>): boolean {
    this.refuseInFilter();
    const checked = checkItemId(id, this.ids);
    const existed = this.fleet.delete(checked);
    if (existed) this.journal?.note(checked, 'replaced');
    return existed;
  }

  /**
   * Adds a query for the k nearest objects, or changes it. Queries have ids of their own. Without `k` or `options`, a
   * query keeps those that it had; a new one has k = 1 and no conditions. Given `{ object }` for a point, it moves with that
   * object and never reports it, and is empty while there is no such object.
   */
  watch(queryId: IdOf<Ids>, point: Point | { object: IdOf<Ids> }, k?: number, options?: WatchOptions): void {
    const id = checkItemId(queryId, this.ids, 'queryId');
    const old = this.fleet.requestOf(id);
    const kept = isWatch(old) ? old : undefined;
    const given =
      options === undefined
        ? undefined
        : readFilters(options, this.metric, ['maxDistance', 'within', 'where', 'among']);
    const request = {
      origin: this.readOrigin(point),
      k: k === undefined ? (kept?.k ?? 1) : checkK(k),
      filters: given
        ? { ...given, condition: withAmong(given.condition, options?.among, this.ids) }
        : (kept?.filters ?? NO_FILTERS),
    };
    this.noteCondition(given?.condition);
    this.fleet.request(id, request);
  }

  /** Adds a query for all the objects in a region, or replaces the query with this id. */
  fence(queryId: IdOf<Ids>, region: Region, options?: FenceOptions): void {
    const id = checkItemId(queryId, this.ids, 'queryId');
    const { condition } = readFilters(options, this.metric, ['where', 'among', 'dwell', 'crossings']);
    const { dwell = 0, crossings = false } = options ?? {};
    this.fleet.request(id, {
      region: compileRegion(region, this.metric, 'region'),
      condition: withAmong(condition, options?.among, this.ids),
      dwell: checkDistance(dwell, 'dwell'),
      crossings: checkBoolean(crossings, 'crossings'),
    });
    this.noteCondition(condition);
  }

  /** Removes a query or a fence, and tells whether there was one. No event reports its end. */
  unwatch(queryId: IdOf<Ids>): boolean {
    const id = checkItemId(queryId, this.ids, 'queryId');
    const existed = this.fleet.requestOf(id) !== undefined;
    if (existed) this.fleet.request(id, undefined);
    return existed;
  }

  /**
   * Applies the changes since the last tick. Returns an event for each query whose objects changed, by query id.
   * If an attached monitor fails to commit, the tick has not happened, and can be tried again. `now` is in milliseconds,
   * defaults to the clock, and must not be before the last tick's.
   */
  tick(now?: number): MonitorEvent<IdOf<Ids>>[] {
    this.refuseInFilter();
    // The system's clock may be set back.
    const time = now === undefined ? Math.max(Date.now(), this.now) : now;
    if (!Number.isFinite(time))
      throw invalid(`now must be a finite number of milliseconds, not ${describe(now)}`);
    if (time < this.now)
      throw invalid(`time never runs back, and ${time} is before the last tick's ${this.now}`);
    const events = this.fleet.tick(time, (expired) => this.journal?.commit(this.fleet, expired));
    this.now = time;
    return events as MonitorEvent<IdOf<Ids>>[];
  }

  /** The k nearest objects as of the last tick, by distance and then by id. */
  nearest(
    point: Point,
    options?: Omit<NearestOptions<Data, 'point', IdOf<Ids>>, 'strategy' | 'geometry' | 'ellipsoid'>,
  ): NeighborResult<Data, 'point', IdOf<Ids>>[] {
    return this.questions.nearest(point, options) as NeighborResult<Data, 'point', IdOf<Ids>>[];
  }

  /** The objects in a region as of the last tick, by id unless `orderBy` says otherwise. */
  search(
    region: Region,
    options?: Omit<RangeOptions<Data, 'point', IdOf<Ids>>, 'geometry' | 'ellipsoid'>,
  ): ItemResult<Data, 'point', IdOf<Ids>>[] {
    return this.questions.search(region, options) as ItemResult<Data, 'point', IdOf<Ids>>[];
  }

  /**
   * The query's objects as of the last tick, nearest first: none before its first. A fence lists them by id, at
   * distance 0. An unknown id is `NOT_FOUND`.
   */
  result(queryId: IdOf<Ids>, options?: { data?: boolean }): NeighborResult<Data, 'point', IdOf<Ids>>[] {
    const members = this.fleet.membersOf(checkItemId(queryId, this.ids, 'queryId'));
    // `ids.map(monitor.result, monitor)` passes a position here.
    const withData = typeof options !== 'number' && wantsData(checkOptions(options, ['data']));
    if (members === undefined)
      throw new NearpageError('NOT_FOUND', `no query with id ${describe(queryId)} is being watched`);
    return this.questions.neighborsOf(members, withData) as NeighborResult<Data, 'point', IdOf<Ids>>[];
  }

  /** The work done in the cells since the monitor was made. */
  stats(): MonitorStats {
    return { ...this.fleet.stats };
  }

  private readOrigin(origin: unknown): Watch['origin'] {
    if (!isObject(origin) || !('object' in origin))
      return readQueryPoint(origin, this.metric, 'point', blank(2));
    return { object: checkItemId(checkOptions(origin, ['object']).object, this.ids, 'object') };
  }

  private refuseInFilter(): void {
    if (this.questions.filtering > 0) throw invalid('a filter must not change the monitor');
  }

  private noteCondition(condition: Condition | undefined): void {
    if (condition === undefined || !this.lacksData) return;
    this.lacksData = false;
    process.emitWarning(
      "Monitor.from left out the index's data, so a where sees only data that was set since. Pass data: true to copy it, or data: false to silence this.",
      { type: 'NearpageWarning', code: 'NEARPAGE_NO_DATA' },
    );
  }
}
