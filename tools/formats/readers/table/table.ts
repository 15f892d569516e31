/** CSV, TSV and whitespace tables. */
import { invalid } from '../../../../errors.js';
import { wholeLines } from '../../bytes/lines.js';
import { peek, peekRecords } from '../../bytes/peek.js';
import { faultAt } from '../../bytes/text.js';
import { isNumeric, readCell, readTextCell } from '../../columns/cells.js';
import type { Notation } from '../../columns/cells.js';
import { DATA_PREFIX, dimensionsOf, distinctNames } from '../../columns/column-names.js';
import type { LocationColumns } from '../../columns/column-names.js';
import {
  NAME_THE_COLUMNS,
  chooseId,
  chooseLocation,
  findColumns,
  locate,
  positionsUsedUp,
  wantedColumns,
} from '../../columns/columns.js';
import { valuesAt } from '../../columns/degree-columns.js';
import { findNotation } from '../../columns/notation.js';
import { holdsUnits, withoutTotals } from '../../columns/other-rows.js';
import { rowLimit } from '../../records/limits.js';
import { Flaw, MAX_TEXT_LENGTH, mapBatches, setField } from '../../records/records.js';
import type { FileRecord, RecordFile, RecordOptions } from '../../records/records.js';
import { cellReader, numberReader } from './column-values.js';
import type { CellReader } from './column-values.js';
import { findLayout, isComment, sameCells } from './table-layout.js';
import type { Layout } from './table-layout.js';
import { TOO_LONG, WHITESPACE, readRows } from './table-rows.js';
import type { QuoteJudge, Row } from './table-rows.js';

const FORMATS = new Map([
  [',', 'CSV'],
  [';', 'CSV with semicolons'],
  ['|', 'CSV with bars'],
  ['\t', 'TSV'],
  [WHITESPACE, 'whitespace table'],
]);

/** What the columns of a table are for. */
interface ColumnRoles {
  names: string[];
  location: LocationColumns;
  id: number | undefined;
  /** Those whose cells stay text. */
  text: number[];
}

/** `start` is the first part of the text, and `chunks` the whole of it. */
export async function openTable(
  name: string,
  start: string,
  chunks: AsyncIterable<string>,
  options: RecordOptions,
): Promise<RecordFile> {
  if (!start.includes('\n')) [start, chunks] = await withWholeLine(name, chunks);
  const layout = findLayout(start, options);
  if (!layout) throw invalid(`${name} holds no rows`);
  if (layout instanceof Flaw) throw faultAt(name, 1, layout.problem);
  const { delimiter, header, titles } = layout;
  const body = mapBatches(readRows(name, chunks, delimiter, quoteJudge(name, layout, options)), (rows) =>
    rows.filter((row) => inBody(row, layout)),
  );
  const [sample, rows] = await peekRecords(body);
  const cells = sample.map((row) => row.cells);
  const roles = header ? rolesByHeader(header, cells, options) : rolesByValues(cells, options);
  if (roles instanceof Flaw) throw faultAt(name, layout.line, roles.problem);
  if (titles > 0)
    options.onNotice?.(`${name}: the table starts at line ${layout.line}; what is above was left out`);

  const { names, location, id } = roles;
  if (location.remark) options.onNotice?.(`${name}: ${location.remark}`);
  const units = holdsUnits(cells[0] ?? [], location) ? sample[0] : undefined;
  if (units) {
    cells.shift();
    options.onNotice?.(`${name}: left out line ${units.line}, which holds the units`);
  }
  const notation = findNotation(cells, location, delimiter, options);
  const asText = new Set(roles.text);
  const readers = names.map((column, at) =>
    asText.has(at) || options.textIfPresent?.includes(column)
      ? readTextCell
      : cellReader(
          name,
          column,
          cells.map((row) => row[at] ?? ''),
          notation,
          options,
        ),
  );
  const toRecord = recordMaker(roles, readers, notation, options.cells);
  const format = `${FORMATS.get(delimiter) ?? 'CSV'}${header ? '' : ' without a header'}`;
  return {
    format: notation.decimal === 'comma' ? `${format}, decimal commas` : format,
    columns: location.positions.map((position) => names[position]),
    dimensions: dimensionsOf(location),
    metric: location.metric,
    shape: location.derived && 'geometry',
    idName: id === undefined ? undefined : names[id],
    names,
    header: options.cells
      ? {
          cells: header ?? names,
          keys: dataKeys(names),
          numberReader: (at) => numberReader(valuesAt(cells, at), notation),
        }
      : undefined,
    batches: withoutTotals(
      name,
      mapBatches(rows, (batch) => (units ? batch.filter((row) => row !== units) : batch).map(toRecord)),
      options,
    ),
  };
}

