/** A route on the globe: great-circle arcs, measured to points and to edges that are straight on the map. */
import type { Numbers } from '../box.js';
import { ANY_DOUBLE } from '../double.js';
import type { Metric } from '../metric/metric.js';
import { EARTH_RADIUS, HALF_GLOBE, sphereDistance } from '../metric/sphere.js';
import { CapsuleTree } from './capsule-tree.js';
import { RouteChain } from './chain.js';
import type { Approaches, Lines, Stretches } from './chain.js';
import { Curve, GLOBE_ROUNDING, degreesOf, distanceBetween } from './curve.js';
import type { CurvePoint, Vector } from './curve.js';
import { GlobeProbe, vectorsOf } from './probe.js';
import type { Probe } from './probe.js';

/** An arc that spans no more of the map is shorter than the Cartesian space's chords. */
const SHORT_DEGREES = 0.25;
/** In metres: more than rounding can move the end of a stretch. */
const GRAZING = 10;
/** Marks are reported to a tenth of a millimetre, which is far coarser than their rounding. */
const MARKS_PER_METRE = 1e4;
const WHOLE_TURN = 2 * HALF_GLOBE;

const blankVector = (): { x: number; y: number; z: number } => ({
  x: ANY_DOUBLE,
  y: ANY_DOUBLE,
  z: ANY_DOUBLE,
});

const dot = (a: Vector, b: Vector): number => a.x * b.x + a.y * b.y + a.z * b.z;

/** A long arc rises far above its chord, and its capsule would hold a continent. */
function cutLongArcs(metric: Metric, lines: Lines): Lines {
  let total = 0;
  for (const line of lines) {
    for (let at = 0; at + 2 < line.length; at += 2)
      if (degreesOf(line, at) > SHORT_DEGREES)
        total += sphereDistance(line[at], line[at + 1], line[at + 2], line[at + 3]);
  }
  if (total === 0) return lines;
  return lines.map((line) => {
    const cut = [line[0], line[1]];
    for (let at = 0; at + 2 < line.length; at += 2) {
      if (degreesOf(line, at) > SHORT_DEGREES) {
        const arc = metric.segment(line.slice(at, at + 2), line.slice(at + 2, at + 4));
        const count = metric.cartesian.chordsFor(arc.length, total);
        for (let i = 1; i < count; i++) cut.push(...arc.pointAt(i / count));
      }
      cut.push(line[at + 2], line[at + 3]);
    }
    return cut;
  });
}

export class ArcChain extends RouteChain {
  readonly tree: CapsuleTree;
  readonly isExact = false;
  /** The link at hand: its ends, its direction at the start, and the pole of its great circle. */
  private link = -1;
  private readonly start = blankVector();
  private readonly end = blankVector();
  private readonly heading = blankVector();
  private readonly pole = blankVector();
  /** Of the point that was located last: the closest position on the great circle, and the distance from there. */
  private foot = ANY_DOUBLE;
  private offset = ANY_DOUBLE;
  /** The stretch of the great circle that it reaches. */
  private from = ANY_DOUBLE;
  private to = ANY_DOUBLE;
  private readonly curve = new Curve();

  constructor(metric: Metric, lines: Lines) {
    super(metric, cutLongArcs(metric, lines));
    const vectors = vectorsOf(this.vertices);
    for (let link = 0; link < this.lines.length; link++) {
      const at = 3 * (link + this.lines[link]);
      let square = 0;
      for (let i = at; i < at + 3; i++) square += (vectors[i + 3] - vectors[i]) ** 2;
      this.setLength(link, 2 * EARTH_RADIUS * Math.asin(Math.sqrt(square) / 2));
    }
    this.tree = new CapsuleTree(vectors, this.lines, (link) => (this.lengths[link] / EARTH_RADIUS) ** 2 / 8);
  }

  createProbe(): Probe {
    return new GlobeProbe();
  }

  roundingOf(): number {
    return GLOBE_ROUNDING;
  }

