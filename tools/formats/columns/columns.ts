/** Which fields of a record hold its location and its id, for tables and JSON alike. */
import { describe } from '../../../api/input/arguments.js';
import type { MetricName } from '../../../geometry/metric/name.js';
import { isGeometry, locateGeometry } from '../records/geometry.js';
import { TOO_MANY_VERTICES, fitsDegrees } from '../records/limits.js';
import { Flaw, wantsGeometry } from '../records/records.js';
import type { FileOptions, Location, RecordOptions } from '../records/records.js';
import { listOf } from '../wording/wording.js';
import { parseAngle } from './angles.js';
import { isMissing, isNumeric, parseNumber } from './cells.js';
import type { Notation } from './cells.js';
import {
  GEOMETRY_COLUMN,
  centreColumns,
  isLatitude,
  isLongitude,
  namedLocations,
  plainName,
} from './column-names.js';
import type { LocationColumns } from './column-names.js';
import { hemisphereSign, valuesAt, withDegreeRules } from './degree-columns.js';
import type { Rows } from './degree-columns.js';
import { isHexWkb, locateHexWkb } from './hex-wkb.js';
import { isOversized, parseJson } from './json-text.js';
import { pairColumn, parsePair, suggestsPair } from './pair-column.js';
import { isWkt, locateWkt } from './wkt.js';

export const NAME_THE_COLUMNS = 'name the coordinates with --x and --y, or with --columns';

/** The columns that the options ask for, if they do. */
export function wantedColumns({ x, y, columns }: FileOptions): readonly string[] | undefined {
  return columns ?? (x !== undefined && y !== undefined ? [x, y] : undefined);
}

/** The position of a column that is given by its name, in any letter case, or else by its number. */
function findColumn(names: readonly string[], wanted: string): number | Flaw {
  const lower = wanted.toLowerCase();
  const position = names.includes(wanted)
    ? names.indexOf(wanted)
    : names.findIndex((name) => name.toLowerCase() === lower);
  if (position >= 0) return position;
  if (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= names.length) return Number(wanted) - 1;
  return new Flaw(`there is no column ${describe(wanted)}; the columns are ${listOf(names)}`);
}

export function findColumns(names: readonly string[], wanted: readonly string[]): number[] | Flaw {
  const found = wanted.map((name) => findColumn(names, name));
  return found.find((position) => position instanceof Flaw) ?? (found as number[]);
}

export function chooseId(names: readonly string[], { id }: RecordOptions): number | undefined | Flaw {
  if (id !== undefined) return id === false ? undefined : findColumn(names, id);
  const position = names.includes('id') ? names.indexOf('id') : names.map(plainName).indexOf('id');
  return position < 0 ? undefined : position;
}

export function idAmong(names: readonly string[], options: RecordOptions): string | undefined | Flaw {
  const position = chooseId(names, options);
  return typeof position === 'number' ? names[position] : position;
}

/** Goes by the options, else by the names, else by a column of geometries or of pairs in the sample. */
export function chooseLocation(
  names: readonly string[],
  sample: Rows,
  options: RecordOptions,
): LocationColumns | Flaw {
  const wanted = wantedColumns(options);
  if (wanted) {
    const given = givenLocation(names, wanted, sample, options);
    return given instanceof Flaw ? given : withDegreeRules(given, names, sample, options);
  }
  let readings = namedLocations(names);
  if (readings.length === 0) readings = geometryColumns(names, sample);
  if (readings.length === 0) readings = pairColumns(names, sample);
  if (readings.length === 1) {
    const found = withDegreeRules(readings[0], names, sample, options);
    return (
      geometryBeside(found, names, sample, options) ?? {
        ...found,
        fallback: fallbackFor(found, names, sample),
      }
    );
  }
  if (readings.length === 0) return new Flaw(`no coordinates among ${listOf(names)}; ${NAME_THE_COLUMNS}`);
  const choices = readings.slice(0, 5).map(({ positions }) => positions.map((i) => names[i]).join(' and '));
  return new Flaw(`the location could be ${choices.join(', or ')}; ${NAME_THE_COLUMNS}`);
}

