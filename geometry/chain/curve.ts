/** An edge on the globe, which is straight in longitude and latitude, as a curve of unit vectors. */
import { clamp } from '../box.js';
import type { Numbers } from '../box.js';
import { ANY_DOUBLE } from '../double.js';
import { MAX_EDGE_DEGREES, VALLEY_DEGREES } from '../metric/sphere-edges.js';
import { EARTH_RADIUS, RADIANS, wrapLongitude } from '../metric/sphere.js';
import { rootBetween } from '../minimize.js';
import { copyOrdered } from '../predicates.js';
import { Angle } from './angle.js';

/** A few times the rounding of a unit vector. */
const NOISE = 1e-15;

/** More than the rounding of any distance between unit vectors, in metres. */
export const GLOBE_ROUNDING = 1e7 * 2 ** -46;

export interface Vector {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export function degreesOf(xy: Numbers, at: number): number {
  return Math.min(Math.abs(xy[at + 2] - xy[at]) + Math.abs(xy[at + 3] - xy[at + 1]), MAX_EDGE_DEGREES);
}

/** The most that an edge strays from its chord, or from its tangent at the middle: an eighth of its acceleration. */
export function bendOf(xy: Numbers, at: number): number {
  return (degreesOf(xy, at) * RADIANS) ** 2 / 8;
}

/** The distance over the surface. */
export function distanceBetween({ x, y, z }: Vector, other: Vector): number {
  const apart = (x - other.x) ** 2 + (y - other.y) ** 2 + (z - other.z) ** 2;
  const together = (x + other.x) ** 2 + (y + other.y) ** 2 + (z + other.z) ** 2;
  return 2 * EARTH_RADIUS * Math.atan2(Math.sqrt(apart), Math.sqrt(together));
}

/**
 * Cuts an edge into *pieces*, from its lesser end, until the test holds for one. An edge bends towards the nearer pole,
 * so a short piece that does not cross the equator bends one way only, and not by much.
 */
export function somePiece(xy: Numbers, at: number, test: (piece: readonly number[]) => boolean): boolean {
  const piece = [ANY_DOUBLE, ANY_DOUBLE, ANY_DOUBLE, ANY_DOUBLE];
  copyOrdered(xy, at, piece);
  const count = Math.ceil(degreesOf(piece, 0) / VALLEY_DEGREES);
  if (count <= 1 && piece[1] * piece[3] >= 0) return test(piece);
  const [startLon, startLat, endLon, endLat] = piece;
  const goTo = (lon: number, lat: number): boolean => {
    [piece[0], piece[1], piece[2], piece[3]] = [piece[2], piece[3], lon, lat];
    return test(piece);
  };
  [piece[2], piece[3]] = [startLon, startLat];
  for (let i = 1; i <= count; i++) {
    const lon = i === count ? endLon : startLon + ((endLon - startLon) * i) / count;
    const lat = i === count ? endLat : startLat + ((endLat - startLat) * i) / count;
    if (lat * piece[3] < 0 && goTo(piece[2] + ((lon - piece[2]) * piece[3]) / (piece[3] - lat), 0))
      return true;
    if (goTo(lon, lat)) return true;
  }
  return false;
}

/** A point of a curve, and the velocity there. */
export class CurvePoint implements Vector {
  fraction = ANY_DOUBLE;
  lon = ANY_DOUBLE;
  lat = ANY_DOUBLE;
  x = ANY_DOUBLE;
  y = ANY_DOUBLE;
  z = ANY_DOUBLE;
  dx = ANY_DOUBLE;
  dy = ANY_DOUBLE;
  dz = ANY_DOUBLE;

  /** How fast the curve goes in a direction. */
  speedAlong({ x, y, z }: Vector): number {
    return this.dx * x + this.dy * y + this.dz * z;
  }

  /** Positive if it is moving away from a place. */
  speedFrom({ x, y, z }: Vector): number {
    return this.dx * (this.x - x) + this.dy * (this.y - y) + this.dz * (this.z - z);
  }

  /** How much of a direction points to the left of the curve. */
  leftOf(direction: Vector): number {
    const { x, y, z, dx, dy, dz } = this;
    const left =
      (y * dz - z * dy) * direction.x + (z * dx - x * dz) * direction.y + (x * dy - y * dx) * direction.z;
    return left / (Math.sqrt(dx * dx + dy * dy + dz * dz) || 1);
  }
}

/** One piece. The points that it gives last until the next is asked for, except its two ends. */
export class Curve {
  readonly start = new CurvePoint();
  readonly end = new CurvePoint();
  private readonly lon = new Angle();
  private readonly lat = new Angle();
  private readonly inner = new CurvePoint();
  private readonly edge = new Float64Array(4).fill(NaN);

  set(xy: Numbers): void {
    const { edge } = this;
    if (xy[0] === edge[0] && xy[1] === edge[1] && xy[2] === edge[2] && xy[3] === edge[3]) return;
    for (let i = 0; i < 4; i++) edge[i] = xy[i];
    this.place(this.start, 0);
    this.place(this.end, 1);
  }

  at(fraction: number): CurvePoint {
    return fraction <= 0 ? this.start : fraction >= 1 ? this.end : this.place(this.inner, fraction);
  }

  /** The point between two fractions at which a function of the points changes its sign, if it does. */
  rootOf(f: (point: CurvePoint) => number, low = 0, high = 1): CurvePoint | undefined {
    const atLow = f(this.at(low));
    const atHigh = f(this.at(high));
    if (!(atLow * atHigh < 0)) return undefined;
    const precision = NOISE / (degreesOf(this.edge, 0) * RADIANS);
    return this.at(rootBetween((fraction) => f(this.at(fraction)), low, atLow, high, atHigh, precision));
  }

  closestTo(place: Vector): CurvePoint {
    const { start, end } = this;
    const valley = start.speedFrom(place) < 0 ? this.rootOf((point) => point.speedFrom(place)) : undefined;
    return valley ?? (distanceBetween(start, place) <= distanceBetween(end, place) ? start : end);
  }

  private place(point: CurvePoint, fraction: number): CurvePoint {
    const { edge } = this;
    const dLon = edge[2] - edge[0];
    const dLat = edge[3] - edge[1];
    const lon = wrapLongitude(fraction === 1 ? edge[2] : edge[0] + fraction * dLon);
    const lat = clamp(fraction === 1 ? edge[3] : edge[1] + fraction * dLat, -90, 90);
    this.lon.set(lon);
    this.lat.set(lat);
    const { cos: cosLon, sin: sinLon } = this.lon;
    const cosLat = this.lat.cos;
    point.fraction = fraction;
    point.lon = lon;
    point.lat = lat;
    point.x = cosLat * cosLon;
    point.y = cosLat * sinLon;
    point.z = this.lat.sin;
    point.dx = (-point.y * dLon - point.z * cosLon * dLat) * RADIANS;
    point.dy = (point.x * dLon - point.z * sinLon * dLat) * RADIANS;
    point.dz = cosLat * dLat * RADIANS;
    return point;
  }
}
