/**
 * A *chain* is what a query measures from when that is more than a point: the segments of a route, or the edges of a
 * geometry. Both are its *links*. A tree finds the links near an item, and the chain measures from each exactly.
 */
import { lastAtMost } from '../bisect.js';
import { clamp, copyNumbers, emptyBox, extendBox } from '../box.js';
import type { Numbers } from '../box.js';
import type { Metric, Segment } from '../metric/metric.js';
import { DESCEND, PASS, STOP } from './capsule-tree.js';
import type { CapsuleTree, Spans } from './capsule-tree.js';
import { GLOBE_ROUNDING } from './curve.js';
import { PADDING } from './probe.js';
import type { Probe } from './probe.js';

/** For each line, the coordinates of one vertex after another. It has at least two, which may be the same. */
export type Lines = readonly (readonly number[])[];

export interface Approaches {
  /** The link comes this close, so far from its start, to the point `x`, `y` of the probe. */
  offer(distance: number, position: number, x: number, y: number): void;
}

export interface Stretches {
  /** The link is within the distance between these positions, which may lie beyond its ends. */
  add(from: number, to: number): void;
}

export abstract class Chain {
  abstract readonly tree: CapsuleTree;
  /** Whether distances are exact on whole numbers, so that a test against one needs no margin. */
  abstract readonly isExact: boolean;
  readonly vertices: Float64Array;
  /** The number of each link's line. */
  readonly lines: Int32Array;

  constructor(
    readonly metric: Metric,
    lines: Lines,
  ) {
    const { dimensions } = metric;
    this.vertices = new Float64Array(lines.reduce((sum, { length }) => sum + length, 0));
    this.lines = new Int32Array(this.vertices.length / dimensions - lines.length);
    let link = 0;
    lines.forEach((line, number) => {
      this.vertices.set(line, (link + number) * dimensions);
      this.lines.fill(number, link, (link += line.length / dimensions - 1));
    });
  }

  abstract createProbe(): Probe;
  /** Offers at least every local minimum of the distance between a link and a probe. */
  abstract approach(link: number, probe: Probe, approaches: Approaches): void;
  /** How far a point lies to one side of the link's line, continued past its ends. In two dimensions. */
  abstract offsetOf(link: number, point: Numbers): number;
  /** More than the rounding of a distance from this link. */
  abstract roundingOf(link: number): number;

  /** Where the link's first vertex is in `vertices`. */
  startOf(link: number): number {
    return (link + this.lines[link]) * this.metric.dimensions;
  }

  segmentOf(link: number): Segment {
    const { vertices, metric } = this;
    const at = this.startOf(link);
    const { dimensions } = metric;
    return metric.segment(
      copyNumbers(vertices, at, dimensions),
      copyNumbers(vertices, at + dimensions, dimensions),
    );
  }

  /** A box around all that lies within a distance of the links. It holds what they enclose, too. */
  boundsWithin(distance: number): number[] {
    const { metric, vertices } = this;
    const { dimensions } = metric;
    const inner = emptyBox(dimensions);
    for (let at = 0; at < vertices.length; at += dimensions) extendBox(inner, vertices, at, at);
    const corners = [inner.slice(0, dimensions), inner.slice(dimensions)];
    // On the globe a ball is widest at whichever side is nearer to a pole.
    if (metric.wraps) corners.push([inner[0], inner[3]], [inner[2], inner[1]]);
    const rounding = metric.wraps ? GLOBE_ROUNDING : Math.max(...inner.map(Math.abs)) * PADDING;
    const bounds = emptyBox(dimensions);
    for (const corner of corners)
      extendBox(bounds, metric.boundsOfBall(corner, distance + rounding), 0, dimensions);
    return bounds;
  }

  /** Whether the test holds for a line's first link, among those that may meet the probe. */
  someStart(probe: Probe, spans: Spans, test: (link: number) => boolean): boolean {
    const { lines } = this;
    return this.tree.walk(probe, 0, spans, (first, end) => {
      if (first > 0 && lines[first - 1] === lines[end - 1]) return PASS;
      return end - first > 1 ? DESCEND : test(first) ? STOP : PASS;
    });
  }
}

/** A chain that is travelled. A *mark* is the distance travelled to a place. */
export abstract class RouteChain extends Chain {
  protected readonly lengths = new Float64Array(this.lines.length);
  /** At the start of each link, and at the end of the last. */
  readonly marks = new Float64Array(this.lines.length + 1);

  /** Adds the stretches of a link that lie within a distance of a probe. */
  abstract findStretches(link: number, probe: Probe, distance: number, stretches: Stretches): void;

  lengthOf(link: number): number {
    return this.lengths[link];
  }

  markAt(link: number, position: number): number {
    return this.marks[link] + clamp(position, 0, this.lengths[link]);
  }

  /** What `reported` rounds to, or 0. */
  get markStep(): number {
    return 0;
  }

  /** The mark as a caller gets it. One place must have one mark, however it was found, or ties would not go by id. */
  reported(mark: number): number {
    return mark;
  }

  /** The first link that ends at this mark or later, or else the last. */
  linkAt(mark: number): number {
    const { marks } = this;
    return lastAtMost(this.lines.length, (link) => +(marks[link] >= mark), 0);
  }

  lastLinkOf(line: number): number {
    return lastAtMost(this.lines.length, (link) => this.lines[link], line);
  }

  /** A gap's mark is on two links, and is taken to be on the first unless the caller says which. */
  pointAt(mark: number, link = this.linkAt(mark)): number[] {
    return this.segmentOf(link).pointAt((mark - this.marks[link]) / (this.lengths[link] || 1));
  }

  /** Each link in turn must be given its length. */
  protected setLength(link: number, length: number): void {
    this.lengths[link] = length;
    this.marks[link + 1] = this.marks[link] + length;
  }
}
