/** Checks the Thrift of a footer or a page's header, since the decoder allocates by its counts and steps by its lengths. */
import type { DataReader } from 'hyparquet/src/types.js';
import { Damage } from '../../bytes/damage.js';

/** The types of Thrift's compact protocol that Parquet uses. */
const [STOP, TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, STRUCT] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 12,
];
/** Parquet's own structs and lists nest less than half as deep. */
const MAX_DEPTH = 32;

/** Follows a struct to its end without moving the reader, and gives the number of values in it. `what` names it. */
export function checkStruct({ view, offset }: DataReader, what: string): number {
  const wrong = (problem: string): Error => new Damage(`${what} has ${problem}`);
  let values = 0;

  function skip(length: number): void {
    if (length > view.byteLength - offset) throw wrong('a length or a count that passes its end');
    offset += length;
  }
  function byte(): number {
    skip(1);
    return view.getUint8(offset - 1);
  }
  function varint(bits: number): number {
    for (let [sum, shift] = [0, 0]; shift < bits; shift += 7) {
      const next = byte();
      sum += (next & 0x7f) * 2 ** shift;
      if (next < 0x80) return sum;
    }
    throw wrong('a number that is too long');
  }
  function list(depth: number): void {
    const head = byte();
    const type = head & 0x0f;
    // Each member takes a byte at least, so a wrong count soon meets the end.
    for (let left = head >> 4 === 15 ? varint(32) : head >> 4; left > 0; left--)
      value(type === TRUE || type === FALSE ? BYTE : type, depth);
  }
  function struct(depth: number): void {
    for (let head = byte(); (head & 0x0f) !== STOP; head = byte()) {
      // The field's number follows, unless the head gives it as a step from the last.
      if (head >> 4 === 0) varint(32);
      value(head & 0x0f, depth);
    }
  }
  function value(type: number, depth: number): void {
    values++;
    if (depth > MAX_DEPTH) throw wrong('values that are nested too deeply');
    if (type === BYTE || type === DOUBLE) skip(type === BYTE ? 1 : 8);
    else if (type === I16 || type === I32 || type === I64) varint(64);
    else if (type === BINARY) skip(varint(32));
    else if (type === LIST) list(depth + 1);
    else if (type === STRUCT) struct(depth + 1);
    else if (type !== TRUE && type !== FALSE) throw wrong('a value of an unknown type');
  }

  struct(0);
  return values;
}
