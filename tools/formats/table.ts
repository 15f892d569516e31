/** CSV, TSV and whitespace tables. */
import { describe } from '../../query/arguments.js';
import { invalid } from '../../storage/errors.js';
import { isMissing, isNumeric, parseNumber, readCell, type DecimalMark } from './cells.js';
import { DATA_PREFIX, dimensionsOf, type LocationColumns } from './column-names.js';
import { chooseId, chooseLocation, locate, NAME_THE_COLUMNS, wantedColumns } from './columns.js';
import { peek } from './peek.js';
import {
  Flaw,
  mapBatches,
  SAMPLE_RECORDS,
  setField,
  type FileRecord,
  type RecordFile,
  type RecordOptions,
} from './records.js';
import { findLayout, isComment, sameCells, type Layout } from './table-layout.js';
import { readRows, WHITESPACE, type Row } from './table-rows.js';
import { faultAt } from './text.js';

const FORMATS = new Map([
  [',', 'CSV'],
  [';', 'CSV with semicolons'],
  ['|', 'CSV with bars'],
  ['\t', 'TSV'],
  [WHITESPACE, 'whitespace table'],
]);

/** What the columns of a table are for. */
interface Plan {
  names: string[];
  location: LocationColumns;
  id: number | undefined;
}

/** `start` is the first part of the text, and `chunks` the whole of it. */
export async function openTable(
  name: string,
  start: string,
  chunks: AsyncIterable<string>,
  options: RecordOptions,
): Promise<RecordFile> {
  const layout = findLayout(`${start}\n`, options);
  if (!layout) throw invalid(`${name} holds no rows`);
  const { delimiter, header, titles } = layout;
  const body = mapBatches(readRows(name, chunks, delimiter), (rows) =>
    rows.filter((row) => inBody(row, layout)),
  );
  const [head, rows] = await peek(body, SAMPLE_RECORDS);
  const sample = head.flat().slice(0, SAMPLE_RECORDS);
  const cells = sample.map((row) => row.cells);
  const plan = header ? planByHeader(header, cells, options) : planByValues(cells, options);
  if (plan instanceof Flaw) throw faultAt(name, layout.line, plan.problem);
  if (titles > 0)
    options.onNotice?.(`${name}: the table starts at line ${layout.line}; what is above was left out`);

  const { names, location, id } = plan;
  const decimal = options.decimal ?? findDecimalMark(name, sample, plan, delimiter, options);
  const toRecord = recordMaker(plan, decimal);
  return {
    format: `${FORMATS.get(delimiter) ?? 'CSV'}${header ? '' : ' without a header'}${decimal === 'comma' ? ', decimal commas' : ''}`,
    columns: location.positions.map((position) => names[position]),
    dimensions: dimensionsOf(location),
    metric: location.metric,
    idName: id === undefined ? undefined : names[id],
    batches: mapBatches(rows, (batch) => batch.map(toRecord)),
  };
}

/** Files joined end to end repeat their header. */
function inBody(row: Row, { header, line }: Layout): boolean {
  if (!header) return row.line >= line && !isComment(row, 0);
  return row.line > line && !isComment(row, header.length) && !sameCells(row.cells, header);
}

function planByHeader(header: string[], sample: string[][], options: RecordOptions): Plan | Flaw {
  // A column without a name goes by its number.
  const names = header.map((name, i) => readName(name) || String(i + 1));
  const location = chooseLocation(names, sample, options);
  if (location instanceof Flaw) return location;
  const id = chooseId(names, options);
  return id instanceof Flaw ? id : { names, location, id };
}

