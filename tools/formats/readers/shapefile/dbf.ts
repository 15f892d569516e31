/** The dBASE table that holds a Shapefile's fields. */
import type { ByteReader } from '../../bytes/byte-reader.js';
import { damaged } from '../../bytes/damage.js';
import { readBoolean } from '../../columns/cells.js';
import type { LayerRow } from '../../columns/layer.js';
import { listOf } from '../../wording/wording.js';
import { decoderFor } from './code-pages.js';
import type { Decode, EncodingHints } from './code-pages.js';

export interface Dbf {
  names: string[];
  count: number;
  /** Gives the next rows their values, and leaves out those that are marked as deleted. */
  withValues(rows: LayerRow[]): Promise<LayerRow[]>;
  drain(): Promise<void>;
}

interface Field {
  name: string;
  type: string;
  /** Where it lies in a row. */
  start: number;
  end: number;
  flags: number;
}

/** Reads a field of the row that starts at `row`. */
type FieldReader = (bytes: Buffer, row: number) => unknown;

const HEADER_BYTES = 32;
const [END_OF_FIELDS, SPACE, DELETED] = [0x0d, 0x20, 0x2a];

/** The descriptions of the fields: where they start after the header, and where each has what. dBASE 7 has its own. */
const USUAL = { first: 0, size: 32, type: 11, width: 16 };
const DBASE_7 = { first: 36, size: 48, type: 32, width: 33 };

/** Visual FoxPro's versions, the type of its hidden field of flags, and the flag of a field that may be null. */
const [FOXPRO, NULL_FLAGS, NULLABLE] = [[0x30, 0x31, 0x32], '0', 2];
/** The Julian day of 1970-01-01. */
const UNIX_DAY = 2_440_588;

/** dBASE 7 stores numbers so that they sort as bytes: big-endian, and with the sign bit inverted. Zeros are null. */
function sortedNumber(stored: Buffer): number | undefined {
  if (stored.every((byte) => byte === 0)) return undefined;
  const isNegativeDouble = stored.length === 8 && stored[0] < 0x80;
  const bytes = Buffer.from(
    stored.map((byte, i) => (isNegativeDouble ? ~byte : i === 0 ? byte ^ 0x80 : byte)),
  );
  return bytes.length === 8 ? bytes.readDoubleBE() : bytes.readInt32BE();
}

function dateTime(bytes: Buffer): string | undefined {
  const [day, milliseconds] = [bytes.readUInt32LE(0), bytes.readUInt32LE(4)];
  if (day === 0) return undefined;
  return new Date((day - UNIX_DAY) * 86_400_000 + milliseconds).toJSON()?.replace(/(?:\.000)?Z$/, '');
}

