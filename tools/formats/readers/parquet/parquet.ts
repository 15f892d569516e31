/** GeoParquet, and plain Parquet with columns of coordinates. It is read one row group at a time. */
import { open } from 'node:fs/promises';
import { parquetSchema } from 'hyparquet';
import type {
  AsyncBuffer,
  ColumnMetaData,
  ParquetParsers,
  ParquetReadOptions,
  RowGroup,
  SchemaTree,
} from 'hyparquet';
import { parquetPlan } from 'hyparquet/src/plan.js';
import { assembleAsync, asyncGroupToRows, readRowGroup } from 'hyparquet/src/rowgroup.js';
import { getTreePath, isMapLike } from 'hyparquet/src/schema.js';
import { describe } from '../../../../api/input/arguments.js';
import { invalid } from '../../../../errors.js';
import { damaged } from '../../bytes/damage.js';
import { pathOf } from '../../bytes/input-file.js';
import type { InputFile } from '../../bytes/input-file.js';
import { findColumns } from '../../columns/columns.js';
import { parseJson } from '../../columns/json-text.js';
import type { Layer, LayerRow } from '../../columns/layer.js';
import { withArcs } from '../../records/arcs.js';
import { chooseLayer } from '../../records/choose-layer.js';
import { MAX_POSITIONS, MAX_ROW_LENGTH, TOO_MANY_VERTICES } from '../../records/limits.js';
import { inBatches } from '../../records/records.js';
import type { Flaw, Location, RecordOptions } from '../../records/records.js';
import { listOf } from '../../wording/wording.js';
import { loadCodecs } from './codecs.js';
import { annotate, instantOf, takeOver } from './exact-columns.js';
import type { OnLongDecimal } from './exact-columns.js';
import { readFooter } from './footer.js';
import { geometryColumnsOf } from './geometry-column.js';
import { MAX_GROUP_BYTES, MAX_GROUP_VALUES, PageChecker, groupTooLarge } from './pages.js';

/** Rows decoded at once. The decoder can start within a row group only if no column is nested. */
const WINDOW_ROWS = 1 << 16;

const UTF8 = new TextDecoder();
const PARSERS: Partial<ParquetParsers> = {
  // Left as bytes, so that a wrong geometry is the fault of its row.
  geometryFromBytes: (bytes) => bytes,
  geographyFromBytes: (bytes) => bytes,
  dateFromDays: (days) => new Date(days * 86_400_000).toJSON()?.split('T')[0],
  timestampFromMilliseconds: (units) => instantOf(units, 3),
  timestampFromMicroseconds: (units) => instantOf(units, 6),
  timestampFromNanoseconds: (units) => instantOf(units, 9),
  // Text that no record has room for stays off the heap.
  stringFromBytes: (bytes) => (bytes?.length <= MAX_ROW_LENGTH ? UTF8.decode(bytes) : bytes),
  jsonFromBytes: (bytes) => (bytes?.length <= MAX_ROW_LENGTH ? jsonOrText(UTF8.decode(bytes)) : bytes),
};

/** Writers do not check that a column of JSON holds any. */
function jsonOrText(text: string): unknown {
  const value = parseJson(text);
  return value === undefined ? text : value;
}

/** A column stays one of numbers, unless it is wanted as text. */
function longDecimals(
  file: string,
  names: string[],
  position: number,
  options: RecordOptions,
): OnLongDecimal {
  const text = findColumns(names, options.text ?? []);
  if (Array.isArray(text) && text.includes(position)) return (digits) => digits;
  let { onNotice } = options;
  return (digits) => {
    onNotice?.(
      `${file}: rounded decimals such as ${digits} in column ${describe(names[position])}; to keep every digit, name it in the option text`,
    );
    onNotice = undefined;
    return Number(digits);
  };
}

/** Whether the decoder lacks a type that the column has. It would give all compound keys of a map one name. */
function isUnread(node: SchemaTree): boolean {
  const { element, children } = node;
  if (isMapLike(node) && children[0].children[0].children.length > 0) return true;
  return (
    element.converted_type === 'INTERVAL' || element.converted_type === 'BSON' || children.some(isUnread)
  );
}

