/** Well-known text, which is GeoJSON's coordinates in other brackets. Altitudes and measures are passed over. */
import type { Geometry } from 'geojson';
import { describe } from '../../../api/input/arguments.js';
import { GEOMETRY_TYPES } from '../../../geometry/shape/flat.js';
import { MAX_NESTING, locateGeometry, orFlaw } from '../records/geometry.js';
import { GeometryBudget } from '../records/limits.js';
import { crsOfSrid, withOwnCrs } from '../records/own-crs.js';
import { Flaw } from '../records/records.js';
import type { Location } from '../records/records.js';
import { parseNumber } from './cells.js';

/** The system may stand in front: an SRID, as PostGIS writes it, or GeoSPARQL's `<URI>`. */
const START =
  /^(?:SRID=(?<srid>-?\d+);\s*|(?<uri><[^<>\s]+>)\s*)?(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*(?:(?:ZM|Z|M)\s*)?(?=\(|EMPTY$)/i;

/** RDF writes a literal with its type, as in `"POINT(1 2)"^^geo:wktLiteral`. A table may have taken the quotes off. */
function withoutDatatype(text: string): string {
  if (!text.endsWith('wktLiteral') && !text.endsWith('wktLiteral>')) return text;
  const end = text.lastIndexOf('^^');
  return end < 0 ? text : text.slice(0, end).replace(/^"|"$/g, '').trim();
}

export function isWkt(value: unknown): value is string {
  return typeof value === 'string' && START.test(withoutDatatype(value));
}

export function locateWkt(cell: string): Location | Flaw {
  const text = withoutDatatype(cell);
  const geometry = orFlaw(() => parseWkt(text));
  if (geometry instanceof Flaw) return geometry;
  if (!geometry) return new Flaw(`${describe(text)} is no WKT point, line or polygon`);
  const { srid, uri } = START.exec(text)?.groups ?? {};
  return withOwnCrs(locateGeometry(geometry), uri ?? crsOfSrid(Number(srid)));
}

const TYPE = /\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*(?:ZM|Z|M)?/iy;
const POSITION = /\s*([^\s(),]+)\s+([^\s(),]+)(?:\s+(?:[-+.\d][^\s(),]*|nan|inf(?:inity)?|null)){0,2}/iy;
const [EMPTY, OPEN, COMMA, CLOSE, END] = [/\s*EMPTY/iy, /\s*\(/y, /\s*,/y, /\s*\)/y, /\s*$/y];

/** Gives nothing for text that is no WKT. The least number of vertices is left for the caller to check. */
function parseWkt(text: string): object | undefined {
  const budget = new GeometryBudget();
  const start = START.exec(text)?.[0];
  // A prefix may name the system.
  let at = start?.search(/(?:MULTI)?(?:POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[\sZM]*$/i) ?? -1;
  let failed = at < 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const match = failed ? null : pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  }
  function list<T>(member: () => T): T[] {
    const members: T[] = [];
    if (take(EMPTY)) return members;
    failed ||= !take(OPEN);
    do members.push(member());
    while (take(COMMA));
    failed ||= !take(CLOSE);
    // A copy has no room to spare, which counts when there are a million.
    return members.slice();
  }
  function parts<T>(member: () => T): T[] {
    return list(() => {
      budget.addParts(1);
      return member();
    });
  }
  function position(): number[] {
    budget.addPositions(1);
    const [, x = '', y = ''] = take(POSITION) ?? [];
    const place = [parseNumber(x), parseNumber(y)];
    if (Number.isFinite(place[0]) && Number.isFinite(place[1])) return place;
    // Some programs write an empty point so, as WKB has it.
    failed ||= !/^-?nan -?nan$/i.test(`${x} ${y}`);
    return [];
  }
  function point(): number[] {
    const positions = list(position);
    failed ||= positions.length > 1;
    return positions[0] ?? [];
  }
  const line = (): number[][] => list(position);
  const polygon = (): number[][][] => parts(line);
  const contents = {
    Point: point,
    // The points of a MULTIPOINT need no brackets of their own.
    MultiPoint: () => list(() => (/^\s*[(E]/i.test(text.slice(at, at + 100)) ? point() : position())),
    LineString: line,
    MultiLineString: polygon,
    Polygon: polygon,
    MultiPolygon: () => parts(polygon),
  };
  function geometry(depth: number): object {
    const word = take(TYPE)?.[1].toUpperCase();
    const type = GEOMETRY_TYPES.find((name) => name.toUpperCase() === word);
    failed ||= type === undefined || depth > MAX_NESTING;
    if (failed || type === undefined) return {};
    if (type === 'GeometryCollection') return { type, geometries: parts(() => geometry(depth + 1)) };
    return { type, coordinates: contents[type]() };
  }
  const whole = geometry(0);
  return take(END) ? whole : undefined;
}

function writePositions(positions: readonly unknown[][]): string {
  // JSON.stringify writes numbers three times as fast as `join`. But a file's altitude may be null, or anything.
  const json = JSON.stringify(positions).slice(2, -2);
  if (/[^-+\d.e,[\]]/.test(json)) return positions.map((position) => position.join(' ')).join(', ');
  return json.replace(/,(?!\[)/g, ' ').replaceAll('],[', ', ');
}

export function writeWkt(geometry: Geometry): string {
  const write = (list: readonly unknown[]): string => {
    if (list.length === 0) return 'EMPTY';
    const members = list as unknown[][];
    return `(${typeof members[0][0] === 'number' ? writePositions(members) : members.map(write).join(', ')})`;
  };
  const name = geometry.type.toUpperCase();
  const contents = geometry.type === 'GeometryCollection' ? geometry.geometries : geometry.coordinates;
  if (contents.length === 0) return `${name} EMPTY`;
  if (geometry.type === 'GeometryCollection')
    return `${name} (${geometry.geometries.map(writeWkt).join(', ')})`;
  if (geometry.type === 'MultiPoint') return `${name} ${write(geometry.coordinates.map((point) => [point]))}`;
  return `${name} ${write(geometry.type === 'Point' ? [contents] : contents)}`;
}
