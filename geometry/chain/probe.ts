/**
 * A point, an edge or a box, as a chain's tree sees it: a box in the Cartesian space, turned to fit. On the globe no
 * test then needs trigonometry, and the antimeridian and the poles are nothing special.
 */
import type { Numbers } from '../box.js';
import { lowestBit } from '../columns.js';
import type { BoxColumns } from '../columns.js';
import { ANY_DOUBLE } from '../double.js';
import { planeDistance } from '../metric/euclidean.js';
import { SLACK } from '../metric/metric.js';
import { EARTH_RADIUS, HALF_GLOBE, RADIANS } from '../metric/sphere.js';
import { copyOrdered } from '../predicates.js';
import { copyWords } from '../rows.js';
import { Angle } from './angle.js';
import { bendOf, somePiece } from './curve.js';

/** Bounds are widened by this share of their coordinates, which is more than any test's rounding. */
export const PADDING = 2 ** -45;

/** An axis is a unit vector, and then how far the box goes each way along it. */
const [HALF, AXIS_WIDTH] = [3, 4];

export abstract class Probe {
  kind: 'point' | 'edge' | 'box' = 'point';
  /** The point, the edge's two ends, or the box. */
  readonly coordinates: Float64Array;
  /** The centre, which is a point of what is probed. */
  x = ANY_DOUBLE;
  y = ANY_DOUBLE;
  z = ANY_DOUBLE;
  /** From the centre to a corner. */
  size = ANY_DOUBLE;
  padding = ANY_DOUBLE;
  private readonly axes = new Float64Array(3 * AXIS_WIDTH);
  private readonly side = new Float64Array(4);

  constructor(readonly dimensions: number) {
    this.coordinates = new Float64Array(2 * dimensions);
  }

  /** Whatever lies within this distance lies within the answer in the Cartesian space. */
  abstract chordOf(distance: number): number;
  /** The reverse, which errs low. */
  abstract distanceOf(chord: number): number;
  /** Becomes each piece of an edge in turn, until the test holds. Which way the edge runs makes no difference. */
  abstract somePiece(xy: Numbers, at: number, test: () => boolean): boolean;
  protected abstract fitPoint(): void;
  protected abstract fitBox(): void;
  protected abstract fitEdge(): void;

  setPoint(values: Numbers, at: number): void {
    copyWords(values, at, this.coordinates, 0, this.dimensions);
    this.becomePoint();
  }

  setEntry({ floats, start, step, layout }: BoxColumns, entry: number): void {
    const { coordinates } = this;
    const count = this.dimensions + layout.maxOffset;
    for (let c = 0; c < count; c++) coordinates[c] = floats[start + c * step + entry];
    if (layout.maxOffset === 0) this.becomePoint();
    else this.becomeBox();
  }