  /** What only rounding keeps from a vertex is at that vertex. */
  override markAt(link: number, position: number): number {
    const length = this.lengths[link];
    return (
      this.marks[link] +
      (position < GLOBE_ROUNDING ? 0 : position > length - GLOBE_ROUNDING ? length : position)
    );
  }

  override get markStep(): number {
    return 1 / MARKS_PER_METRE;
  }

  override reported(mark: number): number {
    return Math.round(mark * MARKS_PER_METRE) / MARKS_PER_METRE;
  }

  /** An arc may leave the box around its ends, but none of it is farther than half its length from one. */
  override boundsWithin(distance: number): number[] {
    let longest = 0;
    for (let link = 0; link < this.lengths.length; link++) longest = Math.max(longest, this.lengths[link]);
    return super.boundsWithin(distance + longest / 2);
  }

  offsetOf(link: number, point: Numbers): number {
    this.moveTo(link);
    const [x, y, z] = this.metric.cartesian.vectorOf(point, 0);
    return EARTH_RADIUS * dot({ x, y, z }, this.pole);
  }

  approach(link: number, probe: Probe, approaches: Approaches): void {
    const { coordinates } = probe;
    this.moveTo(link);
    if (probe.kind === 'point') return this.approachPoint(probe, coordinates[0], coordinates[1], approaches);
    this.forEachRun(coordinates, (low, high) =>
      this.forEachExtreme(low, high, 0, (point) =>
        this.approachPoint(point, point.lon, point.lat, approaches),
      ),
    );
  }

  /** Each point of an edge reaches a stretch of the great circle. Over a run they join into one. */
  findStretches(link: number, probe: Probe, distance: number, stretches: Stretches): void {
    this.moveTo(link);
    if (distance >= HALF_GLOBE) return stretches.add(-Infinity, Infinity);
    if (probe.kind === 'point') {
      if (this.findReach(probe, distance)) this.addTurns(this.from, this.to, stretches);
      return;
    }
    this.forEachRun(probe.coordinates, (low, high) => {
      let [first, from, to] = [NaN, Infinity, -Infinity];
      this.forEachExtreme(low, high, distance, (point) => {
        if (!this.findReach(point, distance)) return;
        if (Number.isNaN(first)) first = this.foot;
        const turns = Math.round((first - this.foot) / WHOLE_TURN) * WHOLE_TURN;
        [from, to] = [Math.min(from, this.from + turns), Math.max(to, this.to + turns)];
      });
      if (from <= to) this.addTurns(from, to, stretches);
    });
  }

  private moveTo(link: number): void {
    if (link === this.link) return;
    const { start, end, heading, pole } = this;
    const { vectors } = this.tree;
    const at = 3 * (link + this.lines[(this.link = link)]);
    const x = (start.x = vectors[at]);
    const y = (start.y = vectors[at + 1]);
    const z = (start.z = vectors[at + 2]);
    // The difference keeps the digits that give the direction. A link that goes nowhere may have any.
    let dx = (end.x = vectors[at + 3]) - x;
    let dy = (end.y = vectors[at + 4]) - y;
    let dz = (end.z = vectors[at + 5]) - z;
    if (this.lengths[link] < GLOBE_ROUNDING) [dx, dy, dz] = Math.abs(z) < 0.5 ? [0, 0, 1] : [1, 0, 0];
    const radial = dx * x + dy * y + dz * z;
    heading.x = dx - radial * x;
    heading.y = dy - radial * y;
    heading.z = dz - radial * z;
    const size = Math.sqrt(dot(heading, heading));
    heading.x /= size;
    heading.y /= size;
    heading.z /= size;
    pole.x = y * heading.z - z * heading.y;
    pole.y = z * heading.x - x * heading.z;
    pole.z = x * heading.y - y * heading.x;
  }

