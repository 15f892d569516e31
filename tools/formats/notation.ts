/** Finds out, from the start of a table, how it writes numbers. */
import { DECIMAL_COMMA, DECIMAL_POINT, parseNumber, showsGrouping, type Notation } from './cells.js';
import type { LocationColumns } from './column-names.js';
import type { FileOptions } from './records.js';

/** Whether the cell is a number in this notation and none in the other. */
function needs(notation: Notation, cell: string): boolean {
  const other = notation === DECIMAL_POINT ? DECIMAL_COMMA : DECIMAL_POINT;
  return !Number.isNaN(parseNumber(cell, notation)) && Number.isNaN(parseNumber(cell, other));
}

function mayBeThousands(cell: string): boolean {
  return /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell);
}

/** Positive if more of the cells speak for a decimal comma than for a point. */
function commaLead(cells: string[]): number {
  const countFor = (notation: Notation): number => cells.filter((cell) => needs(notation, cell)).length;
  return countFor(DECIMAL_COMMA) - countFor(DECIMAL_POINT);
}

/**
 * The coordinates decide, and if they cannot, the other cells do. Where nothing does, it is the decimal point,
 * under which a coordinate such as `1,234` is refused.
 */
export function findNotation(
  sample: string[][],
  location: LocationColumns,
  delimiter: string,
  options: FileOptions,
): Notation {
  if (options.decimal) return { decimal: options.decimal, grouped: true };
  // Degrees are too small to have thousands.
  const degrees = (options.metric ?? location.metric) === 'geographic';
  const coordinates = sample.flatMap((cells) => location.positions.map((position) => cells[position] ?? ''));
  const cells = sample.flat();
  // Between commas, a quoted `1,5` is as likely a list.
  const others = delimiter === ',' ? [] : cells.filter((cell) => !mayBeThousands(cell));
  const lead = commaLead(coordinates.filter((cell) => degrees || !mayBeThousands(cell))) || commaLead(others);
  const notation = lead > 0 ? DECIMAL_COMMA : DECIMAL_POINT;
  return { ...notation, grouped: cells.some((cell) => showsGrouping(cell, notation)) };
}
