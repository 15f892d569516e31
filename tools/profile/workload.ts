/** Seeded queries, drawn as the papers draw theirs. */
import {
  checkChoice,
  checkOptions,
  checkWhole,
  coordinateLimit,
  describe,
} from '../../api/input/arguments.js';
import { invalid } from '../../errors.js';
import { clamp } from '../../geometry/box.js';
import { metricOf } from '../../geometry/metric/metric-of.js';
import type { Metric } from '../../geometry/metric/metric.js';
import type { AnyShape, Box, ClusterOptions, ItemId, Point, Region, SpatialIndex } from '../../main.js';
import { WORKLOAD_KINDS } from './kinds.js';
import type { WorkloadKind } from './kinds.js';
import { normal, seeded } from './random.js';
import type { Random } from './random.js';
import { centerOf } from './space.js';
import type { IndexView } from './space.js';

/** A call of `nearest`. */
export interface PointQuery {
  /** Where it asks from. */
  at: Point;
  /** Takes the place of the profile's k. */
  k?: number;
  /** Only items in this region count. */
  within?: Region;
}

/** A call of `nearestAlong`, or a follower's whole trip. */
export interface RouteQuery extends Omit<PointQuery, 'at'> {
  /** The route's vertices, or the follower's positions. */
  route: readonly Point[];
  /** For a follower: what it predicts, at each position, as the next. By default the true one. */
  predicted?: readonly Point[];
}

/** A call of `along`. */
export interface AlongQuery {
  /** The route's vertices. */
  route: readonly Point[];
  /** How near it must come to an item. Default 0. */
  distance?: number;
}

/** A call of `clusters`. */
export interface ClustersQuery extends Pick<ClusterOptions, 'zoom' | 'size' | 'cell'> {
  /** The map's view. */
  within: Region;
}

/** Queries of one kind. `'within'` is `'nearest'` with the strategies that only a region tells apart. */
export type Workload =
  | { kind: 'nearest' | 'within'; queries: readonly PointQuery[] }
  | { kind: 'route' | 'follow'; queries: readonly RouteQuery[] };

/** A workload of any kind. */
export type AnyWorkload = (
  | Workload
  | { kind: 'along'; queries: readonly AlongQuery[] }
  | { kind: 'clusters'; queries: readonly ClustersQuery[] }
) & {
  /**
   * The options that drew these queries, and draw further ones if they are too few to advise a buffer. It is set unless
   * their count was given, and is ignored once they are changed.
   */
  more?: WorkloadOptions;
};

/** The options of `createWorkload`. Lengths are shares of the longest side of the index's bounds. */
export interface WorkloadOptions {
  /** How many queries, or trips. Default 200. */
  queries?: number;
  /** The same seed gives the same queries on the same items. Default 1. */
  seed?: number;
  /** Where queries start: anywhere in the bounds, or at an item. Default `'uniform'`. */
  positions?: 'uniform' | 'data';
  /** For `'within'`: about what share of the items each cube holds. Default 0.01. */
  selectivity?: number;
  /** One region for all queries, in place of the cubes of `'within'` and the views of `'clusters'`. */
  within?: Region;
  /** The length of each segment of `'route'` and `'along'`, and the side of each view of `'clusters'`. Default 0.125. */
  length?: number;
  /** For `'along'`: how near the route must come to an item. Default 0.001. */
  reach?: number;
  /** For `'follow'`: the positions of a trip. Default 100. */
  moves?: number;
  /** For `'follow'`: the length of a step, give or take a tenth. Default 0.0001. */
  speed?: number;
  /** For `'follow'`: how far a prediction may be off, as a share of the step. Default 0.1. */
  predictionError?: number;
}

type Settings = Required<Omit<WorkloadOptions, 'within'>> & Pick<WorkloadOptions, 'within'>;

const WORKLOAD_DEFAULTS: Readonly<Settings> = {
  queries: 200,
  seed: 1,
  positions: 'uniform',
  selectivity: 0.01,
  within: undefined,
  length: 0.125,
  reach: 0.001,
  moves: 100,
  speed: 0.0001,
  predictionError: 0.1,
};

