/** The checks at the front door. Each names the argument that it refuses; inner code then trusts its types. */
import { invalid } from '../../errors.js';
import { MAX_COORDINATE } from '../../geometry/box.js';
import type { Metric } from '../../geometry/metric/metric.js';
import type { IdKind, ItemId } from '../../index/settings.js';

export const MAX_VERTICES = 1_000_000;
/** The most that V8 lets a `Set` hold. */
export const MAX_SET_SIZE = 2 ** 24;
/** Windows allows the longest. */
const MAX_PATH_LENGTH = 32_767;

/** What coordinates are checked against. */
export type Space = Pick<Metric, 'name' | 'wraps' | 'dimensions'>;

/** A value as an error message shows it: short, and with its type plain to see. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return Math.abs(Number(value)) < 1e40 ? `${value}n` : 'a BigInt';
  if (typeof value === 'function') return 'a function';
  if (isList(value)) return `a list of ${value.length}`;
  return isObject(value) ? 'an object' : String(value);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** An array, or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function checkId(value: unknown, name = 'id'): number {
  if (typeof value !== 'number' || !Number.isSafeInteger(value) || value < 0) {
    throw invalid(`${name} must be a whole number from 0 to 2^53 - 1, not ${describe(value)}`);
  }
  return value + 0; // -0 becomes 0
}

export const MAX_ID_LENGTH = 1024;

/** Text that UTF-8 can hold: a lone surrogate would come back as another character. */
export function checkText(value: unknown, name: string, longest: number): string {
  if (typeof value !== 'string' || value.length === 0 || value.length > longest)
    throw invalid(`${name} must be a string of 1 to ${longest} characters, not ${describe(value)}`);
  if (!value.isWellFormed())
    throw invalid(`${name} must be well-formed text, and ${describe(value)} has a lone surrogate`);
  return value;
}

export function checkItemId(value: unknown, ids: IdKind, name = 'id'): ItemId {
  if (ids === 'string') return checkText(value, name, MAX_ID_LENGTH);
  if (typeof value !== 'string') return checkId(value, name);
  throw invalid(
    `${name} must be a whole number from 0 to 2^53 - 1, not ${describe(value)}; strings need ids: 'string'`,
  );
}

export function checkWhole(
  value: unknown,
  name: string,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < least || value > most) {
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw invalid(`${name} must be a whole number ${range}, not ${describe(value)}`);
  }
  return value;
}

/** A count of results: 0, 1, 2, … or Infinity. */
export function checkK(value: unknown, name = 'k'): number {
  if (typeof value !== 'number' || value < 0 || Math.floor(value) !== value) {
    throw invalid(`${name} must be a whole number of at least 0, or Infinity, not ${describe(value)}`);
  }
  return value;
}

export function checkDistance(value: unknown, name: string): number {
  if (typeof value !== 'number' || !(value >= 0)) {
    throw invalid(`${name} must be a number of at least 0, not ${describe(value)}`);
  }
  return value;
}

export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value !== 'boolean') throw invalid(`${name} must be true or false, not ${describe(value)}`);
  return value;
}

export function checkFunction(value: unknown, name: string): void {
  if (typeof value !== 'function') throw invalid(`${name} must be a function, not ${describe(value)}`);
}

export function checkChoice<T extends string | number>(
  value: unknown,
  name: string,
  choices: readonly T[],
): T {
  if (!choices.includes(value as T)) {
    throw invalid(`${name} must be one of ${choices.join(', ')}, not ${describe(value)}`);
  }
  return value as T;
}

const NO_OPTIONS: Readonly<Record<string, unknown>> = Object.freeze({});

/** An options object with none but the `known` names. `undefined` is an empty one. */
export function checkOptions(value: unknown, known: readonly string[]): Readonly<Record<string, unknown>> {
  if (value === undefined) return NO_OPTIONS;
  if (!isObject(value)) throw invalid(`options must be an object, not ${describe(value)}`);
  for (const name in value) {
    if (!known.includes(name)) {
      throw invalid(`unknown option ${describe(name)}; the options here are ${known.join(', ')}`);
    }
  }
  return value;
}

/** The largest size that a coordinate on this axis may have. */
export function coordinateLimit(space: Space, axis: number): number {
  return !space.wraps ? MAX_COORDINATE : axis === 0 ? 180 : 90;
}

/** Checks `name[position]`, which is a coordinate on axis `position % dimensions`. */
export function checkCoordinate(value: unknown, space: Space, name: string, position: number): number {
  // Every metric allows this much, so most coordinates need no more.
  if (typeof value === 'number' && Math.abs(value) <= 90) return value;
  const axis = position % space.dimensions;
  const limit = coordinateLimit(space, axis);
  if (typeof value === 'number' && Math.abs(value) <= limit) return value;
  throw badCoordinate(value, space, name, position, limit);
}

