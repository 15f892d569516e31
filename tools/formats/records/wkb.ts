/** Well-known binary, in ISO's dialect and PostGIS's. Altitudes and measures are passed over. */
import { invalid } from '../../../errors.js';
import { GEOMETRY_TYPES } from '../../../geometry/shape/flat.js';
import { CURVED, MAX_NESTING, locateGeometry, locatePoint, orFlaw } from './geometry.js';
import type { Shape } from './geometry.js';
import { GeometryBudget } from './limits.js';
import { crsOfSrid, withOwnCrs } from './own-crs.js';
import { Flaw } from './records.js';
import type { Location } from './records.js';

/** By their codes from 1, which FlatGeobuf shares. */
export const WKB_TYPES = [0, 2, 4, 1, 3, 5, 6].map((number): string => GEOMETRY_TYPES[number]);
const [HAS_SRID, HAS_M_BIT, HAS_Z_BIT] = [0x20000000, 30, 31];

export interface DecodedWkb {
  geometry: Shape;
  srid: number | undefined;
  /** Where its bytes end. */
  end: number;
}

/** The geometry that starts at `bytes[at]`, or nothing if it is cut short or of a type that GeoJSON lacks. Throws if it is too large, or a member is curved. */
export function decodeWkb(bytes: Uint8Array, at = 0): DecodedWkb | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const budget = new GeometryBudget();
  let srid: number | undefined;

  function readGeometry(depth: number): Shape {
    const little = view.getUint8(at++) === 1;
    const integer = (): number => view.getUint32((at += 4) - 4, little);
    const code = integer();
    if (code & HAS_SRID) srid = integer() || undefined;
    // ISO adds 1000 to the type for Z, 2000 for M and 3000 for both. PostGIS sets a bit for each.
    const kind = (code & 0xffff) % 1000;
    const extra =
      Math.ceil(Math.floor((code & 0xffff) / 1000) / 2) + (code >>> HAS_Z_BIT) + ((code >>> HAS_M_BIT) & 1);
    if (depth > 0 && isCurved(kind)) throw invalid(CURVED.problem);
    if (kind < 1 || kind > 7 || depth > MAX_NESTING) throw new RangeError('no geometry');
    const position = (): number[] => {
      const start = at;
      at += 8 * (2 + extra);
      return [view.getFloat64(start, little), view.getFloat64(start + 8, little)];
    };
    const list = <T>(member: () => T, arePositions: boolean): T[] => {
      const length = integer();
      if (at + length * (arePositions ? 16 : 4) > bytes.length) throw new RangeError('cut short');
      if (arePositions) budget.addPositions(length);
      else budget.addParts(length);
      return Array.from({ length }, member);
    };
    const line = (): number[][] => list(position, true);
    const type = WKB_TYPES[kind - 1];
    // An empty point is written as NaN.
    if (kind === 1) {
      const coordinates = position();
      return { type, coordinates: coordinates.every(Number.isNaN) ? [] : coordinates };
    }
    if (kind <= 3) return { type, coordinates: kind === 2 ? line() : list(line, false) };
    const member = (): Shape => readGeometry(depth + 1);
    if (kind === 7) return { type, geometries: list(member, false) };
    return { type, coordinates: list(() => member().coordinates, false) };
  }

  try {
    const geometry = readGeometry(0);
    return at <= bytes.length ? { geometry, srid, end: at } : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The types from CircularString to Triangle. */
const isCurved = (type: number): boolean => type % 1000 >= 8 && type % 1000 <= 17;

export function locateWkb(bytes: Uint8Array, offset = 0): Location | Flaw {
  const decoded = orFlaw(() => decodeWkb(bytes, offset));
  if (decoded instanceof Flaw) return decoded;
  const { geometry, srid } = decoded ?? {};
  if (geometry?.type === 'Point') {
    const [x = NaN, y = NaN] = geometry.coordinates as number[];
    return withOwnCrs(locatePoint(x, y), crsOfSrid(srid));
  }
  if (geometry !== undefined) return withOwnCrs(locateGeometry(geometry), crsOfSrid(srid));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const isCurve = offset + 5 <= bytes.length && isCurved(view.getUint32(offset + 1, bytes[offset] === 1));
  return isCurve ? CURVED : new Flaw('the geometry is no valid WKB');
}