/** A workload is held in memory. */
export const MAX_POSITIONS = 1_000_000;
/** How many items a cube is sized on. */
const SAMPLE_SIZE = 5000;
/** A map of 1,024 pixels has this many squares of 64 across. */
const SQUARES_ACROSS = 16;

function checkShare(value: unknown, name: string): void {
  if (typeof value !== 'number' || !(value >= 0 && value <= 1))
    throw invalid(`${name} must be a number from 0 to 1, not ${describe(value)}`);
}

function readOptions(kind: WorkloadKind, given: unknown): Settings {
  const named = Object.entries(checkOptions(given, Object.keys(WORKLOAD_DEFAULTS)));
  const options = { ...WORKLOAD_DEFAULTS, ...Object.fromEntries(named.filter(([, v]) => v !== undefined)) };
  checkWhole(options.queries, 'queries', 1, MAX_POSITIONS);
  checkWhole(options.moves, 'moves', 1);
  checkWhole(options.seed, 'seed', 0);
  checkChoice(options.positions, 'positions', ['uniform', 'data']);
  for (const name of ['selectivity', 'length', 'reach', 'speed', 'predictionError'] as const)
    checkShare(options[name], name);
  if (kind === 'follow') checkWhole(options.queries * options.moves, 'queries times moves', 1, MAX_POSITIONS);
  return options;
}

function sortedIds(index: IndexView): ArrayLike<ItemId> {
  return index.info().ids === 'string'
    ? Array.from(index.items(), ({ id }) => id).sort()
    : Float64Array.from(index.items(), ({ id }) => Number(id)).sort();
}

/** Draws places and directions in an index's bounds. On the globe it takes degrees as a plane. */
class Sampler {
  private readonly space: Metric;
  private readonly bounds: Box;
  private readonly side: number;
  private ids: ArrayLike<ItemId> | undefined;
  /** `get` decodes an item's whole geometry, so none is fetched twice. */
  private readonly centers = new Map<ItemId, Point>();
  private sample: Point[] | undefined;

  constructor(
    private readonly index: IndexView,
    private readonly random: Random,
  ) {
    const { bounds, dimensions, metric } = index.info();
    if (bounds === null) throw invalid('the index is empty, so there is nowhere to put queries');
    this.space = metricOf({ metric, dimensions });
    this.bounds = bounds;
    this.side = Math.max(...this.eachAxis((axis) => bounds[dimensions + axis] - bounds[axis]));
  }

  anywhere(): Point {
    const { bounds, space } = this;
    return this.eachAxis(
      (axis) => bounds[axis] + this.random() * (bounds[space.dimensions + axis] - bounds[axis]),
    );
  }

  /** Items are drawn in id order, so that the choice does not depend on the tree. */
  atItem(): Point {
    this.ids ??= sortedIds(this.index);
    const id = this.ids[Math.floor(this.random() * this.ids.length)];
    const known = this.centers.get(id);
    if (known) return [...known];
    const item = this.index.get(id);
    const center = item ? centerOf(item) : this.anywhere();
    this.centers.set(id, center);
    return center;
  }

  /** A cube around an item, just large enough for this share of a sample of the items. */
  cube(share: number): Box {
    this.sample ??= Array.from({ length: SAMPLE_SIZE }, () => this.atItem());
    const center = this.atItem();
    const reaches = Float64Array.from(this.sample, (point) =>
      point.reduce((most, value, axis) => Math.max(most, Math.abs(value - center[axis])), 0),
    ).sort();
    const reach = reaches[Math.max(Math.ceil(share * SAMPLE_SIZE) - 1, 0)];
    return this.boxAround(center, reach);
  }

  view(center: Point, length: number): ClustersQuery {
    const side = length * this.side;
    return { within: this.boxAround(center, side / 2), cell: side / SQUARES_ACROSS || 1 };
  }

  /** A share of the longest side, as the index measures distances. */
  distanceOf(share: number): number {
    return (
      share *
      this.side *
      this.space.distance(
        this.eachAxis(() => 0),
        this.eachAxis((axis) => +(axis === 0)),
      )
    );
  }

