/** Finds out, from the start of a table, how it writes numbers. */
import type { FileOptions } from '../records/records.js';
import { DECIMAL_COMMA, DECIMAL_POINT, parseNumber, showsGrouping } from './cells.js';
import type { Notation } from './cells.js';
import type { LocationColumns } from './column-names.js';
import { metricClaimed } from './degree-columns.js';

/** Whether the cell is a number in this notation and none in the other. */
function needs(notation: Notation, cell: string): boolean {
  const other = notation === DECIMAL_POINT ? DECIMAL_COMMA : DECIMAL_POINT;
  return !Number.isNaN(parseNumber(cell, notation)) && Number.isNaN(parseNumber(cell, other));
}

function mayBeThousands(cell: string): boolean {
  return /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell);
}

/** Positive if more of the cells speak for a decimal comma than for a point. */
function decimalCommaVotes(cells: string[]): number {
  const countFor = (notation: Notation): number => cells.filter((cell) => needs(notation, cell)).length;
  return countFor(DECIMAL_COMMA) - countFor(DECIMAL_POINT);
}

/**
 * Infers the decimal mark from the coordinates, or failing that from the other cells. The default is the
 * decimal point, with which an ambiguous coordinate such as `1,234` is refused.
 */
export function findNotation(
  sample: string[][],
  location: LocationColumns,
  delimiter: string,
  options: FileOptions,
): Notation {
  if (options.decimal) return { decimal: options.decimal, grouped: true };
  // A coordinate in degrees is below 1,000, so its separator must be the decimal one.
  const degrees = (metricClaimed(options) ?? location.metric) === 'geographic';
  const coordinates = sample.flatMap((cells) => location.positions.map((position) => cells[position] ?? ''));
  const cells = sample.flat();
  // In a comma-separated file, a quoted `1,5` may as well be a list as a number.
  const others = delimiter === ',' ? [] : cells.filter((cell) => !mayBeThousands(cell));
  const lead =
    decimalCommaVotes(coordinates.filter((cell) => degrees || !mayBeThousands(cell))) ||
    decimalCommaVotes(others);
  const notation = lead > 0 ? DECIMAL_COMMA : DECIMAL_POINT;
  const showsPoint = lead < 0 || cells.some((cell) => !mayBeThousands(cell) && /^-?\d+\.\d+$/.test(cell));
  return { ...notation, grouped: cells.some((cell) => showsGrouping(cell, notation)), showsPoint };
}
