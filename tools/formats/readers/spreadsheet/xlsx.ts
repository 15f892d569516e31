/** The table in a sheet of an Excel workbook. */
import { invalid } from '../../../../errors.js';
import type { InputFile } from '../../bytes/input-file.js';
import { peek } from '../../bytes/peek.js';
import type { Archive } from '../../bytes/zip.js';
import { chooseLocation } from '../../columns/columns.js';
import type { Layer, LayerRow } from '../../columns/layer.js';
import { chooseLayer } from '../../records/choose-layer.js';
import { Flaw, mapBatches } from '../../records/records.js';
import type { RecordOptions } from '../../records/records.js';
import { readSheets } from './workbook.js';
import type { Sheet } from './workbook.js';

const MAX_XML_BYTES = 200 * 2 ** 20;
/** The header is looked for in so many rows, and judged by so many after it. */
const [HEADER_ROWS, TRIAL_ROWS] = [100, 20];

/** A sheet, and what its first rows show. */
interface Survey extends Sheet {
  first: LayerRow[];
  /** Which of those is the header, or -1 if none names a location. */
  header: number;
}

export async function openWorkbook(
  { name, resources }: InputFile,
  archive: Archive,
  options: RecordOptions,
): Promise<Layer> {
  const parts = archive.members.filter((member) => /\.(?:xml|rels)$/.test(member.name));
  if (parts.reduce((sum, { size }) => sum + size, 0) > MAX_XML_BYTES)
    throw invalid(`${name} unpacks to more than 200 MB, the limit for a workbook; save the sheet as CSV`);
  const sheets: Survey[] = [];
  for (const sheet of await readSheets(name, archive)) {
    const [batches, rest] = await peek(sheet.rows(), (rows) => rows >= HEADER_ROWS + TRIAL_ROWS);
    await rest.return?.();
    const first = batches.flat();
    if (first.length > 0) sheets.push({ ...sheet, first, header: findHeader(first, options) });
  }
  const sheet = chooseSheet(name, sheets, options);
  const { first } = sheet;
  const header = Math.max(sheet.header, 0);
  const { line, values } = first[header];
  if (header > 0) options.onNotice?.(`${name}: the table starts at row ${line}; what is above was left out`);
  const hasHeader = header > 0 || values.some((value) => typeof value === 'string');
  const width = Math.max(...first.slice(header, header + HEADER_ROWS).map((row) => row.values.length));
  const names = namesOf(Array.from({ length: width }, (_, i) => (hasHeader ? values[i] : undefined)));
  let isTold = false;
  const all = sheet.rows((row) => {
    if (!isTold)
      options.onNotice?.(
        `${name}: formulas with no stored result count as empty, first in row ${row}; a spreadsheet program stores them on saving`,
      );
    isTold = true;
  });
  resources.add(() => all.return(undefined));
  let above = hasHeader ? header + 1 : 0;
  const rows = mapBatches(all, (batch) => batch.filter(() => above-- <= 0));
  return { format: `Excel, sheet ${sheet.name}`, names, hasGeometry: false, isSheet: true, rows };
}

/** Unless one is named, only the sheets with coordinates count, and of those the ones that are not hidden. */
function chooseSheet(file: string, sheets: Survey[], { layer }: RecordOptions): Survey {
  const located = layer === undefined ? sheets.filter(({ header }) => header >= 0) : [];
  if (located.length === 0) return chooseLayer(file, 'sheets with cells', sheets, layer);
  const shown = located.filter(({ isHidden }) => !isHidden);
  return chooseLayer(file, 'sheets with coordinates', shown.length > 0 ? shown : located);
}

/** A column without a name goes by its number. */
function namesOf(cells: unknown[]): string[] {
  return cells.map((cell, i) =>
    typeof cell === 'string' || typeof cell === 'number' ? String(cell) : String(i + 1),
  );
}

/** The first row of several cells under which the location can be found, or -1. */
function findHeader(rows: LayerRow[], options: RecordOptions): number {
  return rows.slice(0, HEADER_ROWS).findIndex(({ values }, at) => {
    const trial = rows.slice(at + 1, at + 1 + TRIAL_ROWS).map((row) => row.values);
    const filled = (cells: unknown[] = []): number => cells.filter((cell) => cell !== undefined).length;
    const isTitle = filled(values) === 1 && filled(trial[0]) > 1;
    const width = Math.max(values.length, ...trial.map(({ length }) => length));
    const names = namesOf(Array.from({ length: width }, (_, i) => values[i]));
    return !isTitle && !(chooseLocation(names, trial, options) instanceof Flaw);
  });
}
