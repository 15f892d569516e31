/// <reference lib="esnext.disposable" preserve="true" />
import type { Geometry } from 'geojson';
import { invalid } from '../errors.js';
import type { Box } from '../geometry/box.js';
import type { MergeCounts, MergeKind } from '../index/bulk/merge.js';
import type { Collection } from '../index/collection/collection.js';
import { findProblems } from '../index/inspect/check.js';
import type { NodeInfo } from '../index/inspect/node-info.js';
import { walkNodes } from '../index/inspect/walk.js';
import type { Home } from '../index/open/home.js';
import type { AnyShape, ItemId, Shape } from '../index/settings.js';
import type { RouteEstimate } from '../query/route/estimate.js';
import { MEMORY } from '../storage/sqlite/connection.js';
import type { Store } from '../storage/store.js';
import { databaseBytes } from '../storage/tables.js';
import { withCalls } from './calls.js';
import { clusters } from './clusters.js';
import { infoOf } from './info.js';
import { checkFunction, checkPath, runSynchronously } from './input/arguments.js';
import { ItemReader } from './input/items.js';
import { areSameFields, checkRoom, readFields } from './input/open-options.js';
import { compileRegion } from './input/regions.js';
import { Loader } from './loader.js';
import { Queries } from './queries.js';
import { WHOLE } from './results.js';
import { RouteQueries } from './route-queries.js';
import { statsBetween, statsOf } from './stats.js';
import type { AllStats } from './stats.js';
import type { Cluster, ClusterOptions } from './types/clusters.js';
import type { Follower } from './types/follower.js';
import type { LoadOptions } from './types/open-options.js';
import { PreparedRegion } from './types/prepared-region.js';
import type {
  AlongOptions,
  FollowOptions,
  NearestOptions,
  NeighborsOptions,
  Origin,
  Paging,
  RangeOptions,
  Region,
  Route,
  RouteOptions,
  SearchOptions,
} from './types/query-options.js';
import type { CheckResult, DataStats, IndexInfo, ItemInfo, Stats, Trace } from './types/reports.js';
import type {
  FeatureOrItem,
  ItemInput,
  ItemResult,
  NearestBatch,
  NeighborResult,
  Pass,
  Point,
  Stream,
  Stretch,
} from './types/values.js';

/** An open index of points, boxes or geometries, each with an id and optional data. Get one from `open`. */
export class SpatialIndex<Data = unknown, S extends AnyShape = 'point', Id extends ItemId = number> {
  readonly #collection: Collection;
  readonly #store: Store;
  readonly #home: Home;
  readonly #queries: Queries;
  readonly #routes: RouteQueries;
  readonly #input: ItemReader;
  readonly #loader: Loader;
  #countedFrom: AllStats;

