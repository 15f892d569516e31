import type { AnyShape, ItemId } from '../../index/settings.js';
import type { Neighbor, Point } from './values.js';

/** The options of `Follower.moveTo`. */
export interface MoveOptions {
  /** The predicted next position. Only `'dual-buffer'` uses it, and a wrong one costs pages, never the answer. */
  next?: Point;
}

/** The nearest items of a moving point. It stays exact when the index is written to between moves. */
export interface Follower<
  Data = unknown,
  S extends AnyShape = 'point',
  Id extends ItemId = number,
  IsResult = unknown,
> {
  /** The k nearest items at the new position, as `nearest` would give them. */
  moveTo(point: Point, options?: MoveOptions): Neighbor<Data, S, Id, IsResult>[];
  /** How many moves it has answered. */
  readonly moves: number;
  /** For how many of them it searched the tree. */
  readonly searches: number;
}
