/**
 * A binary tree over the links of a chain, in their order: Ballard's strip tree, with round ends. A node is a *span* of
 * links, and is bounded by a *capsule*: all that lies within a radius of the chord between its ends.
 *
 * Halving a smooth line halves its box, but quarters its capsule. So two borders that run side by side are told apart
 * in a few steps, at any angle. A span is halved in the middle, so only the radii need storing.
 */
import { SLACK } from '../metric/metric.js';
import { PADDING } from './probe.js';
import type { Probe } from './probe.js';

/** What a search does with a span: looks at its halves, goes on to the next, or ends. */
export const [DESCEND, PASS, STOP] = [0, 1, 2] as const;
export type Step = typeof DESCEND | typeof PASS | typeof STOP;

/** Is given the links from `first` to before `end`, and the gap to their capsule. It never descends into one link. */
export type SpanVisitor = (first: number, end: number, gap: number) => Step;

/** Where a search starts: `first` and `end` of one node after another. */
export type Spans = readonly number[];

export interface SpanSearch {
  /** Spans with a greater gap are passed over. It may only fall. */
  readonly limit: number;
  readonly visit: SpanVisitor;
}

/** `focus` halves a span until it is no longer than this share of the radius that it looks in. */
const FOCUSED_SPAN = 1 / 4;

/** A capsule's start, the way to its end, one over the square of that, and its radius. */
const CAPSULE_WIDTH = 8;

export class CapsuleTree {
  readonly root: Spans;
  private readonly radii: Float64Array;
  private readonly lengths: Float64Array;
  /** The stack of `focus`, and the gap to each span that a search starts from. So a visitor must start no search. */
  private readonly pending = new Int32Array(2 * 32);
  private gaps = new Float64Array(0);
  private capsules = new Float64Array(0);
  private laidOut: Spans = [];

  /**
   * `vectors` has three numbers for each vertex, and `lines` the number of each link's line. A line has one vertex more
   * than it has links. `bendOf` bounds how far a link strays from its chord.
   */
  constructor(
    readonly vectors: Float64Array,
    private readonly lines: Int32Array,
    private readonly bendOf: (link: number) => number,
  ) {
    this.root = [0, lines.length];
    this.radii = new Float64Array(2 * lines.length);
    this.lengths = new Float64Array(2 * lines.length);
    this.build(0, lines.length);
  }

  /** The length of a span's capsule, from tip to tip. */
  lengthOf(first: number, end: number): number {
    return this.lengths[nodeOf(first, end)];
  }

  gapTo(probe: Probe, first: number, end: number): number {
    return probe.gapTo(this.vectors, this.startOf(first), this.endOf(end)) - this.radii[nodeOf(first, end)];
  }

  /** Whether all of a span surely lies within `reach` of the probe's centre. */
  isWithin({ x, y, z, padding, dimensions }: Probe, first: number, end: number, reach: number): boolean {
    const { vectors } = this;
    const spare = reach / SLACK ** 2 - this.radii[nodeOf(first, end)] - padding;
    if (dimensions > 3 || spare < 0) return false;
    const a = this.startOf(first);
    const b = this.endOf(end);
    return (
      (vectors[a] - x) ** 2 + (vectors[a + 1] - y) ** 2 + (vectors[a + 2] - z) ** 2 <= spare * spare &&
      (vectors[b] - x) ** 2 + (vectors[b + 1] - y) ** 2 + (vectors[b + 2] - z) ** 2 <= spare * spare
    );
  }

  /** A fraction of a link before which (`side` -1) or after which (`side` 1) none of it is within `reach`. */
  limitOfReach({ x, y, z, size, padding }: Probe, link: number, reach: number, side: -1 | 1): number {
    const { vectors } = this;
    const at = this.startOf(link);
    const dx = vectors[at + 3] - vectors[at];
    const dy = vectors[at + 4] - vectors[at + 1];
    const dz = vectors[at + 5] - vectors[at + 2];
    const square = dx * dx + dy * dy + dz * dz;
    const along = (x - vectors[at]) * dx + (y - vectors[at + 1]) * dy + (z - vectors[at + 2]) * dz;
    const spread = (size + padding + reach + 2 * this.radii[2 * link]) * Math.sqrt(square);
    return square === 0 ? side : (along + side * spread) / square;
  }