/** The binary types, by their letter and width. */
const BINARY: Record<string, ((bytes: Buffer) => unknown) | undefined> = {
  I4: (bytes) => bytes.readInt32LE(),
  B8: (bytes) => bytes.readDoubleLE(),
  O8: (bytes) => bytes.readDoubleLE(),
  Y8: (bytes) => Number(`${bytes.readBigInt64LE()}e-4`),
  T8: dateTime,
};
const BINARY_7: typeof BINARY = { I4: sortedNumber, '+4': sortedNumber, O8: sortedNumber };
/** Memos, pictures and blobs lie in another file, and the others are binary types of a width or dialect that is not known. */
const NOT_READ = 'MGPWQB+@O';
/** Asterisks stand for no value, and the rest is how C prints what is not finite. */
const NO_NUMBER = /^(?:\*|[-+]?(?:nan|inf|1\.#))/i;

/** The text between the padding. A zero byte ends it, and what follows is left over from the writer's buffer. */
function textAt(bytes: Buffer, start: number, end: number, decode: Decode): string {
  while (start < end && bytes[start] === SPACE) start++;
  let last = start;
  let isAscii = true;
  for (let at = start; at < end && bytes[at] !== 0; at++) {
    if (bytes[at] !== SPACE) last = at + 1;
    if (bytes[at] > 0x7f) isAscii = false;
  }
  return isAscii ? bytes.toString('latin1', start, last) : decode(bytes.subarray(start, last));
}

function valueOf(type: string, text: string): unknown {
  if (text === '') return undefined;
  if (type === 'N' || type === 'F') {
    const number = Number(text.replace(',', '.'));
    if (Number.isNaN(number)) return NO_NUMBER.test(text) ? undefined : text;
    return Math.abs(number) >= 2 ** 53 && /^-?\d+$/.test(text) ? text : number;
  }
  if (type === 'L') return text === '?' ? undefined : readBoolean(text);
  if (type === 'D')
    return text === '00000000' ? undefined : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  return text;
}

function fieldsOf(blocks: Buffer, layout: typeof USUAL, rowLength: number, decode: Decode): Field[] {
  const starts: number[] = [];
  for (
    let at = layout.first;
    at + layout.size <= blocks.length && blocks[at] !== END_OF_FIELDS;
    at += layout.size
  )
    starts.push(at);
  const typeAt = (at: number): string => String.fromCharCode(blocks[at + layout.type]);
  const narrow = (at: number): number => blocks[at + layout.width];
  // Clipper keeps the high byte of a text's width in place of the decimals.
  const wide = (at: number): number =>
    typeAt(at) === 'C' ? blocks.readUInt16LE(at + layout.width) : narrow(at);
  // A row's first byte says whether it is deleted.
  let end = 1;
  const widthAt = starts.reduce((sum, at) => sum + wide(at), end) === rowLength ? wide : narrow;
  return starts.map((at) => ({
    name: textAt(blocks, at, at + layout.type, decode),
    type: typeAt(at),
    start: end,
    end: (end += widthAt(at)),
    flags: blocks[at + layout.width + 2],
  }));
}

function readerOf(
  { type, start, end }: Field,
  binary: typeof BINARY,
  decode: Decode,
): FieldReader | undefined {
  const read = binary[`${type}${end - start}`];
  if (read) return (bytes, row) => read(bytes.subarray(row + start, row + end));
  if (NOT_READ.includes(type)) return undefined;
  return (bytes, row) => valueOf(type, textAt(bytes, row + start, row + end, decode));
}

/** Visual FoxPro has a bit for each text that may be shorter than its field, and one for each field that may be null. */
function withFlags(fields: Field[], readers: (FieldReader | undefined)[], decode: Decode): typeof readers {
  const flags = fields.find(({ type }) => type === NULL_FLAGS);
  if (!flags) return readers;
  let bits = 0;
  return fields.map(({ type, start, end, flags: own }, i) => {
    const shortBit = type === 'V' || type === 'Q' ? bits++ : -1;
    const nullBit = own & NULLABLE ? bits++ : -1;
    const read = readers[i];
    if (!read) return undefined;
    return (bytes, row) => {
      const isSet = (bit: number): boolean =>
        bit >= 0 && (bytes[row + flags.start + (bit >> 3)] & (1 << (bit & 7))) !== 0;
      if (isSet(nullBit)) return undefined;
      if (!isSet(shortBit)) return read(bytes, row);
      return (
        textAt(bytes, row + start, row + Math.min(end, start + bytes[row + end - 1]), decode) || undefined
      );
    };
  });
}

export async function openDbf(
  reader: ByteReader,
  encoding: EncodingHints,
  onNotice?: (message: string) => void,
): Promise<Dbf> {
  const header = await reader.take(HEADER_BYTES, 'its header');
  const decode = await decoderFor(reader.name, encoding, header[29]);
  const blocks = await reader.take(header.readUInt16LE(8) - HEADER_BYTES, 'its header');
  const rowLength = header.readUInt16LE(10);
  const isDbase7 = header[0] === 4 || header[0] === 0x8c;
  const fields = fieldsOf(blocks, isDbase7 ? DBASE_7 : USUAL, rowLength, decode);
  if ((fields.at(-1)?.end ?? 1) > rowLength) throw damaged(reader.name, 'its fields are wider than its rows');
  const plain = fields.map((field) => readerOf(field, isDbase7 ? BINARY_7 : BINARY, decode));
  const readers = FOXPRO.includes(header[0]) ? withFlags(fields, plain, decode) : plain;
  const columns = fields.flatMap(({ name, type }, i) => {
    const read = readers[i];
    return read && type !== NULL_FLAGS ? [{ name, read }] : [];
  });
  const unread = fields.filter((_, i) => !readers[i]).map(({ name }) => name);
  if (unread.length > 0)
    onNotice?.(`${reader.name}: left out ${listOf(unread)}, since memos and other such types are not read`);
  return {
    names: columns.map(({ name }) => name),
    count: header.readUInt32LE(4),
    drain: () => reader.drain(),
    async withValues(rows) {
      const bytes = await reader.take(rows.length * rowLength, 'its rows');
      return rows.filter((row, i) => {
        row.values = columns.map(({ read }) => read(bytes, i * rowLength));
        return bytes[i * rowLength] !== DELETED;
      });
    },
  };
}