export function badCoordinate(
  value: unknown,
  space: Space,
  name: string,
  position: number,
  limit: number,
): Error {
  const axis = position % space.dimensions;
  const kind = !space.wraps ? 'finite number' : axis === 0 ? 'longitude' : 'latitude';
  return invalid(`${name}[${position}] must be a ${kind} from ${-limit} to ${limit}, not ${describe(value)}`);
}

export function checkLength(value: unknown, length: number, name: string): ArrayLike<unknown> {
  if (!isList(value) || value.length !== length) {
    throw invalid(`${name} must be a list of ${length} numbers, not ${describe(value)}`);
  }
  return value;
}

export function hasAltitude(value: unknown): value is ArrayLike<unknown> {
  return isList(value) && value.length === 3 && typeof value[2] === 'number';
}

/** Checks a point while copying it to the start of `out`, so that what was checked is what is used. */
export function readPoint<Out extends Float64Array | number[]>(
  value: unknown,
  space: Space,
  name: string,
  out: Out,
): Out {
  const list = space.wraps && hasAltitude(value) ? value : checkLength(value, space.dimensions, name);
  for (let axis = 0; axis < space.dimensions; axis++)
    out[axis] = checkCoordinate(list[axis], space, name, axis);
  return out;
}

/** As `readPoint`, for a finite box that does not cross the antimeridian. */
export function readBox<Out extends Float64Array | number[]>(
  value: unknown,
  space: Space,
  name: string,
  out: Out,
): Out {
  const { dimensions } = space;
  const list = checkLength(value, 2 * dimensions, name);
  for (let i = 0; i < 2 * dimensions; i++) out[i] = checkCoordinate(list[i], space, name, i);
  for (let axis = 0; axis < dimensions; axis++)
    checkBoxOrder(out[axis], out[dimensions + axis], space, name, axis);
  return out;
}

export function checkBoxOrder(min: number, max: number, space: Space, name: string, axis: number): void {
  if (min <= max) return;
  const hint = space.wraps && axis === 0 ? '; only a query box may cross the antimeridian' : '';
  throw invalid(`${name} has its minimum ${min} above its maximum ${max} on axis ${axis}${hint}`);
}

/** Checks flat coordinates, `width` numbers to a point or box. Another kind of list is copied. */
export function checkFlat(value: unknown, space: Space, width: number): Float64Array {
  if (!isList(value) || value.length % width !== 0) {
    throw invalid(
      `coordinates must be a Float64Array with ${width} numbers for each entry, not ${describe(value)}`,
    );
  }
  if (!(value instanceof Float64Array))
    return Float64Array.from(value, (number, i) => checkCoordinate(number, space, 'coordinates', i));
  for (let axis = 0; axis < space.dimensions; axis++) {
    const limit = coordinateLimit(space, axis);
    for (let i = axis; i < value.length; i += space.dimensions) {
      if (!(Math.abs(value[i]) <= limit)) checkCoordinate(value[i], space, 'coordinates', i);
    }
  }
  return value;
}

export function checkPath(value: unknown): string {
  if (typeof value === 'string' && value.length > MAX_PATH_LENGTH)
    throw invalid(`path may have up to ${MAX_PATH_LENGTH} characters, not ${value.length}`);
  // better-sqlite3 would trim the spaces, and open another file than the one named.
  if (typeof value !== 'string' || value === '' || value !== value.trim() || value.includes('\0')) {
    throw invalid(`path must name a file, with no space at either end, not ${describe(value)}`);
  }
  return value;
}

export function isIterable(value: unknown, protocol: symbol = Symbol.iterator): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    typeof (value as Record<symbol, unknown>)[protocol] === 'function'
  );
}

export function isAsyncFunction(fn: unknown): boolean {
  return Object.prototype.toString.call(fn).startsWith('[object Async');
}

export function isThenable(value: unknown): boolean {
  return isObject(value) && typeof value.then === 'function';
}

export function notSynchronous(user: string): Error {
  return invalid(`the function given to ${user} must not be async or return a promise`);
}

/** Runs a caller's function, and refuses one whose work would outlast the call. */
export function runSynchronously<T>(fn: () => T, method: string): T {
  if (isAsyncFunction(fn)) throw notSynchronous(method);
  const result = fn();
  if (isThenable(result)) throw notSynchronous(method);
  return result;
}

export type Options = Readonly<Record<string, unknown>>;

export function kOf({ k }: Options, byDefault = 1): number {
  return k === undefined ? byDefault : checkK(k);
}

export function maxDistanceOf({ maxDistance }: Options): number {
  return maxDistance === undefined ? Infinity : checkDistance(maxDistance, 'maxDistance');
}

/** The first choice is the default. */
export function choiceOf<T extends string>(value: unknown, name: string, choices: readonly T[]): T {
  return value === undefined ? choices[0] : checkChoice(value, name, choices);
}
