/** Straight links, in any number of dimensions. Whether a link meets an edge is decided exactly. */
import { between, blank, clamp } from '../box.js';
import type { Numbers } from '../box.js';
import { distanceToSegment, planeDistance } from '../metric/euclidean.js';
import type { Metric } from '../metric/metric.js';
import { lastTrue } from '../minimize.js';
import { edgesMeet, sideOf } from '../predicates.js';
import { CapsuleTree } from './capsule-tree.js';
import { RouteChain } from './chain.js';
import type { Approaches, Lines, Stretches } from './chain.js';
import { FlatProbe } from './probe.js';
import type { Probe } from './probe.js';

const ROUNDING = 2 ** -45;

export class StraightChain extends RouteChain {
  readonly tree: CapsuleTree;
  readonly isExact = true;
  /** The link at hand, and its ends. */
  private link = -1;
  private readonly start: number[];
  private readonly end: number[];
  /** The ends of the edge at hand. */
  private readonly corners = [blank(2), blank(2)];

  constructor(metric: Metric, lines: Lines) {
    super(metric, lines);
    const { vertices } = this;
    const { dimensions } = metric;
    [this.start, this.end] = [blank(dimensions), blank(dimensions)];
    const vectors = new Float64Array((3 * vertices.length) / dimensions);
    for (let from = 0, to = 0; to < vectors.length; from += dimensions, to += 3)
      for (let axis = 0; axis < 3 && axis < dimensions; axis++) vectors[to + axis] = vertices[from + axis];
    for (let link = 0; link < this.lines.length; link++) {
      this.moveTo(link);
      this.setLength(link, metric.distance(this.start, this.end));
    }
    this.tree = new CapsuleTree(vectors, this.lines, () => 0);
  }

  createProbe(): Probe {
    return new FlatProbe(this.metric.dimensions);
  }

  roundingOf(link: number): number {
    const at = this.startOf(link);
    let most = 0;
    for (let i = 0; i < 2 * this.start.length; i++) most = Math.max(most, Math.abs(this.vertices[at + i]));
    return most * ROUNDING;
  }

  offsetOf(link: number, point: Numbers): number {
    return sideOf(this.vertices, this.startOf(link), point[0], point[1]) / (this.lengths[link] || 1);
  }

  approach(link: number, { kind, coordinates }: Probe, approaches: Approaches): void {
    this.moveTo(link);
    if (kind === 'point') this.approachPoint(coordinates, 0, approaches);
    else if (kind === 'edge') this.approachEdge(coordinates, approaches);
    else {
      const t = this.firstClosestTo(coordinates);
      const gap = this.gapAt(t, coordinates);
      approaches.offer(gap > this.roundingOf(link) ? gap : 0, t * this.lengths[link], NaN, NaN);
    }
  }

  findStretches(link: number, { kind, coordinates }: Probe, distance: number, stretches: Stretches): void {
    this.moveTo(link);
    const length = this.lengths[link];
    if (kind === 'point') {
      if (this.distanceTo(coordinates, 0) > distance) return;
      const foot = this.footOf(coordinates, 0);
      const half = Math.sqrt(Math.max(distance * distance - this.squaredOffsetOf(coordinates, foot), 0));
      stretches.add(Math.min(foot - half, length), Math.max(foot + half, 0));
    } else if (kind === 'box') {
      const closest = this.firstClosestTo(coordinates);
      const least = this.gapAt(closest, coordinates);
      if (least > distance + this.roundingOf(link)) return;
      const isWithin = (t: number): boolean => this.gapAt(t, coordinates) <= Math.max(distance, least);
      const first = distance === 0 ? closest : lastTrue(isWithin, closest, 0);
      stretches.add(first * length, lastTrue(isWithin, closest, 1) * length);
    } else if (distance === 0) this.findMeeting(coordinates, stretches);
    else if (length > 0) this.findBeside(coordinates, distance, stretches);
    else this.approachEdge(coordinates, { offer: (gap) => void (gap <= distance && stretches.add(0, 0)) });
  }

  private moveTo(link: number): void {
    if (link === this.link) return;
    const { vertices, start, end } = this;
    const at = this.startOf((this.link = link));
    for (let axis = 0; axis < start.length; axis++) {
      start[axis] = vertices[at + axis];
      end[axis] = vertices[at + start.length + axis];
    }
  }

  /** The position on the link's line that is closest to a point. The link's own end gives exactly its length. */
  private footOf(values: Numbers, at: number): number {
    const { start, end } = this;
    let [along, square] = [0, 0];
    for (let axis = 0; axis < start.length; axis++) {
      along += (values[at + axis] - start[axis]) * (end[axis] - start[axis]);
      square += (end[axis] - start[axis]) ** 2;
    }
    return along === square ? this.lengths[this.link] : along / this.lengths[this.link];
  }

  private squaredOffsetOf(point: Numbers, foot: number): number {
    const { start, end } = this;
    const length = this.lengths[this.link] || 1;
    let sum = 0;
    for (let axis = 0; axis < start.length; axis++)
      sum += (point[axis] - start[axis] - (foot * (end[axis] - start[axis])) / length) ** 2;
    return sum;
  }