  /** @internal */
  constructor(collection: Collection, home: Home) {
    this.#collection = collection;
    this.#store = collection.store;
    this.#home = home;
    this.#queries = new Queries(collection);
    this.#routes = new RouteQueries(collection, this.#queries);
    this.#input = new ItemReader(collection);
    this.#loader = new Loader(collection, this.#input, home.location);
    this.#countedFrom = this.#totals();
    withCalls(this.#store, this, SpatialIndex.prototype);
  }

  /** Packs an empty index, or adds to a filled one. It also takes GeoJSON Features. */
  load(features: Iterable<FeatureOrItem<Data, S, Id>>, options?: LoadOptions): void;
  /** Packs an empty index, or adds to a filled one. All or nothing. */
  load(items: Iterable<ItemInput<Data, S, Id>>, options?: LoadOptions): void;
  load(items: Iterable<unknown>, options?: LoadOptions): void {
    this.#loader.load(items, options);
  }

  /** As `load`, from a stream that may have GeoJSON Features. */
  loadFrom(features: Stream<FeatureOrItem<Data, S, Id>>, options?: LoadOptions): Promise<void>;
  /**
   * As `load`, from a stream of items or of arrays of items, in bounded memory. The index stays usable meanwhile,
   * and changes in one transaction when the stream has ended.
   */
  loadFrom(
    items: AsyncIterable<ItemInput<Data, S, Id> | readonly ItemInput<Data, S, Id>[]>,
    options?: LoadOptions,
  ): Promise<void>;
  loadFrom(items: Stream<unknown>, options?: LoadOptions): Promise<void> {
    return this.#loader.loadFrom(items, undefined, options);
  }

  /** @internal `loadFrom` and `setFields` in one transaction. The fields must have been checked. */
  loadWithFields(items: Stream<unknown>, fields?: readonly string[], options?: LoadOptions): Promise<void> {
    return this.#loader.loadFrom(items, fields, options);
  }

  /** @internal As `loadWithFields`, but by id, and writing only what differs. */
  mergeFrom(
    items: Stream<unknown>,
    kind: MergeKind,
    fields?: readonly string[],
    options?: LoadOptions,
  ): Promise<MergeCounts> {
    return this.#loader.mergeFrom(items, kind, fields, options);
  }

  /** As `load`, from the coordinates of one item after another. Number ids default to 0, 1, 2, … */
  loadArrays(coordinates: Float64Array, ids?: ArrayLike<Id>, options?: LoadOptions): void {
    this.#loader.loadArrays(coordinates, ids, options);
  }

  /** Adds a GeoJSON Feature or an item. */
  insert(feature: FeatureOrItem<Data, S, Id>): void;
  /** Adds an item. An id that exists is `DUPLICATE_ID`. */
  insert(item: ItemInput<Data, S, Id>): void;
  insert(item: unknown): void {
    const checked = this.#input.read(item);
    this.#store.transactions.write(() => this.#collection.insert(checked));
  }

  /** Adds a GeoJSON Feature or an item, or replaces the one with its id. */
  upsert(feature: FeatureOrItem<Data, S, Id>): void;
  /** Adds an item, or replaces the place and the data of the one with its id. */
  upsert(item: ItemInput<Data, S, Id>): void;
  upsert(item: unknown): void {
    const checked = this.#input.read(item);
    this.#store.transactions.write(() => this.#collection.upsert(checked));
  }

  /** Gives an item another place, and keeps its data. An unknown id is `NOT_FOUND`. */
  move(id: Id, place: Point | Box | (S extends 'geometry' ? Geometry : never)): void {
    const checked = this.#input.readId(id);
    const to = this.#input.readPlace(checked, place);
    this.#store.transactions.write(() => this.#collection.move(checked, to));
  }

  /** Removes an item, and tells whether there was one. */
  delete(id: Id): boolean {
    const checked = this.#input.readId(id);
    return this.#store.transactions.write(() => this.#collection.delete(checked));
  }

  /** Commits when `fn` returns and rolls back when it throws. It nests. `fn` must not be async. */
  transaction<T>(fn: () => T): T {
    checkFunction(fn, "a transaction's argument");
    return this.#store.transactions.run(() => runSynchronously(fn, 'transaction'));
  }

  /** How many items there are. */
  get size(): number {
    this.#store.ensureSnapshot();
    return this.#store.state.size;
  }

  /** The item with this id, with its data and its geometry. */
  get(
    id: Id,
  ): (ItemResult<Data, S, Id> & (S extends 'geometry' ? { geometry: Geometry } : unknown)) | undefined {
    const checked = this.#input.readId(id);
    this.#store.ensureSnapshot();
    const row = this.#collection.get(checked);
    return row && (this.#queries.results.item(row, 0, WHOLE) as ReturnType<SpatialIndex<Data, S, Id>['get']>);
  }

  /** Every item, lazily and in no set order. It counts no accesses. After a write, the next step is `INDEX_CHANGED`. */
  items(options?: SearchOptions<Data, S, Id>): IterableIterator<ItemResult<Data, S, Id>> {
    return this.#queries.items(options) as IterableIterator<ItemResult<Data, S, Id>>;
  }

  /** All items that meet the region, in no set order unless `orderBy` gives one. */
  search(region: Region, options?: RangeOptions<Data, S, Id>): ItemResult<Data, S, Id>[] {
    return this.#queries.search(region, options) as ItemResult<Data, S, Id>[];
  }

  /** The ids of all items that meet the region, in no set order unless `orderBy` gives one. */
  searchIds(region: Region, options?: RangeOptions<Data, S, Id>): Id[] {
    return this.#queries.searchIds(region, options) as Id[];
  }

  /** The items that cover the point, in id order. A border counts. */
  containing(point: Point, options?: SearchOptions<Data, S, Id>): ItemResult<Data, S, Id>[] {
    return this.#queries.containing(point, options) as ItemResult<Data, S, Id>[];
  }

  /** How many items meet the region. */
  count(region: Region, options?: SearchOptions<Data, S, Id>): number {
    return this.#queries.count(region, options);
  }

  /** The points of a region, gathered by the squares of a fixed grid, in no set order. For points in two dimensions. */
  clusters(region: Region, options: ClusterOptions<Data, Id>): Cluster<Data, Id>[] {
    return clusters(this.#collection, this.#queries, region, options) as Cluster<Data, Id>[];
  }

  /** The k nearest items to a GeoJSON geometry or Feature. The distance is 0 to those that it meets. */
  nearest(origin: Origin, options?: NearestOptions<Data, S, Id>): NeighborResult<Data, S, Id>[];
  /** The k nearest items, by distance and then by id. */
  nearest(point: Point, options?: NearestOptions<Data, S, Id>): NeighborResult<Data, S, Id>[];
  nearest(point: Origin, options?: NearestOptions<Data, S, Id>): NeighborResult<Data, S, Id>[] {
    return this.#queries.nearest(point, options) as unknown as NeighborResult<Data, S, Id>[];
  }

  /** The items one by one, nearest to a GeoJSON geometry or Feature first. */
  neighbors(
    origin: Origin,
    options?: NeighborsOptions<Data, S, Id> & Paging<Id>,
  ): IterableIterator<NeighborResult<Data, S, Id>>;
  /** The items one by one, nearest first. After a write, the next step is `INDEX_CHANGED`. */
  neighbors(
    point: Point,
    options?: NeighborsOptions<Data, S, Id> & Paging<Id>,
  ): IterableIterator<NeighborResult<Data, S, Id>>;
  neighbors(
    point: Origin,
    options?: NeighborsOptions<Data, S, Id> & Paging<Id>,
  ): IterableIterator<NeighborResult<Data, S, Id>> {
    return this.#queries.neighbors(point, options) as IterableIterator<NeighborResult<Data, S, Id>>;
  }

  /** The k nearest to each of many points, given one after another. Faster than a loop, and builds no objects. */
  nearestMany(coordinates: Float64Array, options?: NeighborsOptions<Data, S, Id>): NearestBatch<Id> {
    return this.#queries.nearestMany(coordinates, options);
  }

  /**
   * The items that would have the point among their k nearest: those with fewer than k others strictly closer to them.
   * `where`, `among`, `filter` and `within` choose which items exist for the question. For an index of points in two dimensions.
   */
  reverseNearest(
    point: Point,
    options?: Omit<NeighborsOptions<Data, S, Id>, 'maxDistance'>,
  ): NeighborResult<Data, S, Id>[] {
    return this.#queries.reverseNearest(point, options) as unknown as NeighborResult<Data, S, Id>[];
  }

  /** What a route passes, in the order that it passes them, with the distances travelled. */
  along(route: Route, options?: AlongOptions<Data, S, Id>): Pass<Data, S, Id>[] {
    return this.#routes.along(route, options) as unknown as Pass<Data, S, Id>[];
  }

  /** The k nearest at every point of a route, as stretches from its start to its end. For an index of points. */
  nearestAlong(route: Route, options?: RouteOptions<Data, Id>): Stretch<Data, Id, true>[] {
    return this.#routes.nearestAlong(route, options) as Stretch<Data, Id, true>[];
  }

  /** What `nearestAlong` would cost, from a model. For an index of points in two dimensions. */
  estimateAlong(route: Route, options?: { k?: number }): RouteEstimate {
    return this.#routes.estimateAlong(route, options);
  }

  /** A follower of a moving point. Its filter must give the same answer for an item each time. */
  follow(options?: FollowOptions<Data, S, Id>): Follower<Data, S, Id, true> {
    return this.#queries.follow(options) as Follower<Data, S, Id, true>;
  }

  /** Checks and indexes a region once, for many queries. Worth it for a polygon or corridor of many vertices. */
  prepare(region: Region): PreparedRegion {
    const { metric } = this.#collection;
    this.#store.assertUsable();
    return new PreparedRegion(metric, compileRegion(region, metric, 'region'));
  }

  /** What this handle's calls have cost since it was opened, or since `resetStats`. */
  stats(): Stats & DataStats {
    this.#store.assertOpen();
    return statsBetween(this.#countedFrom, this.#totals());
  }

  /** Starts `stats` from zero. */
  resetStats(): void {
    this.#store.assertOpen();
    this.#countedFrom = this.#totals();
  }

  /** Runs `fn`, which must not be async, and records every tree page that it accesses. */
  trace<T>(fn: () => T): Trace<T> & { stats: DataStats } {
    checkFunction(fn, "a trace's argument");
    this.#store.assertOpen();
    const before = this.#totals();
    const { result, log } = this.#store.counters.tree.record(() => runSynchronously(fn, 'trace'));
    return { result, ...log, stats: statsBetween(before, this.#totals()) };
  }

  /** Empties the buffers, which makes the next query cold. */
  clearBuffer(): void {
    this.#store.clearCaches();
  }

  /** The stored options, and the state of the tree. */
  info(): IndexInfo<S | Shape> & ItemInfo {
    return infoOf(this.#collection, this.#home) as IndexInfo<S | Shape> & ItemInfo;
  }

  /** Shows each node of the tree before its children, which it skips if `visit` returns `false`. It counts no accesses. */
  walk(visit: (node: NodeInfo) => unknown): void {
    checkFunction(visit, 'visit');
    this.#store.ensureSnapshot();
    walkNodes(this.#collection.tree, (node) => this.#store.withWritesBlocked(() => visit(node)));
  }

  /** Reads the whole file, and lists every problem: checksums, the tree's rules, boxes, ids, data and free pages. */
  check(): CheckResult {
    this.#store.snapshots.refresh();
    const problems = findProblems(this.#collection);
    return { ok: problems.length === 0, problems };
  }

  /** Packs the tree again, and shrinks a file that is the index's own. */
  compact(options?: LoadOptions): void {
    this.#store.transactions.assertNone('compact');
    this.#loader.repack(options, this.size, () => this.#store.fields);
    this.#home.shrink();
  }

  /** @internal The database's size once its log is folded in. Until then the file may be larger or smaller. */
  databaseBytes(): number {
    this.#store.ensureSnapshot();
    return databaseBytes(this.#store.driver);
  }

  /** Indexes these fields of the data from now on, and no others. Unless they are the same, it packs the tree again. */
  setFields(names: readonly string[], options?: LoadOptions): void {
    const fields = readFields(names);
    checkRoom(this.#collection.settings, fields.length);
    this.#loader.repack(options, this.size, () =>
      areSameFields(fields, this.#store.fields) ? undefined : fields,
    );
  }

  /** Copies the committed state to `path` while the index stays in use. It replaces an index there, and no other file. */
  async backup(path: string): Promise<void> {
    if (checkPath(path) === MEMORY) throw invalid('a backup needs the path of a file');
    this.#store.assertUsable();
    this.#store.transactions.assertNone('backup');
    await this.#home.backUp(path);
  }

  /** Sees other handles' commits now. Without it they show by the next turn of the event loop. */
  refresh(): void {
    this.#store.snapshots.refresh();
  }

  /** Removes a named index's tables, and closes the handle. */
  drop(): void {
    this.#home.drop();
  }

  /** Closes the file, but not a connection that `open` was given. Calling it again does nothing. */
  close(): void {
    this.#store.close();
  }

  /** The same as `close`, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #totals(): AllStats {
    return statsOf(this.#store.counters, this.#collection.settings);
  }
}