  segment(start: Point, length: number): RouteQuery {
    return { route: [start, this.shifted(start, this.direction(), length)] };
  }

  /** A trip that keeps its heading, and bounces off the bounds. */
  trip(start: Point, { moves, speed, predictionError }: Settings): RouteQuery {
    const { bounds, random, space } = this;
    const heading = this.direction();
    const route: Point[] = [];
    const predicted: Point[] = [];
    for (let at = start; route.length < moves;) {
      route.push(at);
      at.forEach((value, axis) => {
        if (heading[axis] < 0 ? value < bounds[axis] : value > bounds[space.dimensions + axis])
          heading[axis] *= -1;
      });
      const step = speed * (0.9 + 0.2 * random());
      at = this.shifted(at, heading, step);
      // Taking the d-th root of a uniform number spreads the error evenly over a ball in d dimensions.
      predicted.push(
        this.shifted(at, this.direction(), predictionError * step * random() ** (1 / space.dimensions)),
      );
    }
    return { route, predicted };
  }

  private boxAround(center: Point, reach: number): Box {
    return [-reach, reach].flatMap((by) =>
      this.eachAxis((axis) => this.clampToSpace(center[axis] + by, axis)),
    );
  }

  private direction(): number[] {
    const vector = this.eachAxis(() => normal(this.random));
    const length = Math.hypot(...vector);
    return vector.map((component) => component / length);
  }

  private shifted(from: Point, direction: Point, length: number): Point {
    return this.eachAxis((axis) => {
      const value = from[axis] + direction[axis] * length * this.side;
      const wraps = this.space.wraps && axis === 0 && Math.abs(value) > 180;
      return this.clampToSpace(wraps ? value - 360 * Math.sign(value) : value, axis);
    });
  }

  private clampToSpace(value: number, axis: number): number {
    const limit = coordinateLimit(this.space, axis);
    return clamp(value, -limit, limit);
  }

  private eachAxis(valueOn: (axis: number) => number): number[] {
    return Array.from({ length: this.space.dimensions }, (_, axis) => valueOn(axis));
  }
}

/** Draws queries of one kind for `profile`, from the bounds and items of an index. */
export function createWorkload<Data, S extends AnyShape, Id extends ItemId, Kind extends AnyWorkload['kind']>(
  index: SpatialIndex<Data, S, Id>,
  kind: Kind,
  options?: WorkloadOptions,
): Kind extends Workload['kind'] ? Workload : AnyWorkload;
/** The same, for a `Workload`. It comes last, since `Parameters` and `ReturnType` see only the last signature. */
export function createWorkload<Data, S extends AnyShape, Id extends ItemId = number>(
  index: SpatialIndex<Data, S, Id>,
  kind: Workload['kind'],
  options?: WorkloadOptions,
): Workload;
export function createWorkload(index: IndexView, kind: WorkloadKind, options?: WorkloadOptions): AnyWorkload {
  const settings = readOptions(checkChoice(kind, 'the kind of workload', WORKLOAD_KINDS), options);
  const { within, length } = settings;
  const sampler = new Sampler(index, seeded(settings.seed));
  const starts = Array.from({ length: settings.queries }, () =>
    settings.positions === 'data' ? sampler.atItem() : sampler.anywhere(),
  );
  const draw: Record<WorkloadKind, (start: Point) => object> = {
    nearest: (at) => ({ at }),
    within: (at) => ({ at, within: within ?? sampler.cube(settings.selectivity) }),
    route: (start) => sampler.segment(start, length),
    follow: (start) => sampler.trip(start, settings),
    along: (start) => ({ ...sampler.segment(start, length), distance: sampler.distanceOf(settings.reach) }),
    clusters: (center) => sampler.view(center, length),
  };
  const queries = starts.map((start) => ({ ...draw[kind](start), ...(within && { within }) }));
  return { kind, queries, ...(options?.queries === undefined && { more: settings }) } as AnyWorkload;
}
