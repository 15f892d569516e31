/** The limits on an item's data, which is stored as JSON. What JSON would silently change or drop is refused. */
import { invalid } from '../../errors.js';
import type { ItemId } from '../../index/settings.js';
import { describe } from './arguments.js';

export const MAX_DATA_BYTES = 16 * 2 ** 20;
export const MAX_DATA_DEPTH = 100;

/** The most bytes of JSON for each one that `measure` counts: it may count a number as 1, and one can take 25. */
const MAX_UNDERCOUNT = 25;

/** Past the first megabyte, digits and escapes are counted. They could otherwise fill the heap before it is refused. */
const EXACT_BELOW = MAX_DATA_BYTES - 2 ** 20;

const SLICE_LENGTH = 2 ** 16;
/** A cut through a surrogate pair makes two escapes of six characters. */
const SEAM_LENGTH = 10;

/** Why data cannot be stored. `what` describes a value that JSON cannot hold, as in `NaN` or `a Map`. */
export type JsonFault = { kind: 'size' } | { kind: 'depth' } | { kind: 'value'; what: string };

const TOO_LARGE: JsonFault = { kind: 'size' };

/**
 * Subtracts a low estimate of the length of the value's JSON from `room`, and returns the rest. It stops as soon
 * as the room is used up, so huge data is refused without being walked to its end.
 */
function measure(value: unknown, room: number, depth: number): number | JsonFault {
  if (room < 0) return TOO_LARGE;
  if (typeof value === 'string') return subtract(room, textLength(value, room) + 2);
  if (value === null || typeof value === 'boolean') return subtract(room, 1);
  if (typeof value === 'number' && Number.isFinite(value))
    return subtract(room, room < EXACT_BELOW ? String(value).length : 1);
  if (typeof value !== 'object') return { kind: 'value', what: describe(value) };
  if (depth === MAX_DATA_DEPTH) return { kind: 'depth' };
  // A Buffer's `toJSON` makes a list of all its bytes, and each takes a digit and a comma.
  if (Buffer.isBuffer(value) && 2 * value.length > room) return TOO_LARGE;
  const object = value as Record<string, unknown>;
  if (typeof object.toJSON === 'function')
    return measure((object.toJSON as () => unknown)(), room, depth + 1);
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) {
      const rest = measure(value[i], room - 1, depth + 1);
      if (typeof rest !== 'number') return rest;
      room = rest;
    }
    return subtract(room, 1);
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) {
    const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (tag !== 'Object') return { kind: 'value', what: `a ${tag}` };
  }
  for (const key in object) {
    if (object[key] === undefined) continue;
    const rest = measure(object[key], room - textLength(key, room) - 4, depth + 1);
    if (typeof rest !== 'number') return rest;
    room = rest;
  }
  return subtract(room, 1);
}

function textLength(text: string, room: number): number {
  if (room - text.length >= EXACT_BELOW || text.length > room) return text.length;
  let length = 0;
  for (let at = 0; at < text.length && length <= room; at += SLICE_LENGTH)
    length += JSON.stringify(text.slice(at, at + SLICE_LENGTH)).length - 2 - (at > 0 ? SEAM_LENGTH : 0);
  return length;
}

function subtract(room: number, length: number): number | JsonFault {
  return length > room ? TOO_LARGE : room - length;
}

function isTooLarge(json: string): boolean {
  return json.length > MAX_DATA_BYTES / 3 && Buffer.byteLength(json) > MAX_DATA_BYTES;
}

/** Why `toJson` would refuse the data, if it would. Only data that may be near the limit is serialized. */
export function findJsonFault(data: unknown): JsonFault | undefined {
  const rest = measure(data, MAX_DATA_BYTES, 0);
  if (typeof rest !== 'number') return rest;
  if ((MAX_DATA_BYTES - rest) * MAX_UNDERCOUNT <= MAX_DATA_BYTES) return undefined;
  return isTooLarge(JSON.stringify(data)) ? TOO_LARGE : undefined;
}

export function toJson(data: unknown, id: ItemId): string | undefined {
  if (data === undefined) return undefined;
  const rest = measure(data, MAX_DATA_BYTES, 0);
  if (typeof rest !== 'number') throw refusal(rest, id);
  const json = JSON.stringify(data);
  if (isTooLarge(json)) throw refusal(TOO_LARGE, id);
  return json;
}

function refusal(fault: JsonFault, id: ItemId): Error {
  const subject = `the data of item ${describe(id)}`;
  switch (fault.kind) {
    case 'size':
      return invalid(`${subject} is larger than 16 MB`);
    case 'depth':
      return invalid(`${subject} is circular, or more than ${MAX_DATA_DEPTH} levels deep`);
    case 'value':
      return invalid(`${subject} must be JSON, which cannot hold ${fault.what}`);
  }
}