  /** The smallest node that has these two links. */
  spanAround(firstLink: number, lastLink: number): Spans {
    let [first, end] = [0, this.lines.length];
    while (end - first > 1) {
      const middle = (first + end) >> 1;
      if (lastLink < middle) end = middle;
      else if (firstLink >= middle) first = middle;
      else break;
    }
    return [first, end];
  }

  /**
   * A few spans that have every link within `reach`. Searches for what lies inside the probe can start from them. They
   * are short beside the probe, so most are then told in or out at once. Balls stand in for the probe and the capsules.
   */
  focus(probe: Probe, reach: number): Spans {
    const { pending, lengths, vectors } = this;
    const { x, y, z } = probe;
    const spans: number[] = [];
    const radius = (probe.size + probe.padding + reach) * SLACK;
    pending.set(this.root);
    for (let top = 0; top >= 0; top -= 2) {
      const first = pending[top];
      const end = pending[top + 1];
      const length = lengths[nodeOf(first, end)];
      const a = this.startOf(first);
      const b = this.endOf(end);
      const dx = vectors[a] + vectors[b] - 2 * x;
      const dy = vectors[a + 1] + vectors[b + 1] - 2 * y;
      const dz = vectors[a + 2] + vectors[b + 2] - 2 * z;
      const apart = 2 * radius + length;
      if (dx * dx + dy * dy + dz * dz > apart * apart) continue;
      if (end - first === 1 || length <= radius * FOCUSED_SPAN) spans.push(first, end);
      else {
        pending[top] = pending[top + 3] = (first + end) >> 1;
        pending[top + 2] = first;
        top += 4;
      }
    }
    return spans;
  }

  /** What the capsules alone tell, given a span. One line's span runs the length of its capsule, and so is near all of it. */
  nearnessOf(probe: Probe, spans: Spans, reach: number): 'within' | 'unsure' | 'far' {
    const i = this.measure(probe, spans);
    const gap = this.gaps[i];
    if (gap > reach) return 'far';
    const { lines } = this;
    const farthest = gap + probe.size + 2 * (this.radii[nodeOf(spans[i], spans[i + 1])] + probe.padding);
    const isSure = farthest * SLACK ** 2 < reach && lines[spans[i]] === lines[spans[i + 1] - 1];
    return isSure && probe.dimensions <= 3 ? 'within' : 'unsure';
  }

  /** Visits the spans within `reach` in the order of travel, and tells whether it was stopped. */
  walk(probe: Probe, reach: number, spans: Spans, visit: SpanVisitor): boolean {
    this.measure(probe, spans);
    const { gaps } = this;
    for (let i = 0; i < spans.length; i += 2) {
      if (gaps[i] > reach) continue;
      const gap = probe.size === 0 ? gaps[i] : this.gapTo(probe, spans[i], spans[i + 1]);
      if (gap <= reach && this.walkSpan(probe, reach, spans[i], spans[i + 1], gap, visit)) return true;
    }
    return false;
  }

  /** Branch and bound: as `walk`, with the nearest span first, and then the nearer half of each. */
  search(probe: Probe, spans: Spans, search: SpanSearch): boolean {
    if (spans.length === 0) return false;
    const nearest = this.measure(probe, spans);
    const { gaps } = this;
    for (let turn = -2; turn < spans.length; turn += 2) {
      const i = turn < 0 ? nearest : turn;
      if (turn === nearest || gaps[i] > search.limit) continue;
      const gap = probe.size === 0 ? gaps[i] : this.gapTo(probe, spans[i], spans[i + 1]);
      if (this.searchSpan(probe, spans[i], spans[i + 1], gap, search)) return true;
    }
    return false;
  }

  /** Fills `gaps` by the ball around the probe, and tells where the least is. */
  private measure({ x, y, z, size, padding }: Probe, spans: Spans): number {
    if (spans !== this.laidOut) this.layOut(spans);
    const { capsules, gaps } = this;
    let nearest = 0;
    let least = Infinity;
    for (let i = 0, at = 0; i < spans.length; i += 2, at += CAPSULE_WIDTH) {
      const px = x - capsules[at];
      const py = y - capsules[at + 1];
      const pz = z - capsules[at + 2];
      const dx = capsules[at + 3];
      const dy = capsules[at + 4];
      const dz = capsules[at + 5];
      const along = (px * dx + py * dy + pz * dz) * capsules[at + 6];
      const t = along > 0 ? (along < 1 ? along : 1) : 0;
      const ax = px - t * dx;
      const ay = py - t * dy;
      const az = pz - t * dz;
      const gap = Math.sqrt(ax * ax + ay * ay + az * az) - capsules[at + 7] - size - padding;
      gaps[i] = gap;
      if (gap >= least) continue;
      least = gap;
      nearest = i;
    }
    return nearest;
  }

