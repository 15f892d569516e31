/** Checks the pages of a row group before they are decoded, since the decoder loops and allocates by whatever they claim. */
import { crc32 } from 'node:zlib';
import type { ColumnMetaData, Compressors, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { isFlatColumn } from 'hyparquet/src/schema.js';
import { invalid } from '../../../../errors.js';
import { Damage } from '../../bytes/damage.js';
import { checkCodec } from './codecs.js';
import { checkDataPage } from './runs.js';
import { checkStruct } from './thrift.js';

export const MAX_GROUP_BYTES = 2 ** 30;
export const MAX_GROUP_VALUES = 2 ** 26;
/** A page's header has about 25. */
const MAX_HEADER_VALUES = 1000;

const within = (value: number | undefined, most: number): value is number =>
  typeof value === 'number' && value >= 0 && value <= most;

/** Integers as fields of a Thrift struct that follow each other. */
function thriftFields(...integers: number[]): Buffer {
  const varint = (rest: number): number[] =>
    rest < 128 ? [rest] : [128 + (rest % 128), ...varint(Math.floor(rest / 128))];
  return Buffer.from(integers.flatMap((integer) => [0x15, ...varint(2 * integer)]));
}

export class PageChecker {
  /** The footer's sizes are not used for this, since some writers give the compressed size for both. */
  private unpackedBytes = 0;
  /** The pages that have been unpacked, by where their stored bytes start. */
  private readonly pages = new Map<ArrayBufferLike, Map<number, Uint8Array>>();

  constructor(
    private readonly name: string,
    private readonly codecs: Compressors,
  ) {}

  /** For the decoder. They unpack no page a second time. */
  get compressors(): Compressors {
    const names = ['SNAPPY', ...Object.keys(this.codecs)] as (keyof Compressors)[];
    return Object.fromEntries(
      names.map((codec) => [
        codec,
        (bytes: Uint8Array, length: number) =>
          this.pages.get(bytes.buffer)?.get(bytes.byteOffset) ?? this.unpack(bytes, length, codec),
      ]),
    );
  }

  /** A column of nothing but nulls has an empty dictionary, on which the LZ4 codec fails. */
  private unpack(bytes: Uint8Array, length: number, codec: ColumnMetaData['codec']): Uint8Array {
    return length === 0 ? new Uint8Array(0) : decompressPage(bytes, length, codec, this.codecs);
  }

  /** Gives the column's bytes as the decoder should have them. */
  check(bytes: ArrayBuffer, column: ColumnMetaData, path: SchemaTree[]): ArrayBuffer {
    const fault = (problem: string): Error =>
      new Damage(`column ${column.path_in_schema.join('.')} ${problem}`);
    checkCodec(this.name, column.codec, this.codecs);
    const pages = new Map<number, Uint8Array>();
    this.pages.set(bytes, pages);
    const reader = { view: new DataView(bytes), offset: 0 };
    let values = 0;
    const mended: Uint8Array[] = [];
    let copied = 0;
    // The decoder reads a nested column to the end of its bytes, and a flat one until it has its rows.
    while (values < column.num_values || (!isFlatColumn(path) && reader.offset < bytes.byteLength - 1)) {
      if (reader.offset >= bytes.byteLength) throw fault('has too few values');
      const start = reader.offset;
      const what = `a page of column ${column.path_in_schema.join('.')}`;
      if (checkStruct(reader, what) > MAX_HEADER_VALUES) throw fault('has a page of an impossible size');
      const header = parquetHeader(reader);
      const { compressed_page_size: length, uncompressed_page_size: unpacked, crc } = header;
      const isDictionary = header.type === 'DICTIONARY_PAGE';
      if (header.type !== 'DATA_PAGE') header.data_page_header = undefined;
      if (header.type !== 'DATA_PAGE_V2') header.data_page_header_v2 = undefined;
      const count = (
        isDictionary ? header.dictionary_page_header : (header.data_page_header ?? header.data_page_header_v2)
      )?.num_values;
      const fits =
        within(length, bytes.byteLength - reader.offset) &&
        within(unpacked, Infinity) &&
        within(count, isDictionary ? unpacked + 2 : Number(column.num_values) - values);
      if (!fits) throw fault('has a page of an impossible size');
      if ((this.unpackedBytes += unpacked) > MAX_GROUP_BYTES) throw groupTooLarge(this.name);
      const stored = new Uint8Array(bytes, reader.offset, length);
      if (crc !== undefined && crc32(stored) !== crc >>> 0) throw fault('has a page with a wrong checksum');
      const present = checkDataPage(stored, header, path, (from) => {
        const page = this.unpack(stored.subarray(from), unpacked - from, column.codec);
        pages.set(stored.byteOffset + from, page);
        return page;
      });
      const nulls = header.data_page_header_v2 ? header.data_page_header_v2.num_nulls : count - present;
      // Arrow leaves empty lists out of some pages' count of nulls. The levels are right, but the decoder goes by that count.
      if (nulls !== count - present) {
        if (!within(nulls, count)) throw fault('has a page with a wrong count of nulls');
        const stated = thriftFields(count, nulls);
        const at = Buffer.from(bytes, 0, reader.offset).indexOf(stated, start);
        if (at < 0) throw fault('has a page whose levels contradict its count of nulls');
        mended.push(new Uint8Array(bytes, copied, at - copied), thriftFields(count, count - present));
        copied = at + stated.length;
      }
      reader.offset += length;
      if (!isDictionary) values += count;
    }
    return copied === 0
      ? bytes
      : new Uint8Array(Buffer.concat([...mended, new Uint8Array(bytes, copied)])).buffer;
  }
}

export function groupTooLarge(name: string): Error {
  return invalid(
    `${name} has a row group of more than 1 GB or 67 million values in a column; write it with smaller ones`,
  );
}