export async function openParquet(input: InputFile, options: RecordOptions): Promise<Layer> {
  const file = await openBuffer(input);
  const metadata = await readFooter(input.name, file, PARSERS);
  metadata.schema.forEach(annotate);
  const geometries = geometryColumnsOf(metadata);
  const geometry =
    geometries.length > 1 && options.layer !== undefined
      ? chooseLayer(input.name, 'columns of geometries', geometries, options.layer)
      : geometries.at(0);
  if (geometries.length > 1 && options.layer === undefined)
    options.onNotice?.(
      `${input.name}: took the geometries of ${geometries[0].name}; --layer chooses among ${geometries.map(({ name }) => name).join(', ')}`,
    );
  const schema = parquetSchema(metadata);
  const all = schema.children.filter((column) => !isUnread(column));
  const unread = schema.children.filter(isUnread).map(({ element }) => element.name);
  if (unread.length > 0)
    options.onNotice?.(
      `${input.name}: left out ${listOf(unread)}, since maps with compound keys, intervals and BSON are not read`,
    );
  const names = all
    .map(({ element }) => element.name)
    .filter((name) => !geometries.some((other) => other.name === name || other.covering === name));
  const columns = geometry ? [...names, geometry.name] : names;
  const isNested = all.some(({ element, children }) => children.length > 0 && columns.includes(element.name));
  const codecs = await loadCodecs();
  const locate = (value: unknown): Location | Flaw =>
    geometry?.hasArcs
      ? withArcs(geometry.locate(value), options.antimeridian !== 'keep')
      : geometry?.locate(value);
  const exact = all.flatMap((column) => {
    const position = names.indexOf(column.element.name);
    const read = position >= 0 && takeOver(column, longDecimals(input.name, names, position, options));
    return read ? [{ position, read }] : [];
  });

  async function* readRows(): AsyncGenerator<LayerRow[]> {
    let line = 0;
    for (const group of metadata.row_groups) {
      const count = Number(group.num_rows);
      if (count === 0) continue;
      const checker = new PageChecker(input.name, codecs);
      const leaves = group.columns.flatMap(({ meta_data: leaf }) =>
        leaf?.path_in_schema[0] === geometry?.name ? (leaf ?? []) : [],
      );
      // GeoArrow's lists are built whole before any row can be looked at.
      if (leaves.some((leaf) => leaf.num_values > count * MAX_POSITIONS))
        throw invalid(`${input.name}: ${TOO_MANY_VERTICES}`);
      const source = {
        file: await loadGroup(input.name, file, group, columns, (bytes, column) =>
          checker.check(bytes, column, getTreePath(schema, column.path_in_schema)),
        ),
        compressors: checker.compressors,
        metadata: { ...metadata, row_groups: [group], num_rows: group.num_rows },
      };
      for (let rowStart = 0; rowStart < count;) {
        const rowEnd = isNested ? count : Math.min(count, rowStart + WINDOW_ROWS);
        const decoded = await decodeRows(
          { ...source, columns, rowStart, rowEnd, parsers: PARSERS, utf8: false },
          schema,
        );
        for (const { position, read } of exact) {
          for (const values of decoded) values[position] = read(values[position]);
        }
        for (const batch of inBatches(decoded)) {
          input.onProgress?.(line / Number(metadata.num_rows));
          yield batch.map((values) => ({ line: ++line, location: geometry && locate(values.pop()), values }));
        }
        rowStart = rowEnd;
      }
    }
    if (line !== Number(metadata.num_rows))
      throw damaged(input.name, `its footer counts ${metadata.num_rows} rows, and it has ${line}`);
  }
  return {
    format: geometry ? 'GeoParquet' : 'Parquet',
    names,
    hasGeometry: !!geometry,
    crs: geometry?.crs,
    rows: readRows(),
  };
}

/** As `parquetRead`, which would fetch neighbouring columns as one range, and so pass over those that have been checked. */
async function decodeRows(
  options: ParquetReadOptions & { rowStart: number; rowEnd: number },
  schema: SchemaTree,
): Promise<unknown[][]> {
  const plan = parquetPlan(options);
  const group = assembleAsync(readRowGroup(options, plan, plan.groups[0]), schema, options.parsers);
  return asyncGroupToRows(group, options.rowStart, options.rowEnd, options.columns, 'array');
}

async function openBuffer(input: InputFile): Promise<AsyncBuffer> {
  const handle = await open(await pathOf(input));
  input.resources.add(() => handle.close());
  const { size } = await handle.stat();
  return {
    byteLength: size,
    async slice(start, end = size) {
      const bytes = new Uint8Array(end - start);
      await handle.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    },
  };
}

/** Reads and checks the wanted columns of a row group, and gives a file that answers from them where it can. */
async function loadGroup(
  name: string,
  file: AsyncBuffer,
  group: RowGroup,
  wanted: string[],
  check: (bytes: ArrayBuffer, column: ColumnMetaData) => ArrayBuffer,
): Promise<AsyncBuffer> {
  const columns = group.columns.flatMap(({ meta_data: column }) =>
    column && wanted.includes(column.path_in_schema[0]) ? [column] : [],
  );
  const size = columns.reduce((sum, column) => sum + Number(column.total_uncompressed_size), 0);
  if (size > MAX_GROUP_BYTES || columns.some((column) => column.num_values > MAX_GROUP_VALUES))
    throw groupTooLarge(name);
  if (columns.length < wanted.length || columns.some((column) => column.num_values < group.num_rows))
    throw damaged(name, 'a row group has more rows than values');
  const chunks = new Map<string, ArrayBuffer>();
  for (const column of columns) {
    const start = Number(column.dictionary_page_offset || column.data_page_offset);
    const end = start + Number(column.total_compressed_size);
    chunks.set(`${start}-${end}`, check(await file.slice(start, end), column));
  }
  return {
    byteLength: file.byteLength,
    slice: (start, end = file.byteLength) => chunks.get(`${start}-${end}`) ?? file.slice(start, end),
  };
}
