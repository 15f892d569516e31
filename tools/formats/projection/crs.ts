/** What the text of a coordinate reference system tells without PROJ. It is a code, a URN, WKT or PROJJSON. */
import { isObject } from '../../../api/input/arguments.js';

export const WGS84 = 'EPSG:4326';

/** The name for coordinates on a plane of which nothing more is known. */
export const PLANE = 'nearpage:euclidean';

/** WKT, PROJJSON or one of PROJ's own strings, and not a name. */
export const isDefinition = (crs: string): boolean => /^\s*(?:\{|\w+\s*\[|\w+\(\s*")|proj=/.test(crs);

/** The many spellings of a code as one, such as `EPSG:25832`. Of a compound system it gives the first part's. */
export function codeOf(crs: string): string | undefined {
  if (isDefinition(crs)) return undefined;
  if (/^(?:GCS_)?WGS[ _]?(?:19)?84$/i.test(crs)) return WGS84;
  const ogc = /CRS:?(84|83|27)h?\W*$/i.exec(crs);
  if (ogc) return `OGC:CRS${ogc[1]}`;
  // A version may stand between the authority and the number, as in EPSG:6.6:4326 and EPSG/0/4326.
  const numbered = /^(\d+)$/.exec(crs) ?? /(?:EPSG|ESRI|SRID).{0,20}?(\d{4,})/i.exec(crs);
  if (numbered) return `${/ESRI\W{1,3}\d/i.test(crs) ? 'ESRI' : 'EPSG'}:${numbered[1]}`;
  const other = /^(?:urn:ogc:def:crs:)?(\w+):(?:[\d.]*:)?([\w.]+)$/i.exec(crs);
  return other ? `${other[1].toUpperCase()}:${other[2]}` : undefined;
}

/** Whether the coordinates belong to a plane that has no place on the globe, such as a building's plan. */
export function isLocal(crs: string): boolean {
  return crs === PLANE || /^\s*(?:LOCAL_CS|ENG(?:INEERING)?CRS)|"type":\s*"EngineeringCRS"/i.test(crs);
}

const WGS84_DATUM = /^(?:D_)?(?:WGS[ _]?(?:19)?84|World[ _]Geodetic[ _]System[ _]1984)(?: ensemble)?$/i;

/** Whether it is plainly degrees on WGS 84, so that PROJ need not be loaded. Anything unusual is left to PROJ. */
export function isWgs84(crs: string): boolean {
  if (!isDefinition(crs)) return [WGS84, 'EPSG:4979', 'OGC:CRS84'].includes(codeOf(crs) ?? '');
  if (crs.trimStart().startsWith('{')) return isWgs84Json(parsed(crs));
  const found = (pattern: RegExp): string[] => [...crs.matchAll(pattern)].map((match) => match[1]);
  const isZeros = (list: string): boolean => list.split(',').every((number) => Number(number) === 0);
  // The units of lengths are those of the ellipsoid and of heights.
  const horizontal = crs.split(/VERT_?CR?S/i)[0];
  const angleUnits = [...horizontal.matchAll(/\b(?:ANGLE)?UNIT\["[^"]*",\s*([^,\]]*)/gi)];
  return (
    /^\s*(?:COMP\w+\["[^"]*",\s*)?GEO[GD]CR?S\[/i.test(crs) &&
    !/CONVERSION|EXTENSION|CS\[(?:Cartesian|spherical)|",\s*(?:west|south)\b/i.test(crs) &&
    WGS84_DATUM.test(found(/\b(?:DATUM|ENSEMBLE)\["([^"]*)"/gi)[0] ?? '') &&
    found(/(?:PRIMEM\["[^"]*",|TOWGS84\[)([-+\d.,\s]*)/gi).every(isZeros) &&
    angleUnits.every(([, radians]) => radians.startsWith('0.017453'))
  );
}

function isWgs84Json({ type, datum, datum_ensemble, coordinate_system }: Record<string, unknown>): boolean {
  const frame = datum ?? datum_ensemble;
  if (type !== 'GeographicCRS' || !isObject(frame) || 'prime_meridian' in frame) return false;
  const axes: unknown = isObject(coordinate_system) && coordinate_system.axis;
  const isPlain = (axis: unknown): boolean =>
    isObject(axis) && axis.unit === 'degree' && (axis.direction === 'north' || axis.direction === 'east');
  return WGS84_DATUM.test(String(frame.name)) && Array.isArray(axes) && axes.slice(0, 2).every(isPlain);
}

function parsed(json: string): Record<string, unknown> {
  try {
    return JSON.parse(json) as Record<string, unknown>;
  } catch {
    return {};
  }
}

/** A short name, for messages. */
export function nameOfCrs(crs: string): string {
  if (!isDefinition(crs)) return (codeOf(crs) ?? crs).slice(0, 80);
  const json = crs.trimStart().startsWith('{') ? parsed(crs) : undefined;
  const name = json ? (isObject(json.source_crs) ? json.source_crs : json).name : /"([^"]*)"/.exec(crs)?.[1];
  const id = /(?:AUTHORITY|ID)\["(\w+)",\s*"?(\d+)"?\]\s*\]\s*$/.exec(crs);
  return (typeof name === 'string' ? name : crs).slice(0, 80) + (id ? ` (${id[1]}:${id[2]})` : '');
}
