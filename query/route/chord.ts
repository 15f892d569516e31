/**
 * A straight piece of a route, in the metric's Cartesian space. On the globe it runs below a short arc, and has the same
 * nearest sites.
 *
 * At `start + t·step` the squared distance to a site p is |p − start|² − 2t (p − start)·step, plus a term that all
 * sites share. So each site is a line in t, and the nearest k are the k lowest lines.
 */
import { between, blank, clamp } from '../../geometry/box.js';
import { ANY_DOUBLE } from '../../geometry/double.js';
import { SLACK, TINY_SQUARE } from '../../geometry/metric/metric.js';
import type { CartesianBox, CartesianSpace } from '../../geometry/metric/metric.js';
import type { Path } from '../../geometry/metric/path.js';
import type { Site } from './site.js';

const ROUNDING = 2 ** -50;
const BISECTIONS = 20;

export class Chord {
  readonly step: number[];
  /** In the Cartesian space. */
  readonly length: number;
  /** More than the rounding of a position on the chord. */
  private readonly blur: number;
  /** Set by `crossing`: positive if the first site gains on the second as t grows, negative if it loses. */
  private gain = ANY_DOUBLE;

  constructor(
    private readonly space: CartesianSpace,
    readonly start: readonly number[],
    readonly end: readonly number[],
    /** The distances travelled at its ends. */
    readonly from: number,
    readonly to: number,
  ) {
    this.step = end.map((x, axis) => x - start[axis]);
    this.length = Math.sqrt(this.squaredDistance(end, 0));
    this.blur =
      start.reduce((sum, x, axis) => sum + Math.abs(x) + Math.abs(end[axis]), 0) * 4 * ROUNDING +
      16 * space.noise;
  }

  travelledAt(t: number): number {
    return t >= 1
      ? this.to
      : this.from + this.space.fractionAbove(t, this.to - this.from) * (this.to - this.from);
  }

  vectorAt(t: number): number[] {
    return between(this.start, this.end, t);
  }

  squaredDistance(vector: readonly number[], t: number): number {
    const { start, step } = this;
    let sum = 0;
    for (let axis = 0; axis < step.length; axis++) {
      const gap = vector[axis] - start[axis] - t * step[axis];
      sum += gap * gap;
    }
    return sum;
  }

  /** A squared distance, widened so that no rounding puts a tie outside it. */
  widen(squared: number): number {
    const radius = Math.sqrt(squared) * SLACK + this.blur;
    return radius * radius + TINY_SQUARE;
  }

  /** The t from which `challenger` is nearer than `holder` for good: -Infinity if it always is, Infinity if never. */
  overtakesAt(challenger: Site, holder: Site): number {
    const t = this.crossing(challenger, holder);
    return this.gain > 0 ? t : Infinity;
  }

  /** Whether `a` is nearer than `b` just after `t`. Looking ahead settles every tie at t itself. */
  isNearerAfter(a: Site, b: Site, t: number): boolean {
    const crossing = this.crossing(a, b);
    return this.gain > 0 ? t >= crossing : t < crossing;
  }

  /** The t at which the chord's line comes closest. It may lie outside the chord. */
  footOf(vector: readonly number[]): number {
    const { start, step, length } = this;
    let along = 0;
    for (let axis = 0; axis < step.length; axis++) along += (vector[axis] - start[axis]) * step[axis];
    return length === 0 ? 0 : along / length / length;
  }

  squaredDistanceToPoint(vector: readonly number[]): number {
    return this.squaredDistance(vector, clamp(this.footOf(vector), 0, 1));
  }

  /** Good enough to order branches by: it bisects on whether the box's closest point lies ahead or behind. */
  squaredDistanceToBox(box: BoxProbe): number {
    let least = box.squaredDistanceAt(this, 0);
    if (box.ahead <= 0) return least;
    least = Math.min(least, box.squaredDistanceAt(this, 1));
    if (box.ahead >= 0) return least;
    for (let i = 0, low = 0, high = 1; i < BISECTIONS && box.ahead !== 0; i++) {
      const t = (low + high) / 2;
      least = Math.min(least, box.squaredDistanceAt(this, t));
      if (box.ahead > 0) low = t;
      else high = t;
    }
    return least;
  }

  /**
   * Where two sites' lines cross. Taking the sites' difference first keeps the digits, however long the chord.
   * For parallel lines it gives ∓Infinity, as if `a` were gaining; on their bisector the lower id is the nearer.
   */
  private crossing(a: Site, b: Site): number {
    const { start, step } = this;
    const { noise } = this.space;
    const p = a.vector;
    const q = b.vector;
    let lead = 0;
    let gain = 0;
    let gainError = 0;
    for (let axis = 0; axis < step.length; axis++) {
      const apart = p[axis] - q[axis];
      lead += apart * (p[axis] - start[axis] + (q[axis] - start[axis]));
      gain += apart * step[axis];
      gainError += Math.abs(apart * step[axis]) * ROUNDING + (Math.abs(apart) + Math.abs(step[axis])) * noise;
    }
    this.gain = gain;
    if (Math.abs(gain) > gainError) return lead / (2 * gain);
    this.gain = 1;
    let leadError = 0;
    for (let axis = 0; axis < step.length; axis++) {
      const reach = Math.abs(p[axis] - start[axis]) + Math.abs(q[axis] - start[axis]);
      leadError += reach * (Math.abs(p[axis] - q[axis]) * ROUNDING + 2 * noise);
    }
    return (Math.abs(lead) > leadError ? lead < 0 : a.precedes(b)) ? -Infinity : Infinity;
  }
}

/** A branch's box, measured from points of chords. */
export class BoxProbe {
  readonly box: CartesianBox;
  /** The box's closest vector at the last call. */
  readonly closest: number[];
  /** Positive if that lay ahead, in the direction of travel. */
  ahead = ANY_DOUBLE;
  private readonly position: number[];

  constructor(space: CartesianSpace) {
    this.box = space.createBox();
    this.closest = blank(space.dimensions);
    this.position = blank(space.dimensions);
  }

  squaredDistanceAt({ start, step }: Chord, t: number): number {
    const { position, closest } = this;
    for (let axis = 0; axis < step.length; axis++) position[axis] = start[axis] + t * step[axis];
    this.box.closestTo(position, closest);
    let sum = 0;
    let ahead = 0;
    for (let axis = 0; axis < step.length; axis++) {
      const gap = closest[axis] - position[axis];
      sum += gap * gap;
      ahead += gap * step[axis];
    }
    this.ahead = ahead;
    return sum;
  }
}

export function chordsOf(path: Path, space: CartesianSpace): Chord[] {
  const chords: Chord[] = [];
  path.segments.forEach((segment, i) => {
    const count = space.chordsFor(segment.length, path.length);
    let start = space.vectorOf(segment.pointAt(0), 0);
    let from = path.travelled[i];
    for (let piece = 1; piece <= count; piece++) {
      const end = space.vectorOf(segment.pointAt(piece / count), 0);
      const to = path.travelled[i] + (piece / count) * segment.length;
      chords.push(new Chord(space, start, end, from, to));
      start = end;
      from = to;
    }
  });
  return chords;
}