  /** All the entries of a node start from the same spans, so their capsules are put side by side once. */
  private layOut(spans: Spans): void {
    if (this.gaps.length < spans.length) {
      this.gaps = new Float64Array(2 * spans.length);
      this.capsules = new Float64Array(CAPSULE_WIDTH * spans.length);
    }
    const { capsules, vectors } = this;
    for (let i = 0, at = 0; i < spans.length; i += 2, at += CAPSULE_WIDTH) {
      const start = this.startOf(spans[i]);
      const end = this.endOf(spans[i + 1]);
      let square = 0;
      for (let axis = 0; axis < 3; axis++) {
        capsules[at + axis] = vectors[start + axis];
        square += (capsules[at + 3 + axis] = vectors[end + axis] - vectors[start + axis]) ** 2;
      }
      capsules[at + 6] = 1 / square;
      capsules[at + 7] = this.radii[nodeOf(spans[i], spans[i + 1])];
    }
    this.laidOut = spans;
  }

  private walkSpan(
    probe: Probe,
    reach: number,
    first: number,
    end: number,
    gap: number,
    visit: SpanVisitor,
  ): boolean {
    const step = gap <= reach ? visit(first, end, gap) : PASS;
    if (step !== DESCEND) return step === STOP;
    const middle = (first + end) >> 1;
    return (
      this.walkSpan(probe, reach, first, middle, this.gapTo(probe, first, middle), visit) ||
      this.walkSpan(probe, reach, middle, end, this.gapTo(probe, middle, end), visit)
    );
  }

  private searchSpan(probe: Probe, first: number, end: number, gap: number, search: SpanSearch): boolean {
    const step = gap <= search.limit ? search.visit(first, end, gap) : PASS;
    if (step !== DESCEND) return step === STOP;
    const middle = (first + end) >> 1;
    const low = this.gapTo(probe, first, middle);
    const high = this.gapTo(probe, middle, end);
    return low <= high
      ? this.searchSpan(probe, first, middle, low, search) ||
          this.searchSpan(probe, middle, end, high, search)
      : this.searchSpan(probe, middle, end, high, search) ||
          this.searchSpan(probe, first, middle, low, search);
  }

  private startOf(first: number): number {
    return 3 * (first + this.lines[first]);
  }

  private endOf(end: number): number {
    return 3 * (end + this.lines[end - 1]);
  }

  /** The halves' chords stray most where they meet. */
  private build(first: number, end: number): void {
    const { vectors, radii } = this;
    const a = this.startOf(first);
    const b = this.endOf(end);
    const middle = (first + end) >> 1;
    let radius = 0;
    if (end - first === 1) {
      for (let at = a; at < a + 6; at++) radius += Math.abs(vectors[at]) * PADDING;
      radius += this.bendOf(first);
    } else {
      this.build(first, middle);
      this.build(middle, end);
      radius = distanceToChord(vectors, this.endOf(middle), a, b);
      if (this.startOf(middle) !== this.endOf(middle))
        radius = Math.max(radius, distanceToChord(vectors, this.startOf(middle), a, b));
      radius += Math.max(radii[nodeOf(first, middle)], radii[nodeOf(middle, end)]);
    }
    radii[nodeOf(first, end)] = radius;
    this.lengths[nodeOf(first, end)] = distanceToChord(vectors, a, b, b) + 2 * radius;
  }
}

/** Nodes are numbered in order: the links get the even numbers, and a span the one between its halves. */
function nodeOf(first: number, end: number): number {
  return end - first === 1 ? 2 * first : 2 * ((first + end) >> 1) - 1;
}

function distanceToChord(vectors: Float64Array, at: number, start: number, end: number): number {
  const x = vectors[at] - vectors[start];
  const y = vectors[at + 1] - vectors[start + 1];
  const z = vectors[at + 2] - vectors[start + 2];
  const dx = vectors[end] - vectors[start];
  const dy = vectors[end + 1] - vectors[start + 1];
  const dz = vectors[end + 2] - vectors[start + 2];
  const along = x * dx + y * dy + z * dz;
  const t = along > 0 ? Math.min(along / (dx * dx + dy * dy + dz * dz), 1) : 0;
  return Math.sqrt((x - t * dx) ** 2 + (y - t * dy) ** 2 + (z - t * dz) ** 2);
}
