/** The geometry and the values of one FlatGeobuf feature. */
import { isDeepStrictEqual } from 'node:util';
import { invalid } from '../../../../errors.js';
import { Damage } from '../../bytes/damage.js';
import { parseJson } from '../../columns/json-text.js';
import { CURVED, MAX_NESTING, locateGeometry, locatePoint, orFlaw } from '../../records/geometry.js';
import type { Shape } from '../../records/geometry.js';
import { GeometryBudget, MAX_ROW_LENGTH } from '../../records/limits.js';
import { Flaw } from '../../records/records.js';
import type { Location } from '../../records/records.js';
import { WKB_TYPES } from '../../records/wkb.js';
import type { Table } from './table.js';

const FEATURE = { geometry: 0, properties: 1, columns: 2 };
const COLUMN = { name: 0, type: 1 };
const GEOMETRY = { ends: 0, xy: 1, type: 6, parts: 7 };
const TYPES = ['Unknown', ...WKB_TYPES];
const [POINT, POLYGON] = [TYPES.indexOf('Point'), TYPES.indexOf('Polygon')];

/** By a column's type: Byte, UByte, Bool, Short, UShort, Int, UInt, Long, ULong, Float and Double. */
const SCALARS: readonly [size: number, read: (bytes: Buffer, at: number) => unknown][] = [
  [1, (bytes, at) => bytes.readInt8(at)],
  [1, (bytes, at) => bytes.readUInt8(at)],
  [1, (bytes, at) => bytes.readUInt8(at) !== 0],
  [2, (bytes, at) => bytes.readInt16LE(at)],
  [2, (bytes, at) => bytes.readUInt16LE(at)],
  [4, (bytes, at) => bytes.readInt32LE(at)],
  [4, (bytes, at) => bytes.readUInt32LE(at)],
  [8, (bytes, at) => bytes.readBigInt64LE(at)],
  [8, (bytes, at) => bytes.readBigUInt64LE(at)],
  [4, (bytes, at) => bytes.readFloatLE(at)],
  [8, (bytes, at) => bytes.readDoubleLE(at)],
];
/** The other two types, String and DateTime, are text. */
const [JSON_TYPE, BINARY_TYPE] = [12, 14];

export interface Column {
  name: string;
  type: number;
}

export function columnOf(column: Table): Column {
  return { name: column.text(COLUMN.name), type: column.integer(COLUMN.type, 1) };
}

/** Properties are pairs of a column's number and a value. `columns` are those of the header. */
export function valuesOf(feature: Table, columns: readonly Column[]): unknown[] {
  const [first, last] = feature.span(FEATURE.columns, 4);
  const differs = (own: Table, i: number): boolean => !isDeepStrictEqual(columnOf(own), columns[i]);
  if (last - first > 4 * columns.length || (last > first && feature.tables(FEATURE.columns).some(differs)))
    throw new Error('features with columns of their own are not read');
  const { bytes } = feature;
  const values = new Array<unknown>(columns.length).fill(undefined);
  const [start, end] = feature.span(FEATURE.properties, 1);
  for (let at = start; at + 2 < end;) {
    const column = bytes.readUInt16LE(at);
    if (column >= columns.length)
      throw new Damage(`a feature has a value for column ${column + 1} of ${columns.length}`);
    const { type } = columns[column];
    const isScalar = type < SCALARS.length;
    const from = at + (isScalar ? 2 : 6);
    at = from + (isScalar ? SCALARS[type][0] : bytes.readUInt32LE(at + 2));
    if (at > end) throw new Damage('a value runs past its feature');
    if (isScalar) values[column] = SCALARS[type][1](bytes, from);
    // Text that no record has room for stays off the heap.
    else if (type === BINARY_TYPE || at - from > MAX_ROW_LENGTH) values[column] = bytes.subarray(from, at);
    else {
      const text = bytes.toString('utf8', from, at);
      values[column] = type === JSON_TYPE ? (parseJson(text) ?? text) : text;
    }
  }
  return values;
}

/** `layerType` is 0 if each feature has a type of its own. */
export function locateFeature(feature: Table, layerType: number): Location | Flaw {
  const geometry = feature.table(FEATURE.geometry);
  if (!geometry) return undefined;
  const type = layerType || geometry.integer(GEOMETRY.type, 1);
  if (type !== POINT) {
    const shape = orFlaw(() =>
      geometryOf(geometry, type, { bytes: feature.bytes.length, size: new GeometryBudget() }),
    );
    return shape instanceof Flaw ? shape : locateGeometry(shape);
  }
  const [start, end] = geometry.span(GEOMETRY.xy, 8);
  const { bytes } = geometry;
  return start === end ? undefined : locatePoint(bytes.readDoubleLE(start), bytes.readDoubleLE(start + 8));
}

/** Parts can share their bytes, so what they unfold to is held to the `budget` of the feature's size. */
function geometryOf(
  geometry: Table,
  code: number,
  budget: { bytes: number; size: GeometryBudget },
  depth = 0,
): Shape {
  if (code >= TYPES.length) throw invalid(CURVED.problem);
  const type = TYPES[code];
  const [start, end] = geometry.span(GEOMETRY.xy, 8);
  if ((end - start) % 16 !== 0) throw new Damage('a position has no y');
  if ((budget.bytes -= 4 + end - start) < 0) throw new Damage('the parts of a geometry overlap');
  if (type === 'MultiPolygon' || type === 'GeometryCollection') {
    if (depth > MAX_NESTING) throw invalid('the geometry is nested too deeply');
    const parts = geometry.tables(GEOMETRY.parts, (count) => budget.size.addParts(count));
    const memberOf = (part: Table, code: number): Shape => geometryOf(part, code, budget, depth + 1);
    return type === 'MultiPolygon'
      ? { type, coordinates: parts.map((part) => memberOf(part, POLYGON).coordinates) }
      : { type, geometries: parts.map((part) => memberOf(part, part.integer(GEOMETRY.type, 1))) };
  }
  budget.size.addPositions((end - start) / 16);
  const { bytes } = geometry;
  const positions: number[][] = [];
  for (let at = start; at < end; at += 16)
    positions.push([bytes.readDoubleLE(at), bytes.readDoubleLE(at + 8)]);
  if (type === 'Point') return { type, coordinates: positions[0] ?? [] };
  if (type !== 'Polygon' && type !== 'MultiLineString') return { type, coordinates: positions };
  const paths: number[][][] = [];
  const [firstEnd, lastEnd] = geometry.span(GEOMETRY.ends, 4);
  budget.size.addParts((lastEnd - firstEnd) / 4);
  for (let at = firstEnd, from = 0; at < lastEnd; at += 4) {
    const to = bytes.readUInt32LE(at);
    if (to < from || to > positions.length) throw new Damage('the rings or lines of a geometry overlap');
    paths.push(positions.slice(from, (from = to)));
  }
  return { type, coordinates: paths.length > 0 ? paths : [positions] };
}