  /** Becomes the box around the entries in a mask. */
  setAround({ floats, start, step, layout }: BoxColumns, mask: number): void {
    const { coordinates, dimensions } = this;
    for (let axis = 0; axis < dimensions; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let rest = mask; rest !== 0; rest &= rest - 1) {
        const at = start + axis * step + lowestBit(rest);
        if (floats[at] < low) low = floats[at];
        if (floats[at + layout.maxOffset * step] > high) high = floats[at + layout.maxOffset * step];
      }
      coordinates[axis] = low;
      coordinates[dimensions + axis] = high;
    }
    this.becomeBox();
  }

  setBox(values: Numbers, min: number, max: number): void {
    if (min === max) return this.setPoint(values, min);
    copyWords(values, min, this.coordinates, 0, this.dimensions);
    copyWords(values, max, this.coordinates, this.dimensions, this.dimensions);
    this.becomeBox();
  }

  /** The edge must be one piece. */
  setEdge(xy: Numbers, at: number): void {
    if (xy[at] === xy[at + 2] && xy[at + 1] === xy[at + 3]) return this.setPoint(xy, at);
    copyWords(xy, at, this.coordinates, 0, 4);
    this.kind = 'edge';
    this.fitEdge();
    this.measure();
  }

  /** As `somePiece`, round a box of two dimensions. In any other number it becomes the box itself. */
  someSide(values: Numbers, min: number, max: number, test: () => boolean): boolean {
    if (this.dimensions !== 2) {
      this.setBox(values, min, max);
      return test();
    }
    const { side } = this;
    for (let i = 0; i < 4; i++) {
      side[0] = values[i === 3 ? max : min];
      side[1] = values[(i === 1 ? max : min) + 1];
      side[2] = values[i === 2 ? min : max];
      side[3] = values[(i === 0 ? min : max) + 1];
      if (this.somePiece(side, 0, test)) return true;
    }
    return false;
  }

  /** No more than the distance to the chord between two vectors. */
  gapTo(vectors: Float64Array, start: number, end: number): number {
    const ax = vectors[start] - this.x;
    const ay = vectors[start + 1] - this.y;
    const az = vectors[start + 2] - this.z;
    const dx = vectors[end] - vectors[start];
    const dy = vectors[end + 1] - vectors[start + 1];
    const dz = vectors[end + 2] - vectors[start + 2];
    const along = -(ax * dx + ay * dy + az * dz);
    const square = dx * dx + dy * dy + dz * dz;
    const t = along <= 0 ? 0 : along >= square ? 1 : along / square;
    const px = ax + t * dx;
    const py = ay + t * dy;
    const pz = az + t * dz;
    const fromCentre = Math.sqrt(px * px + py * py + pz * pz);
    if (this.size === 0 || fromCentre === 0) return fromCentre - this.padding;

    // Two bounds by separating axes: along the way from the centre to the chord, and along the box's own.
    const { axes } = this;
    let across = px * ax + py * ay + pz * az + Math.min(px * dx + py * dy + pz * dz, 0);
    let outside = 0;
    for (let at = 0; at < axes.length; at += AXIS_WIDTH) {
      const half = axes[at + HALF];
      const first = ax * axes[at] + ay * axes[at + 1] + az * axes[at + 2];
      const last = first + dx * axes[at] + dy * axes[at + 1] + dz * axes[at + 2];
      const gap = Math.max(Math.min(first, last), -Math.max(first, last)) - half;
      if (gap > 0) outside += gap * gap;
      across -= Math.abs(first + t * (last - first)) * half;
    }
    return Math.max(across / fromCentre, Math.sqrt(outside)) - this.padding;
  }

  protected setAxis(axis: number, x: number, y: number, z: number, half: number): void {
    const { axes } = this;
    const at = axis * AXIS_WIDTH;
    axes[at] = x;
    axes[at + 1] = y;
    axes[at + 2] = z;
    axes[at + HALF] = half;
  }

  private becomePoint(): void {
    this.kind = 'point';
    this.size = 0;
    this.fitPoint();
    this.pad();
  }

  private becomeBox(): void {
    this.kind = 'box';
    this.fitBox();
    this.measure();
  }

  private measure(): void {
    const { axes } = this;
    this.size = Math.sqrt(axes[HALF] ** 2 + axes[AXIS_WIDTH + HALF] ** 2 + axes[2 * AXIS_WIDTH + HALF] ** 2);
    this.pad();
  }

  private pad(): void {
    this.padding = PADDING * (Math.abs(this.x) + Math.abs(this.y) + Math.abs(this.z) + this.size);
  }
}

/** Only the first three axes count. What is far apart on those is far apart on all. */
export class FlatProbe extends Probe {
  private readonly piece = new Float64Array(4);

  chordOf(distance: number): number {
    return distance * SLACK;
  }

  distanceOf(chord: number): number {
    return chord;
  }

  somePiece(xy: Numbers, at: number, test: () => boolean): boolean {
    copyOrdered(xy, at, this.piece);
    this.setEdge(this.piece, 0);
    return test();
  }

  protected fitPoint(): void {
    const { coordinates, dimensions } = this;
    this.x = coordinates[0];
    this.y = dimensions > 1 ? coordinates[1] : 0;
    this.z = dimensions > 2 ? coordinates[2] : 0;
  }

  protected fitBox(): void {
    const x = this.halfSide(0);
    const y = this.halfSide(1);
    const z = this.halfSide(2);
    this.fitPoint();
    this.x += x;
    this.y += y;
    this.z += z;
    this.setAxis(0, 1, 0, 0, x);
    this.setAxis(1, 0, 1, 0, y);
    this.setAxis(2, 0, 0, 1, z);
  }