/** A header may be longer than the start of the file that was read to tell its format. */
async function withWholeLine(
  name: string,
  chunks: AsyncIterable<string>,
): Promise<[string, AsyncIterable<string>]> {
  const lines = wholeLines(chunks, MAX_TEXT_LENGTH, () => faultAt(name, 1, TOO_LONG), { extended: rowLimit });
  const [head, all] = await peek(lines, (_, blocks) => blocks > 0);
  return [head.join(''), all];
}

/** Gives a notice of the first doubtful quote of each kind. */
function quoteJudge(name: string, { isRow }: Layout, { onNotice }: RecordOptions): QuoteJudge {
  const told = new Set<boolean>();
  return {
    isRow,
    onDoubt(line, asRows) {
      if (told.has(asRows)) return;
      told.add(asRows);
      onNotice?.(
        asRows
          ? `${name}, line ${line}: took a stray quote as text, since the lines that it would join are rows`
          : `${name}, line ${line}: a quoted cell holds lines that look like rows; if they are, remove its quotes`,
      );
    },
  };
}

/** Files joined end to end repeat their header. */
function inBody(row: Row, { header, line }: Layout): boolean {
  if (!header) return row.line >= line && !isComment(row, 0);
  return row.line > line && !isComment(row, header.length) && !sameCells(row.cells, header);
}

function rolesByHeader(header: string[], sample: string[][], options: RecordOptions): ColumnRoles | Flaw {
  // A column without a name goes by its number.
  const names = header.map((name, i) => readTextCell(name) || String(i + 1));
  const location = chooseLocation(names, sample, options);
  if (location instanceof Flaw) return location;
  const id = chooseId(names, options);
  if (id instanceof Flaw) return id;
  const text = findColumns(names, options.text ?? []);
  return text instanceof Flaw ? text : { names, location, id, text };
}

/** Without a header, only `x y` and `id x y` are beyond doubt. */
function rolesByValues(sample: string[][], options: RecordOptions): ColumnRoles | Flaw {
  const width = Math.max(...sample.map((cells) => cells.length));
  const names = Array.from({ length: width }, (_, i) => String(i + 1));
  const cellsOf = (name: string): string[] => valuesAt(sample, Number(name) - 1);
  // By majority, so that a wrong value is refused at its line and does not turn its column into text.
  const numeric = names.filter((name) => 2 * cellsOf(name).filter(isNumeric).length > cellsOf(name).length);
  const usual = numeric.filter((name) => 2 * cellsOf(name).length > sample.length);
  if (wantedColumns(options) || usual.length === 0) return rolesByHeader(names, sample, options);

  const first = cellsOf('1');
  const counts = new Set(first).size === first.length && first.every((cell) => /^\d+$/.test(cell));
  const id = options.id ?? (usual.length === 3 && counts ? '1' : undefined);
  const columns = usual.filter((name) => name !== id);
  if (columns.length === 2) return rolesByHeader(names, sample, { ...options, columns, id });
  return new Flaw(
    `there is no header to say which of the ${width} columns is which; ${NAME_THE_COLUMNS}, by number from 1`,
  );
}

function recordMaker(
  { names, location, id }: ColumnRoles,
  readers: CellReader[],
  notation: Notation,
  asCells = false,
): (row: Row) => FileRecord {
  const whole = names.indexOf(DATA_PREFIX);
  const noData = new Set([id, whole, ...positionsUsedUp(location)]);
  const positions = [...names.keys()].filter((at) => !noData.has(at));
  const keys = dataKeys(positions.map((position) => names[position]));
  const valueAt = (cells: string[], position: number): unknown => readers[position](cells[position]);
  return ({ line, cells, flaw }) => {
    if (cells.length > names.length && cells.slice(names.length).some((cell) => cell !== '')) {
      flaw = new Flaw(`the row has ${cells.length} cells where the table has ${names.length} columns`);
    }
    const place = flaw ?? locate(cells, location, names, notation);
    if (asCells) return { line, location: place, id: undefined, data: undefined, cells };
    let data: Record<string, unknown> | undefined;
    for (let i = 0; i < positions.length && positions[i] < cells.length; i++) {
      if (cells[positions[i]]) setField((data ??= {}), keys[i], valueAt(cells, positions[i]));
    }
    return {
      line,
      location: place,
      id: id !== undefined && cells[id] ? valueAt(cells, id) : undefined,
      idText: id !== undefined && cells[id] ? readTextCell(cells[id]) : undefined,
      data: whole >= 0 && cells[whole] ? readCell(cells[whole]) : data,
    };
  };
}

function dataKeys(names: string[]): string[] {
  return distinctNames(
    names.map((name) => (name.startsWith(DATA_PREFIX) ? readTextCell(name.slice(DATA_PREFIX.length)) : name)),
  );
}
