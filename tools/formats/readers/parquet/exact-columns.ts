/** Columns that the decoder would round, or leave as a bare count: long decimals and times. */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { isListLike, isMapLike } from 'hyparquet/src/schema.js';

type RawValue = number | bigint | Uint8Array;
type Convert = (value: unknown) => unknown;

/** A double holds any integer of so many digits. */
const EXACT_DIGITS = 15;
const TIME_DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };

/** Gives the value of a decimal that a double cannot hold, from its digits. */
export type OnLongDecimal = (digits: string) => unknown;

/** The decoder knows these types only by their older annotation, and an enumeration not at all. */
export function annotate(element: SchemaElement): void {
  const logical = element.logical_type;
  if (logical?.type === 'ENUM' || element.converted_type === 'ENUM') element.converted_type = 'UTF8';
  else if (logical?.type === 'DATE' || logical?.type === 'JSON') element.converted_type ??= logical.type;
}

/** Takes over the reading of such values in a column, at any depth, by hiding their type from the decoder. */
export function takeOver(node: SchemaTree, onLong: OnLongDecimal): Convert | undefined {
  const convert = converterOf(node, onLong);
  // Nulls stay, and the lists around the values keep their shape.
  const each: Convert = (value) =>
    Array.isArray(value) ? value.map(each) : value === null || value === undefined ? value : convert?.(value);
  return convert && each;
}

function converterOf(node: SchemaTree, onLong: OnLongDecimal): Convert | undefined {
  const { element, children } = node;
  if (children.length === 0) return leafConverter(element, onLong) as Convert | undefined;
  if (element.logical_type?.type === 'VARIANT') return undefined;
  if (isListLike(node)) return takeOver(children[0].children.at(0) ?? children[0], onLong);
  const ofMap = isMapLike(node) ? takeOver(children[0].children[1], onLong) : undefined;
  const ofFields = new Map(
    isMapLike(node) ? [] : children.map((child) => [child.element.name, takeOver(child, onLong)]),
  );
  if (!ofMap && ![...ofFields.values()].some(Boolean)) return undefined;
  return (value) =>
    Object.fromEntries(
      Object.entries(value as object).map(([key, member]: [string, unknown]) => [
        key,
        (ofMap ?? ofFields.get(key))?.(member) ?? member,
      ]),
    );
}

function leafConverter(
  element: SchemaElement,
  onLong: OnLongDecimal,
): ((raw: RawValue) => unknown) | undefined {
  const { converted_type: converted, logical_type: logical, precision = 0, scale = 0 } = element;
  if (converted === 'DECIMAL' && precision > EXACT_DIGITS) {
    element.converted_type = undefined;
    return (raw) => decimalOf(raw instanceof Uint8Array ? signedOf(raw) : BigInt(raw), scale, onLong);
  }
  if (logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC) {
    element.converted_type = element.logical_type = undefined;
    return (raw) => localTimestampOf(raw as bigint, TIME_DIGITS[logical.unit]);
  }
  const unit = logical?.type === 'TIME' ? logical.unit : /^TIME_(.*)/.exec(converted ?? '')?.[1];
  return unit === undefined
    ? undefined
    : (raw) =>
        localTimestampOf(
          BigInt(raw as number | bigint),
          TIME_DIGITS[unit as keyof typeof TIME_DIGITS],
        )?.split('T')[1];
}

/** Big-endian two's complement. */
function signedOf(bytes: Uint8Array): bigint {
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${Buffer.from(bytes).toString('hex')}`));
}

/** A whole number stays a BigInt, since a long one is mostly an identifier. */
function decimalOf(units: bigint, scale: number, onLong: OnLongDecimal): unknown {
  const number = Number(`${units}e${-scale}`);
  if (!(scale >= 0)) return number;
  const one = 10n ** BigInt(scale);
  if (units % one === 0n) return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : units / one;
  const size = units < 0n ? -units : units;
  if (String(size).replace(/0+$/, '') === number.toExponential().replace(/e.*|\D/g, '')) return number;
  const fraction = String(size % one)
    .padStart(scale, '0')
    .replace(/0+$/, '');
  return onLong(`${units < 0n ? '-' : ''}${size / one}.${fraction}`);
}

/** The date and time of a count of 10^-`digits` seconds since 1970, and the digits of its fraction without trailing zeros. */
function splitTime(units: bigint, digits: number): [time: string | undefined, fraction: string] {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((units % perSecond) + perSecond) % perSecond;
  const time = new Date(1000 * Number((units - fraction) / perSecond)).toJSON()?.slice(0, -'.000Z'.length);
  return [time, String(fraction).padStart(digits, '0').replace(/0+$/, '')];
}

/** An instant, with at least the three decimals that `Date` gives it. */
export function instantOf(units: bigint, digits: number): string | undefined {
  const [time, fraction] = splitTime(units, digits);
  return time && `${time}.${fraction.padEnd(3, '0')}Z`;
}

function localTimestampOf(units: bigint, digits: number): string | undefined {
  const [time, fraction] = splitTime(units, digits);
  return time && fraction ? `${time}.${fraction}` : time;
}