  private distanceTo(values: Numbers, at: number): number {
    const { start, end } = this;
    const distance = distanceToSegment(values, at, start, end);
    // Rounding must not take a point off a link that it is on.
    if (start.length !== 2 || distance > this.lengths[this.link] * ROUNDING) return distance;
    const [x, y] = [values[at], values[at + 1]];
    return edgesMeet(this.vertices, this.startOf(this.link), [x, y, x, y], 0) ? 0 : distance;
  }

  private approachPoint(values: Numbers, at: number, approaches: Approaches): void {
    approaches.offer(this.distanceTo(values, at), this.footOf(values, at), values[at], values[at + 1]);
  }

  /** Two segments that do not meet are closest at an end of one. */
  private approachEdge(edge: Numbers, approaches: Approaches): void {
    const { start, end, corners, link } = this;
    const length = this.lengths[link];
    const add = (from: number): void => {
      const [x, y] = between(start, end, from / (length || 1));
      approaches.offer(0, from, x, y);
    };
    if (this.findMeeting(edge, { add })) return;
    const [c, d] = corners;
    [c[0], c[1], d[0], d[1]] = [edge[0], edge[1], edge[2], edge[3]];
    const [dx, dy] = [d[0] - c[0], d[1] - c[1]];
    for (let i = 0; i < 2; i++) {
      this.approachPoint(edge, 2 * i, approaches);
      const own = i === 0 ? start : end;
      const t = ((own[0] - c[0]) * dx + (own[1] - c[1]) * dy) / (dx * dx + dy * dy);
      if (t > 0 && t < 1)
        approaches.offer(distanceToSegment(own, 0, c, d), i * length, c[0] + t * dx, c[1] + t * dy);
    }
  }

  /** What the link shares with an edge. A vertex gives the same position to both of its edges. */
  private findMeeting(edge: Numbers, stretches: Stretches): boolean {
    const { vertices, start, end } = this;
    const at = this.startOf(this.link);
    if (!edgesMeet(vertices, at, edge, 0)) return false;
    const isFirstOn = sideOf(vertices, at, edge[0], edge[1]) === 0;
    const isLastOn = sideOf(vertices, at, edge[2], edge[3]) === 0;
    if (isFirstOn || isLastOn) {
      const a = this.footOf(edge, isFirstOn ? 0 : 2);
      const b = this.footOf(edge, isLastOn ? 2 : 0);
      stretches.add(Math.min(a, b), Math.max(a, b));
      return true;
    }
    const before = sideOf(edge, 0, start[0], start[1]);
    const after = sideOf(edge, 0, end[0], end[1]);
    const length = this.lengths[this.link];
    const square = (end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2;
    // In the order of `footOf`, so that on whole numbers one place has one position, whatever meets the link there.
    const position = after === 0 ? length : (square * before) / (before - after) / length;
    stretches.add(position, position);
    return true;
  }

  /** What is within a distance of an edge is convex. A line enters and leaves it by a round end or a straight side. */
  private findBeside(edge: Numbers, distance: number, stretches: Stretches): void {
    const { link } = this;
    const feet = [this.footOf(edge, 0), this.footOf(edge, 2)];
    const offsets = [this.offsetOf(link, edge), this.offsetOf(link, [edge[2], edge[3]])];
    const [ahead, aside] = [feet[1] - feet[0], offsets[1] - offsets[0]];
    const shift = distance / planeDistance(edge[2] - edge[0], edge[3] - edge[1]);
    let [from, to] = [Infinity, -Infinity];
    for (let i = 0; i < 2; i++) {
      if (Math.abs(offsets[i]) <= distance + this.roundingOf(link)) {
        const half = Math.sqrt(Math.max(distance * distance - offsets[i] ** 2, 0));
        [from, to] = [Math.min(from, feet[i] - half), Math.max(to, feet[i] + half)];
      }
      const side = i === 0 ? shift : -shift;
      const t = -(offsets[0] + side * ahead) / aside;
      if (!(t > 0 && t < 1)) continue;
      const position = feet[0] + t * ahead - side * aside;
      [from, to] = [Math.min(from, position), Math.max(to, position)];
    }
    if (from <= to) stretches.add(from, to);
  }

  /** The distance to a box from a fraction of the link. */
  private gapAt(t: number, box: Numbers): number {
    return this.metric.distanceToBox(between(this.start, this.end, t), box, 0, this.start.length);
  }

  /**
   * That distance is convex, so this is the fraction at which it stops falling. Bisection finds the sides that the link
   * is beyond just before. They give the fraction as one quotient, which is the same for every box that is closest there.
   */
  private firstClosestTo(box: Numbers): number {
    const { start, end } = this;
    let [along, square] = [0, 0];
    const isFalling = (t: number): boolean => {
      along = square = 0;
      for (let axis = 0; axis < start.length; axis++) {
        const step = end[axis] - start[axis];
        const x = start[axis] + t * step;
        const side = clamp(x, box[axis], box[start.length + axis]);
        if (side === x) continue;
        along += (side - start[axis]) * step;
        square += step * step;
      }
      return t * square < along;
    };
    return isFalling(0) && isFalling(lastTrue(isFalling, 0, 1)) ? Math.min(along / square, 1) : 0;
  }
}
