/** What a pair of columns needs beyond its numbers: a scale, columns of hemispheres, or a notation for angles. */
import { describe } from '../../../api/input/arguments.js';
import type { MetricName } from '../../../geometry/metric/name.js';
import { isLocal } from '../projection/crs.js';
import type { FileOptions } from '../records/records.js';
import { HEMISPHERES, parseAngle } from './angles.js';
import { isMissing } from './cells.js';
import { isLatitude, isLongitude, plainName } from './column-names.js';
import type { LocationColumns } from './column-names.js';

export type Rows = readonly (readonly unknown[])[];

const HEMISPHERE_NAMES = [
  /^(?:ew|we|eastwest)(?:indicator)?$|(?:lon|lng|long|longitude)(?:ew|ref|dir|hem|card)/,
  /^(?:ns|sn|northsouth)(?:indicator)?$|lat(?:itude)?(?:ns|ref|dir|hem|card)/,
];

const hasMinus = (field: unknown): boolean => /^[-−]/.test(String(field));

export function valuesAt<Value>(sample: readonly (readonly Value[])[], position: number): Value[] {
  return sample.map((row) => row[position]).filter((value) => !isMissing(value));
}

/** 1 for north or east, -1 for south or west, and 0 for what names no hemisphere of this axis. */
export function hemisphereSign(field: unknown, axis: number): number {
  const letter = typeof field === 'string' && /^(?:[nsew]|north|south|east|west)$/i.test(field) && field[0];
  return letter ? ([1, -1][HEMISPHERES[axis].indexOf(letter.toUpperCase())] ?? 0) : 0;
}

/** The metric that the options claim for a file's own numbers. Degrees stay degrees on their way to a plane with a system. */
export function metricClaimed({ metric, crs, targetCrs }: FileOptions): MetricName | undefined {
  const hasSystem = [crs, targetCrs].some((system) => system !== undefined && !isLocal(system));
  return metric === 'euclidean' && hasSystem ? undefined : metric;
}

/** The columns of a point, with what their names and the sample show about how they give degrees. */
export function withDegreeRules(
  found: LocationColumns,
  names: readonly string[],
  sample: Rows,
  options: FileOptions,
): LocationColumns {
  const { kind, positions } = found;
  const metric = metricClaimed(options);
  if (kind !== 'point' || positions.length !== 2 || metric === 'euclidean')
    return { ...found, negated: undefined };
  const values = positions.map((position) => valuesAt(sample, position));
  const hasAngles = values.every((fields, axis) =>
    fields.some((field) => typeof field === 'string' && !Number.isNaN(parseAngle(field, axis))),
  );
  if ((metric ?? found.metric) !== 'geographic' && !hasAngles) return found;
  const powers = positions.map((position) => /e([5-7])$/.exec(plainName(names[position]))?.[1]);
  const isScaled =
    powers[0] !== undefined &&
    powers[0] === powers[1] &&
    values.flat().every((field) => Number.isInteger(Number(field)));
  const signs = hemisphereColumns(positions, names, sample);
  // Numbers that have signs are taken as they stand, whatever the name says.
  const negated = found.negated?.map((named, axis) => named && !values[axis].some(hasMinus));
  const sources =
    signs ?? (negated?.includes(true) ? positions.filter((_, axis) => negated[axis]) : undefined);
  const signNames = sources?.flatMap((position) => (position === undefined ? [] : describe(names[position])));
  return {
    ...found,
    metric: 'geographic',
    divisor: isScaled ? 10 ** Number(powers[0]) : undefined,
    signs,
    negated: signs ? undefined : negated,
    remark: signNames && `took the hemispheres from ${signNames.join(' and ')}`,
  };
}

/**
 * A lone column of N and S may be the direction of a street, so it counts only beside one of E and W, or if it is
 * named after the coordinate. Numbers that have signs need none.
 */
function hemisphereColumns(
  positions: number[],
  names: readonly string[],
  sample: Rows,
): LocationColumns['signs'] {
  if (positions.some((position) => sample.some((row) => hasMinus(row[position])))) return undefined;
  const signs = positions.map((position, axis) => {
    const named = [...names.keys()].filter((at) => HEMISPHERE_NAMES[axis].test(plainName(names[at])));
    return [...named, position + 1].find((at) => {
      const fields = valuesAt(sample, at);
      return 2 * fields.filter((field) => hemisphereSign(field, axis) !== 0).length > fields.length;
    });
  });
  const found = signs.filter((at) => at !== undefined);
  return found.length === 2 || found.some((at) => isLatitude(names[at]) || isLongitude(names[at]))
    ? signs
    : undefined;
}
