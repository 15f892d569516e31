/** A Parquet file's footer, with every length and count checked before the decoder goes by it. */
import { getHeapStatistics } from 'node:v8';
import { parquetMetadata } from 'hyparquet';
import type { AsyncBuffer, FileMetaData, ParquetParsers, RowGroup, SchemaElement } from 'hyparquet';
import { MAX_DATA_DEPTH } from '../../../../api/input/json.js';
import { invalid } from '../../../../errors.js';
import { Damage } from '../../bytes/damage.js';
import { checkStruct } from './thrift.js';

const MAGIC = 'PAR1';
/** The footer's length and the magic. */
const TAIL_BYTES = 8;
/** The decoder builds each value twice, which comes to about 60 bytes. */
const MAX_VALUES = getHeapStatistics().heap_size_limit / 72;
const MAX_BYTES = getHeapStatistics().heap_size_limit / 4;
/** A list or a map takes two levels of a schema. */
const MAX_SCHEMA_DEPTH = 2 * MAX_DATA_DEPTH;
/** No decimal type that is in use has a tenth as many digits. */
const MAX_SCALE = 1000;

const wrong = (problem: string): Error => new Damage(`its footer ${problem}`);
const isCount = (value: unknown): value is bigint | number =>
  (typeof value === 'bigint' || Number.isInteger(value)) && (value as number) >= 0;

export async function readFooter(
  name: string,
  file: AsyncBuffer,
  parsers: Partial<ParquetParsers>,
): Promise<FileMetaData> {
  const tooLarge = (): Error =>
    invalid(
      `${name} has a footer too large for Node's heap; write it with fewer row groups, or raise --max-old-space-size`,
    );
  const end = file.byteLength - TAIL_BYTES;
  const tail = Buffer.from(await file.slice(Math.max(0, end)));
  if (end < MAGIC.length || tail.toString('latin1', 4) !== MAGIC) throw wrong('is missing');
  const length = tail.readUInt32LE();
  if (length > end - MAGIC.length) throw wrong('is longer than the file');
  if (length > MAX_BYTES) throw tooLarge();
  const bytes = await file.slice(end - length);
  if (checkStruct({ view: new DataView(bytes, 0, length), offset: 0 }, 'its footer') > MAX_VALUES)
    throw tooLarge();

  const metadata = decode(bytes, parsers);
  checkSchema(metadata.schema);
  for (const group of metadata.row_groups) checkGroup(group, end - length);
  return metadata;
}

function decode(bytes: ArrayBuffer, parsers: Partial<ParquetParsers>): FileMetaData {
  try {
    return parquetMetadata(bytes, { geoparquet: false, parsers });
  } catch (error) {
    throw error instanceof TypeError ? wrong('lacks a part, or has one of the wrong type') : error;
  }
}

/** The schema is a tree in depth-first order, in which each element counts its children. */
function checkSchema(schema: SchemaElement[]): void {
  /** How many children each open group still has to come. */
  const left = [1];
  for (const { name, num_children: children = 0, type, type_length: width, scale = 0 } of schema) {
    if (typeof name !== 'string' || !isCount(children))
      throw wrong('has a column without a name, or with a wrong count of fields');
    if (type === 'FIXED_LEN_BYTE_ARRAY' && !isCount(width))
      throw wrong('has a column of an impossible width');
    if (!(Math.abs(scale) <= MAX_SCALE)) throw wrong('has a decimal of an impossible scale');
    left[left.length - 1]--;
    if (left.push(Number(children)) > MAX_SCHEMA_DEPTH) throw wrong('has a column that is nested too deeply');
    while (left.at(-1) === 0) left.pop();
    if (left.length === 0) return;
  }
  throw wrong('counts more columns than it lists');
}

/** Chunks do not overlap, so together they fit before the footer, which starts at `end`. */
function checkGroup({ num_rows: rows, columns }: RowGroup, end: number): void {
  if (!isCount(rows)) throw wrong('has a row group with an impossible count of rows');
  let total = 0;
  for (const { meta_data: column } of rows > 0 ? columns : []) {
    if (!column) continue;
    const start = column.dictionary_page_offset || column.data_page_offset;
    const { total_compressed_size: size, total_uncompressed_size: unpacked, num_values: values } = column;
    if (![start, size, unpacked, values].every(isCount)) throw wrong('has a column of an impossible size');
    total += Number(size);
    if (Number(start) + Number(size) > end || total > end) throw wrong('points outside its data');
  }
}