/** A geometry or a centre in the same system, for the records whose coordinates are empty. */
function fallbackFor(
  { kind, positions, metric }: LocationColumns,
  names: readonly string[],
  sample: Rows,
): LocationColumns | undefined {
  if (kind !== 'point' || positions.length !== 2) return undefined;
  const geometries = geometryColumns(names, sample);
  if (geometries.length === 1) return geometries[0].metric === metric ? geometries[0] : undefined;
  // Its first value may come after the sample.
  const late = names.findIndex((name) => /^(?:wkt|(?:the)?geom(?:etry)?)$/.test(plainName(name)));
  if (late >= 0 && valuesAt(sample, late).length === 0)
    return { kind: 'geometry', positions: [late], metric };
  return metric === 'geographic' ? centreColumns(names) : undefined;
}

function pairColumns(names: readonly string[], sample: Rows): LocationColumns[] {
  return names.flatMap(
    (name, at) => (suggestsPair(name) && pairColumn(name, at, valuesAt(sample, at))) || [],
  );
}

/** All the columns that `locate` may look at. */
export function positionsRead({ positions, signs = [], fallback }: LocationColumns): number[] {
  return [...positions, ...signs.filter((at) => at !== undefined), ...(fallback?.positions ?? [])];
}

/** The columns that hold nothing but the location, and so are no data. */
export function positionsUsedUp({ positions, derived = [], pair }: LocationColumns): number[] {
  return pair?.hasAddress ? [] : [...positions, ...derived];
}

/** An exported geometry has its box beside it, and only the names of those columns tell the metric. */
function geometryBeside(
  box: LocationColumns,
  names: readonly string[],
  sample: Rows,
  options: RecordOptions,
): LocationColumns | undefined {
  if (box.kind !== 'box' || box.positions.length !== 4 || !wantsGeometry(options)) return undefined;
  const position = names.indexOf(GEOMETRY_COLUMN);
  if (position < 0 || !sample.every((row) => isMissing(row[position]) || holdsGeometry(row[position])))
    return undefined;
  if (sample.length > 0 && sample.every((row) => isMissing(row[position]))) return undefined;
  return { kind: 'geometry', positions: [position], metric: box.metric, derived: box.positions };
}

function holdsGeometry(value: unknown): boolean {
  return isWkt(value) || isHexWkb(value) || isGeometry(unpack(value)) || isOversizedGeometry(value);
}

function givenLocation(
  names: readonly string[],
  wanted: readonly string[],
  sample: Rows,
  options: FileOptions,
): LocationColumns | Flaw {
  const positions = findColumns(names, wanted);
  if (positions instanceof Flaw) return positions;
  if (positions.length === 1) {
    const geometry = geometryColumns(names, sample).find((found) => found.positions[0] === positions[0]);
    const whole = geometry ?? pairColumn(names[positions[0]], positions[0], valuesAt(sample, positions[0]));
    if (whole) return whole;
  }
  if (positions.length !== 2) return { kind: 'point', positions, metric: 'euclidean' };
  const [x, y] = positions.map((position) => names[position]);
  if (isLatitude(x) && isLongitude(y) && options.metric !== 'euclidean') {
    return new Flaw(
      `the longitude comes first: --x ${describe(y)} --y ${describe(x)}, or --metric euclidean`,
    );
  }
  if (!isLongitude(x) || !isLatitude(y)) return { kind: 'point', positions, metric: undefined };
  return { kind: 'point', positions, metric: 'geographic', negated: namedLocations([x, y]).at(0)?.negated };
}

function geometryColumns(names: readonly string[], sample: Rows): LocationColumns[] {
  return names.flatMap((_, position): LocationColumns[] => {
    const values = valuesAt(sample, position);
    if (!values.some(holdsGeometry)) return [];
    return [{ kind: 'geometry', positions: [position], metric: metricOfGeometries(values) }];
  });
}