  protected fitEdge(): void {
    const { coordinates } = this;
    const dx = coordinates[2] - coordinates[0];
    const dy = coordinates[3] - coordinates[1];
    const length = planeDistance(dx, dy);
    this.x = coordinates[0] + dx / 2;
    this.y = coordinates[1] + dy / 2;
    this.z = 0;
    this.setAxis(0, dx / length, dy / length, 0, length / 2);
    this.setAxis(1, -dy / length, dx / length, 0, 0);
    this.setAxis(2, 0, 0, 1, 0);
  }

  private halfSide(axis: number): number {
    const { coordinates, dimensions } = this;
    return axis < dimensions ? (coordinates[dimensions + axis] - coordinates[axis]) / 2 : 0;
  }
}

export class GlobeProbe extends Probe {
  private readonly lon = new Angle();
  private readonly lat = new Angle();

  constructor() {
    super(2);
  }

  chordOf(distance: number): number {
    return distance >= HALF_GLOBE ? Infinity : 2 * Math.sin(distance / (2 * EARTH_RADIUS));
  }

  distanceOf(chord: number): number {
    return 2 * EARTH_RADIUS * Math.asin(Math.min(chord / 2, 1));
  }

  somePiece(xy: Numbers, at: number, test: () => boolean): boolean {
    return somePiece(xy, at, (piece) => {
      this.setEdge(piece, 0);
      return test();
    });
  }

  protected fitPoint(): void {
    this.centreOn(this.coordinates[0], this.coordinates[1]);
  }

  /** The parallels bend away from the centre's east, and the surface falls away below it. */
  protected fitBox(): void {
    const { coordinates } = this;
    const width = ((coordinates[2] - coordinates[0]) / 2) * RADIANS;
    const height = ((coordinates[3] - coordinates[1]) / 2) * RADIANS;
    this.centreOn((coordinates[0] + coordinates[2]) / 2, (coordinates[1] + coordinates[3]) / 2);
    const east = Math.min(this.lat.cos + height * Math.abs(this.z), 1) * width;
    const north = height + (east * width * Math.abs(this.z)) / 2;
    this.setCompass(1, 0, east, north, (height * height + east * width * this.lat.cos) / 2);
  }

  protected fitEdge(): void {
    const { coordinates } = this;
    this.centreOn((coordinates[0] + coordinates[2]) / 2, (coordinates[1] + coordinates[3]) / 2);
    const east = (coordinates[2] - coordinates[0]) * RADIANS * this.lat.cos;
    const north = (coordinates[3] - coordinates[1]) * RADIANS;
    const length = planeDistance(east, north);
    const bend = bendOf(coordinates, 0);
    if (length === 0) this.setCompass(1, 0, bend, bend, bend);
    else this.setCompass(east / length, north / length, length / 2 + bend, bend, bend);
  }

  centreOn(lon: number, lat: number): void {
    this.lon.set(lon);
    this.lat.set(lat);
    this.x = this.lat.cos * this.lon.cos;
    this.y = this.lat.cos * this.lon.sin;
    this.z = this.lat.sin;
  }

  /** The axes: ahead on a heading of so much east and north, to the left of that, and up. */
  private setCompass(east: number, north: number, ahead: number, left: number, up: number): void {
    const { cos: cosLon, sin: sinLon } = this.lon;
    const cosLat = this.lat.cos;
    const northX = -this.z * cosLon;
    const northY = -this.z * sinLon;
    this.setAxis(0, north * northX - east * sinLon, north * northY + east * cosLon, north * cosLat, ahead);
    this.setAxis(1, east * northX + north * sinLon, east * northY - north * cosLon, east * cosLat, left);
    this.setAxis(2, this.x, this.y, this.z, up);
  }
}

/** The unit vectors of points on the globe. */
export function vectorsOf(points: Float64Array): Float64Array {
  const probe = new GlobeProbe();
  const vectors = new Float64Array((3 * points.length) / 2);
  for (let from = 0, to = 0; from < points.length; from += 2, to += 3) {
    probe.centreOn(points[from], points[from + 1]);
    vectors[to] = probe.x;
    vectors[to + 1] = probe.y;
    vectors[to + 2] = probe.z;
  }
  return vectors;
}