/** Without a header, only `x y` and `id x y` are beyond doubt. */
function planByValues(sample: string[][], options: RecordOptions): Plan | Flaw {
  const width = Math.max(...sample.map((cells) => cells.length));
  const names = Array.from({ length: width }, (_, i) => String(i + 1));
  const valuesAt = (name: string): string[] =>
    sample.map((cells) => cells[Number(name) - 1]).filter((cell) => !isMissing(cell));
  // By majority, so that a wrong value is refused at its line and does not turn its column into text.
  const numeric = names.filter((name) => 2 * valuesAt(name).filter(isNumeric).length > valuesAt(name).length);
  const usual = numeric.filter((name) => 2 * valuesAt(name).length > sample.length);
  if (wantedColumns(options) || usual.length === 0) return planByHeader(names, sample, options);

  const first = valuesAt('1');
  const counts = new Set(first).size === first.length && first.every((cell) => /^\d+$/.test(cell));
  const id = options.id ?? (usual.length === 3 && counts ? '1' : undefined);
  const columns = usual.filter((name) => name !== id);
  if (columns.length === 2) return planByHeader(names, sample, { ...options, columns, id });
  return new Flaw(
    `there is no header to say which of the ${width} columns is which; ${NAME_THE_COLUMNS}, by number from 1`,
  );
}

/** The coordinates decide. If they are all whole, the other cells do. */
function findDecimalMark(
  name: string,
  sample: Row[],
  { names, location }: Plan,
  delimiter: string,
  options: RecordOptions,
): DecimalMark {
  // Degrees are too small to have thousands.
  const degrees = (options.metric ?? location.metric) === 'geographic';
  const mayBeThousands = (cell: string): boolean => /^[-+]?[1-9]\d{0,2},\d{3}$/.test(cell);
  const only = (mark: DecimalMark, other: DecimalMark) => (cell: string | undefined) =>
    cell !== undefined && !Number.isNaN(parseNumber(cell, mark)) && Number.isNaN(parseNumber(cell, other));
  const needsComma = only('comma', 'point');
  const needsPoint = only('point', 'comma');

  const coordinates = sample.flatMap(({ cells }) => location.positions.map((position) => cells[position]));
  const commas = coordinates.filter(needsComma);
  const points = coordinates.filter(needsPoint).length;
  if (points > 0 && points >= commas.length) return 'point';
  if (commas.some((cell) => degrees || !mayBeThousands(cell))) return 'comma';
  for (const { line, cells } of sample) {
    const position = location.positions.find((at) => needsComma(cells[at]));
    if (position === undefined) continue;
    const problem = `${describe(cells[position])} may have a decimal comma or a thousands mark; if it is the first, say --decimal comma`;
    throw faultAt(name, line, problem, names[position]);
  }
  const others = delimiter === ',' ? [] : sample.flatMap(({ cells }) => cells);
  return others.some((cell) => needsComma(cell) && !mayBeThousands(cell)) && !others.some(needsPoint)
    ? 'comma'
    : 'point';
}

function recordMaker({ names, location, id }: Plan, decimal: DecimalMark): (row: Row) => FileRecord {
  const whole = names.indexOf(DATA_PREFIX);
  const positions = [...names.keys()].filter((at) => ![id, whole, ...location.positions].includes(at));
  const keys = dataKeys(positions.map((position) => names[position]));
  return ({ line, cells, flaw }) => {
    if (cells.length > names.length && cells.slice(names.length).some((cell) => cell !== '')) {
      flaw = new Flaw(`the row has ${cells.length} cells where the table has ${names.length} columns`);
    }
    let data: Record<string, unknown> | undefined;
    for (let i = 0; i < positions.length; i++) {
      const cell = cells[positions[i]];
      if (cell) setField((data ??= {}), keys[i], readCell(cell, decimal));
    }
    return {
      line,
      location: flaw ?? locate(cells, location, names, decimal),
      id: id !== undefined && cells[id] ? readCell(cells[id], decimal) : undefined,
      data: whole >= 0 && cells[whole] ? readCell(cells[whole]) : data,
    };
  };
}

/** A name that comes twice gets a number, so that neither column is lost. */
function dataKeys(names: string[]): string[] {
  const keys = new Set<string>();
  for (const name of names) {
    const base = name.startsWith(DATA_PREFIX) ? readName(name.slice(DATA_PREFIX.length)) : name;
    let key = base;
    for (let copy = 2; keys.has(key); copy++) key = `${base}_${copy}`;
    keys.add(key);
  }
  return [...keys];
}

/** A name is text, even if it looks like a number, but it may be guarded as any cell may. */
function readName(cell: string): string {
  return cell.startsWith("'") ? String(readCell(cell)) : cell;
}