/** For geometries that name no system. In WKT and WKB, the size of the numbers decides. */
function metricOfGeometries(values: unknown[]): MetricName {
  if (!values.some((value) => isWkt(value) || isHexWkb(value))) return 'geographic';
  const locations = values.map(locateField).filter((location) => !(location instanceof Flaw));
  return (locations as Location[]).every((location) => fitsDegrees(location)) ? 'geographic' : 'euclidean';
}

/** A cell may hold GeoJSON as text. */
function unpack(value: unknown): unknown {
  return typeof value === 'string' && value.startsWith('{') ? (parseJson(value) ?? value) : value;
}

function isOversizedGeometry(value: unknown): boolean {
  return (
    typeof value === 'string' &&
    value.startsWith('{') &&
    isOversized(value) &&
    value.includes('"coordinates"')
  );
}

function locateField(field: unknown): Location | Flaw {
  if (isOversizedGeometry(field)) return new Flaw(TOO_MANY_VERTICES);
  const value = unpack(field);
  if (typeof value !== 'string') return locateGeometry(value);
  return (locateHexWkb(value) ?? { location: locateWkt(value) }).location;
}

function locatePair(
  field: unknown,
  { latitudeFirst, hasAddress }: NonNullable<LocationColumns['pair']>,
): Location | Flaw {
  const pair = parsePair(field);
  if (pair) return latitudeFirst ? pair.reverse() : pair;
  const isEmpty = hasAddress || (Array.isArray(field) && field.every(isMissing));
  return isEmpty ? undefined : new Flaw(`${describe(field)} is not a pair of coordinates`);
}

/** The location of one record, whose `fields` go with `names`. */
export function locate(
  fields: readonly unknown[],
  columns: LocationColumns,
  names: readonly string[],
  notation: Notation,
): Location | Flaw {
  const { kind, positions, pair, fallback, divisor, signs, negated } = columns;
  if (kind === 'geometry') {
    const field = fields[positions[0]];
    const location = isMissing(field) ? undefined : pair ? locatePair(field, pair) : locateField(field);
    return location instanceof Flaw ? new Flaw(location.problem, names[positions[0]]) : location;
  }
  const values = new Array<number>(positions.length);
  for (let i = 0; i < positions.length; i++) {
    const field = fields[positions[i]];
    let value = typeof field === 'string' ? parseNumber(field.trim(), notation) : field;
    if (Number.isNaN(value) && typeof field === 'string' && columns.metric === 'geographic')
      value = parseAngle(field.trim(), i % 2);
    if (typeof value !== 'number' || Number.isNaN(value)) {
      if (positions.every((position) => isMissing(fields[position])))
        return fallback && locateInstead(fields, fallback, names, notation);
      return new Flaw(whyNoNumber(field, notation), names[positions[i]]);
    }
    values[i] = divisor === undefined ? value : value / divisor;
    if (negated?.[i] && !/[EN]\s*$|^\s*[EN]/i.test(String(field))) values[i] = 0 - Math.abs(values[i]);
    const at = signs?.[i];
    if (at === undefined || isMissing(fields[at])) continue;
    const sign = hemisphereSign(fields[at], i);
    if (sign === 0)
      return new Flaw(`${describe(fields[at])} is not ${i === 0 ? 'E or W' : 'N or S'}`, names[at]);
    if (sign < 0 && value > 0) values[i] *= -1;
  }
  return kind === 'box' ? { type: 'Box', box: values } : values;
}

/** The fallback is data too, so what is no location there is no fault. */
function locateInstead(...record: Parameters<typeof locate>): Location {
  const location = locate(...record);
  return location instanceof Flaw ? undefined : location;
}

function whyNoNumber(field: unknown, { decimal, grouped }: Notation): string {
  if (isMissing(field)) return 'this coordinate is missing, though another is there';
  if (typeof field !== 'string' || !isNumeric(field)) return `${describe(field)} is not a number`;
  if (grouped) return `${describe(field)} is not a number with a decimal ${decimal}`;
  return `${describe(field)} leaves the decimal mark in doubt; say --decimal point or --decimal comma`;
}
