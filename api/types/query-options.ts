/** The arguments of queries. */
import type { Feature, FeatureCollection, Geometry, LineString, MultiLineString } from 'geojson';
import type { Box } from '../../geometry/box.js';
import type { AnyShape, ItemId } from '../../index/settings.js';
import type { FollowStrategy, NearestStrategy, RouteStrategy } from '../../query/strategy-names.js';
import type { PreparedRegion } from './prepared-region.js';
import type { Item, Point } from './values.js';

/** A way from point to point: straight segments, or great-circle arcs on the globe. The gaps between several lines are not travelled. */
export type Route = readonly Point[] | LineString | MultiLineString | Feature<LineString | MultiLineString>;

/** What a distance is measured from. A geometry's edges are those of a stored one, and a polygon includes its inside. */
export type Origin = Point | Geometry | Feature;

/**
 * A part of space, with its boundary. A box's sides may be ±Infinity, and on the globe west > east crosses the
 * antimeridian. A polygon may be concave, have holes and wind either way. `{ route, distance }` is a corridor,
 * and `{ around, distance }` all that lies within that distance of a geometry.
 */
export type Region =
  | Box
  | Geometry
  | Feature<Geometry | null>
  | FeatureCollection<Geometry | null>
  | { center: Point; radius: number }
  | { route: Route; distance: number }
  | { around: Geometry | Feature; distance: number }
  | { anyOf: readonly Region[] }
  | { allOf: readonly Region[] }
  | PreparedRegion;

/** A value that a condition can name. Nothing is coerced: `'3'` is not `3`. */
export type FieldValue = string | number | boolean | null;

/** What a field's value must satisfy. An item without the field passes only `ne`, `notIn` and `exists: false`. */
export interface FieldCondition {
  /** It is one of these. */
  in?: readonly FieldValue[];
  /** It is none of these. */
  notIn?: readonly FieldValue[];
  /** It is not this. */
  ne?: FieldValue;
  /** It has this bound's type, and is less. */
  lt?: number | string;
  /** It has this bound's type, and is less or equal. */
  lte?: number | string;
  /** It has this bound's type, and is greater. */
  gt?: number | string;
  /** It has this bound's type, and is greater or equal. */
  gte?: number | string;
  /** It is text that starts so, in the same letter case. */
  startsWith?: string;
  /** The item has the field, even as `null`; or it has not. */
  exists?: boolean;
}

/**
 * Conditions on the data, all of which must hold, as in `{ kind: 'cafe', rating: { gte: 4 } }`. A list in the data
 * matches if one of its elements does. A name with dots is a key of that name if there is one, and else a path.
 * `anyOf`, `allOf` and `noneOf` take a list of further `where`s, of which one, all or none must hold.
 */
export type Where = { readonly [field: string]: FieldValue | FieldCondition | WhereList };

/** It counts as a condition, so that code which reads a `Where` has only values and conditions to tell apart. */
type WhereList = readonly Where[] & FieldCondition;

/** The options that every query takes. */
export interface SearchOptions<Data = unknown, S extends AnyShape = 'point', Id extends ItemId = number> {
  /** Only items that meet these conditions count. On indexed `fields`, a search skips what cannot match. */
  where?: Where;
  /** Only the items with these ids count, and ids that the index lacks are passed over. Give many ids as a `Set`. */
  among?: ArrayLike<ItemId> | ReadonlySet<ItemId>;
  /** Only items that pass count. It is called in no set order, may run queries, and must not write or be async. */
  filter?: (item: Item<Data, S, Id>) => boolean;
  /** Whether results carry their data. A filter gets it anyway, if it looks. Default `false`. */
  data?: boolean;
  /** Whether the results of an index of geometries carry theirs. Default `false`. */
  geometry?: boolean;
  /**
   * Whether distances and circles are geodesics on WGS 84. It needs a geographic index of points, and is for `nearest`,
   * `neighbors`, `nearestMany`, `search`, `searchIds`, `count` and `clusters`. Default `false`: a sphere.
   */
  ellipsoid?: boolean;
}

/** One field and its direction, as in `{ rating: 'desc' }`. Its numbers decide, then the ids. Items with no number there come last. */
export type OrderBy = Readonly<Record<string, 'asc' | 'desc'>>;

/** The options of `search` and `searchIds`. */
export interface RangeOptions<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
> extends SearchOptions<Data, S, Id> {
  /** How many items at most. With `orderBy` they are the first so many, and otherwise any. */
  limit?: number;
  /** Sorts the items. With `limit` and an indexed field, the search skips what cannot come first. */
  orderBy?: OrderBy;
}

/** The option that gives the next page of neighbours. */
export interface Paging<Id extends ItemId = number> {
  /** Go on strictly after this neighbour, such as the last of the page before. */
  after?: { distance: number; id: Id };
}

/** The options of `neighbors`. */
export interface NeighborsOptions<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
> extends SearchOptions<Data, S, Id> {
  /** How many items at most. Default 1, except that `neighbors` goes on to the last item. */
  k?: number;
  /** Only items at most this far away count. */
  maxDistance?: number;
  /** Only items that meet this region count. */
  within?: Region;
}

/** The options of `nearest`. */
export interface NearestOptions<Data = unknown, S extends AnyShape = 'point', Id extends ItemId = number>
  extends NeighborsOptions<Data, S, Id>, Paging<Id> {
  /** Default `'best-first'`. */
  strategy?: NearestStrategy;
}

/** The options of `along`. */
export interface AlongOptions<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
> extends SearchOptions<Data, S, Id> {
  /** How near the route must come to an item. Default 0: it must meet it. */
  distance?: number;
  /** Only passes whose `at` is at least this count. */
  from?: number;
  /** How many passes at most. The search reads no farther along the route. */
  limit?: number;
}

/** The options of `nearestAlong`. */
export interface RouteOptions<Data = unknown, Id extends ItemId = number> extends Omit<
  NeighborsOptions<Data, 'point', Id>,
  'maxDistance'
> {
  /** Default `'best-first'`. */
  strategy?: RouteStrategy;
  /** At how many points the `'sampling'` strategy searches, both ends included. Default 100. */
  samples?: number;
}

/** The options of `follow`. */
export interface FollowOptions<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
> extends NeighborsOptions<Data, S, Id> {
  /** Default `'adaptive'`. */
  strategy?: FollowStrategy;
  /** The size of the `'prefetch'` strategy's buffer, as a multiple of k. Default 5. */
  prefetch?: number;
  /** How the paper's strategies go through a node's children. `'stored'` is for experiments. Default `'nearest'`. */
  childOrder?: 'nearest' | 'stored';
}
