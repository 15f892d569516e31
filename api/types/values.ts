/** The values that go into an index and come out of it. */
import type { Feature, Geometry, Point as GeoJsonPoint } from 'geojson';
import type { Box } from '../../geometry/box.js';
import type { AnyShape, ItemId } from '../../index/settings.js';

/** `[x, y]`, `[longitude, latitude]`, or up to 64 numbers. */
export type Point = readonly number[];

/**
 * An item of an index of points. With `IsResult` its point is the caller's own array, and so a GeoJSON Position.
 * A parameter that only a conditional type tests is bivariant, so a list of results still takes a `PointItem`.
 */
export interface PointItem<Data = unknown, Id extends ItemId = number, IsResult = unknown> {
  /** A whole number from 0 to 2^53 - 1 or, with `ids: 'string'`, a text. */
  id: Id;
  /** Where it is. On the globe, an altitude is dropped. */
  get point(): [IsResult] extends [true] ? number[] : Point;
  /** Where it is. */
  set point(point: Point);
  /** Any JSON, up to 16 MB and 100 levels deep. Queries return it when given `data: true`. */
  data?: Data;
}

/** An item of an index of boxes. */
export interface BoxItem<Data = unknown, Id extends ItemId = number> {
  /** A whole number from 0 to 2^53 - 1 or, with `ids: 'string'`, a text. */
  id: Id;
  /** What it covers. */
  box: Box;
  /** Any JSON, up to 16 MB and 100 levels deep. Queries return it when given `data: true`. */
  data?: Data;
}

/** An item on its way into an index of geometries. */
export interface GeometryItem<Data = unknown, Id extends ItemId = number> {
  /** A whole number from 0 to 2^53 - 1 or, with `ids: 'string'`, a text. */
  id: Id;
  /** Any GeoJSON geometry that is not empty, of up to 1,000,000 vertices. Only x and y are kept. */
  geometry: Geometry;
  /** Any JSON, up to 16 MB and 100 levels deep. Queries return it when given `data: true`. */
  data?: Data;
}

/** An item as an index of geometries returns it. `box` is the box around it. */
export interface GeometryResult<Data = unknown, Id extends ItemId = number> extends BoxItem<Data, Id> {
  /** It is there when asked for with `geometry: true`. */
  geometry?: Geometry;
}

/** An id, a point or a box, and optional data. */
export type Item<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
  IsResult = unknown,
> = S extends 'box'
  ? BoxItem<Data, Id>
  : S extends 'geometry'
    ? GeometryResult<Data, Id>
    : PointItem<Data, Id, IsResult>;

/** What an index takes. For points and boxes it is the same as what it returns. */
export type ItemInput<Data = unknown, S extends AnyShape = 'point', Id extends ItemId = number> =
  Item<Data, S, Id> | (S extends 'geometry' ? GeometryItem<Data, Id> : never);

/** A neighbour in an index of points. */
export interface PointNeighbor<
  Data = unknown,
  Id extends ItemId = number,
  IsResult = unknown,
> extends PointItem<Data, Id, IsResult> {
  /** How far it is from the query. */
  distance: number;
}

/** An item with its distance from the query: in metres on the globe, else in the coordinates' unit. A geometry also has its `closest` point. */
export type Neighbor<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
  IsResult = unknown,
> = S extends 'box'
  ? BoxItem<Data, Id> & { distance: number }
  : S extends 'geometry'
    ? GeometryResult<Data, Id> & { distance: number; closest: Point }
    : PointNeighbor<Data, Id, IsResult>;

/** An `Item` as a query returns it. */
export type ItemResult<Data = unknown, S extends AnyShape = 'point', Id extends ItemId = number> = Item<
  Data,
  S,
  Id,
  true
>;

/** A `Neighbor` as a query returns it. */
export type NeighborResult<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
> = Neighbor<Data, S, Id, true>;

/** An item, or a GeoJSON Feature with an id, whose `properties` become the data. An index of boxes takes no Feature. */
export type FeatureOrItem<Data = unknown, S extends AnyShape = 'point', Id extends ItemId = number> =
  | ItemInput<Data, S, Id>
  | (S extends 'box' ? never : Feature<S extends 'point' ? GeoJsonPoint : Geometry, Data | null>);

/** Values that come one by one, or in arrays. */
export type Stream<T> = AsyncIterable<T | readonly T[]>;

/** The answer of `nearestMany`: k slots for each query, in the order of the queries, nearest first. */
export interface NearestBatch<Id extends ItemId = number> {
  /** An unused slot holds -1 or, among string ids, `null`. */
  ids: Id extends string ? (string | null)[] : Float64Array;
  /** An unused slot holds Infinity. */
  distances: Float64Array;
}

/** A part of a route all along which the k nearest items stay the same. */
export interface Stretch<Data = unknown, Id extends ItemId = number, IsResult = unknown> {
  /** The distance travelled along the route where the stretch begins. */
  from: number;
  /** The distance travelled where it ends. */
  to: number;
  /** The point at `from`. */
  start: Point;
  /** The point at `to`. */
  end: Point;
  /** The k nearest anywhere on the stretch, in id order. */
  neighbors: PointItem<Data, Id, IsResult>[];
}

/** An item with a longest stretch of a route that stays within `distance` of it. Places are distances travelled. */
export type Pass<Data = unknown, S extends AnyShape = 'point', Id extends ItemId = number> = ItemResult<
  Data,
  S,
  Id
> & {
  /** Where the stretch begins. */
  from: number;
  /** Where it ends. That is `from` again if a line is only crossed. */
  to: number;
  /** The first place in it that is closest to the item. */
  at: number;
  /** How far the item is from there. */
  distance: number;
};

/** An item or a neighbour of any index, for code that serves them all. */
export type AnyItem = Item<unknown, AnyShape, ItemId>;
export type AnyNeighbor = Neighbor<unknown, AnyShape, ItemId>;