  private locate(point: Vector): void {
    const up = dot(point, this.start);
    const ahead = dot(point, this.heading);
    this.foot = EARTH_RADIUS * Math.atan2(ahead, up);
    this.offset =
      EARTH_RADIUS * Math.atan2(Math.abs(dot(point, this.pole)), Math.sqrt(up * up + ahead * ahead));
  }

  private approachPoint(point: Vector, lon: number, lat: number, approaches: Approaches): void {
    this.locate(point);
    const { foot } = this;
    const length = this.lengths[this.link];
    if (foot > 0 && foot < length) return approaches.offer(this.offset, foot, lon, lat);
    // From the far side of the globe, both ends may be nearer than the middle.
    const isFar = Math.abs(foot) > HALF_GLOBE / 2;
    if (foot <= 0 || isFar) approaches.offer(distanceBetween(this.start, point), 0, lon, lat);
    if (foot > 0 || isFar) approaches.offer(distanceBetween(this.end, point), length, lon, lat);
  }

  /** Locates a point, and tells whether it reaches the great circle. If so, it sets `from` and `to`. */
  private findReach(point: Vector, distance: number): boolean {
    this.locate(point);
    const { foot, offset } = this;
    const reach = distance + GLOBE_ROUNDING;
    if (offset > reach) return false;
    // Pythagoras on the sphere, in haversines.
    const across = 2 * EARTH_RADIUS;
    const product =
      Math.sin((distance + offset) / across) * Math.sin(Math.max(distance - offset, 0) / across);
    const half = across * Math.asin(Math.sqrt(Math.min(product / Math.cos(offset / EARTH_RADIUS), 1)));
    this.from = foot - half;
    this.to = foot + half;
    // Where the link only grazes the reach, that half is uncertain. Its ends decide alike for both of their links.
    for (let i = 0; i < 2; i++) {
      const position = i * this.lengths[this.link];
      const beyond = Math.abs(position - foot) - half;
      if (beyond <= 0 || beyond > GRAZING || distanceBetween(i === 0 ? this.start : this.end, point) > reach)
        continue;
      this.from = Math.min(this.from, position);
      this.to = Math.max(this.to, position);
    }
    return true;
  }

  /** A wide stretch may come round the globe and reach the link from its other side. */
  private addTurns(from: number, to: number, stretches: Stretches): void {
    if (to > HALF_GLOBE) stretches.add(from - WHOLE_TURN, to - WHOLE_TURN);
    stretches.add(from, to);
    if (from < -HALF_GLOBE / 2) stretches.add(from + WHOLE_TURN, to + WHOLE_TURN);
  }

  /** Splits a piece where it is parallel to the great circle. Each *run* then moves across that in one direction. */
  private forEachRun(piece: Numbers, visit: (low: number, high: number) => void): void {
    const { curve, pole } = this;
    curve.set(piece);
    const turn = curve.rootOf((point) => point.speedAlong(pole))?.fraction ?? 1;
    visit(0, turn);
    if (turn < 1) visit(turn, 1);
  }

  /**
   * Visits the points of a run that can be the first or the last within a distance of the link: its ends, those beside
   * the link's ends, and those from which a step of that distance sideways lands on the great circle.
   */
  private forEachExtreme(
    low: number,
    high: number,
    distance: number,
    visit: (point: CurvePoint) => void,
  ): void {
    const { curve, pole } = this;
    const visitInside = (point: CurvePoint | undefined): void => {
      if (point !== undefined && point.fraction >= low && point.fraction <= high) visit(point);
    };
    visit(curve.at(low));
    visit(curve.at(high));
    visitInside(curve.rootOf((point) => point.speedFrom(this.start)));
    visitInside(curve.rootOf((point) => point.speedFrom(this.end)));
    const [cos, sin] = [Math.cos(distance / EARTH_RADIUS), Math.sin(distance / EARTH_RADIUS)];
    for (const side of distance === 0 ? [0] : [sin, -sin])
      visitInside(curve.rootOf((point) => cos * dot(point, pole) + side * point.leftOf(pole), low, high));
  }
}
