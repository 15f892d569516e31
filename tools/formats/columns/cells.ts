/** The cells of a table: from text to values, and back again without loss. */
import { printable, printableJson } from '../wording/printable.js';
import { parseJson } from './json-text.js';

/** How a table writes its numbers. */
export interface Notation {
  decimal: 'point' | 'comma';
  /** Whether it is known to mark thousands, so that the other mark in `1,234` is beyond doubt. */
  grouped: boolean;
  /** Whether some cell has shown that a point is the decimal mark, which is otherwise only assumed. */
  showsPoint?: boolean;
}

export const DECIMAL_POINT: Notation = { decimal: 'point', grouped: false };
export const DECIMAL_COMMA: Notation = { decimal: 'comma', grouped: false };

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
/** A plain space does not count as a thousands separator, because telephone numbers are written with it. */
const GROUPED = /^-?[1-9]\d{0,2}(?:[,'’\u00a0\u202f]\d{3})+(?:\.\d+)?$/;
/** Unlike `1,234`, which may be a fraction, and `100,200,300`, which may be a list. */
const DOUBTFUL_GROUPS = /^-?(?:\d+,\d{3}|\d{3}(?:,\d{3})+)$/;
/** Narrower than `NUMBER`: `00501`, `+1555` and `12E3` are codes. */
const DATA_NUMBER = /^-?(?:(?:0|[1-9]\d*)(?:e[-+]\d+)?|(?:0|[1-9]\d*)?\.\d+(?:e[-+]?\d+)?)$/i;
const MISSING = /^(?:|NA|NaN|#?N\/A|NULL|None|\\N)$/i;
/** Text that a spreadsheet would evaluate as a formula. */
const FORMULA = /^\s*[=+\-@]/;
const WORDS = new Map<string, unknown>([
  ['true', true],
  ['TRUE', true],
  ['false', false],
  ['FALSE', false],
  ['null', null],
]);

/** Room for every digit of any float64. */
const MAX_NUMBER_LENGTH = 1100;

/** The text with a decimal point: `1.234,5` as `1,234.5`. */
function withPoint(text: string, { decimal }: Notation): string {
  if (decimal === 'point' || text.length > MAX_NUMBER_LENGTH) return text;
  const single = !text.includes('.') && text.indexOf(',') === text.lastIndexOf(',');
  return single ? text.replace(',', '.') : text.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.'));
}

/** A number with its digits in groups, or NaN. */
function parseGrouped(plain: string, { grouped }: Notation): number {
  const accepted = GROUPED.test(plain) && (grouped || !DOUBTFUL_GROUPS.test(plain));
  return accepted ? Number(plain.replace(/[^-\d.]/g, '')) : NaN;
}

/** Whether the cell shows that its table marks thousands. */
export function showsGrouping(text: string, notation: Notation): boolean {
  return !Number.isNaN(parseGrouped(withPoint(text, notation), notation));
}

/** A float64 holds any number of so many digits, and any power of ten up to it, exactly. */
const EXACT_DIGITS = 15;

/**
 * A short number such as `-12.345` or `0.5`, or else NaN. One division of exact numbers rounds as `Number` does, in a
 * fraction of its time, and most cells of a large table are of this kind.
 */
function parseShort(text: string): number {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  if (text.length === start || text.length > start + EXACT_DIGITS) return NaN;
  let digits = 0;
  let scale = 0;
  for (let i = start; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit >= 0 && digit <= 9) {
      // A leading zero means an identifier, such as a postal code, and not a number.
      if (i === start + 1 && digits === 0 && scale === 0) return NaN;
      digits = 10 * digits + digit;
      scale *= 10;
    } else if (text[i] === '.' && scale === 0 && i + 1 < text.length) scale = 1;
    else return NaN;
  }
  return (start === 1 ? -digits : digits) / (scale || 1);
}

/** A coordinate, or NaN. Unlike `Number`, it takes neither an empty text nor `0x1F`. */
export function parseNumber(text: string, notation = DECIMAL_POINT): number {
  const plain = withPoint(text, notation);
  const short = parseShort(plain);
  if (!Number.isNaN(short)) return short;
  if (NUMBER.test(plain)) return Number(plain);
  return text.startsWith('\u2212')
    ? parseNumber(text.replace(/^\u2212+/, '-'), notation)
    : parseGrouped(plain, notation);
}

/** Whether it is a number under either decimal mark. */
export function isNumeric(text: string): boolean {
  return !Number.isNaN(parseNumber(text)) || !Number.isNaN(parseNumber(text, DECIMAL_COMMA));
}

/** Whether a field of a location holds nothing, in the words of R, SQL or a spreadsheet. */
export function isMissing(value: unknown): boolean {
  if (typeof value === 'string') return MISSING.test(value.trim());
  return value === undefined || value === null || Number.isNaN(value);
}

/** The value of a trimmed cell that is not empty. What is not plainly something else stays text. */
export function readCell(text: string, notation = DECIMAL_POINT): unknown {
  const first = text[0];
  if (first === "'") return unguard(text);
  if (first === '{' || first === '[') return parseJson(text) ?? text;
  if (first > '9') return text.length <= 5 && WORDS.has(text) ? WORDS.get(text) : text;
  const plain = withPoint(text, notation);
  const short = parseShort(plain);
  if (!Number.isNaN(short)) return short;
  const value = DATA_NUMBER.test(plain) ? Number(plain) : parseGrouped(plain, notation);
  // A long run of digits is an identifier, which a float would round.
  return Number.isFinite(value) && (Math.abs(value) < 2 ** 53 || /[.e]/i.test(plain)) ? value : text;
}

/** The value of a field that is declared a boolean. What says neither yes nor no stays text. */
export function readBoolean(text: string): boolean | string {
  if (/^(?:1|t|true|y|yes)$/i.test(text)) return true;
  return /^(?:0|f|false|n|no)$/i.test(text) ? false : text;
}

/** A cell as text, whatever it looks like. It may be guarded as any cell may. */
export function readTextCell(text: string): string {
  return text.startsWith("'") ? unguard(text) : text;
}

/**
 * The cell that `readCell` reads back as `value`. As in a spreadsheet, an apostrophe guards text that would
 * pass for a formula, a number or the like. Text that no cell can hold follows it as a JSON string.
 */
export function writeCell(value: unknown): string {
  if (typeof value === 'number') return writeNumber(value);
  if (typeof value !== 'string') return printableJson(value);
  const oneLine = value.replaceAll('\n', ' ');
  if (value !== value.trim() || printable(oneLine) !== oneLine || /\p{Cs}/u.test(value)) {
    return `'${printableJson(value)}`;
  }
  return needsGuard(value) ? `'${value}` : value;
}

/** A cell for people to read. It guards formulas only, and leaves null empty. */
export function showCell(value: unknown): string {
  if (typeof value !== 'string') return value === null ? '' : writeCell(value);
  const text = value.split('\n').map(printable).join('\n');
  return FORMULA.test(text) ? `'${text}` : text;
}

function writeNumber(value: number): string {
  if (Object.is(value, -0)) return '-0';
  return Math.abs(value) < 2 ** 53 ? String(value) : value.toExponential();
}

/**
 * Ignores leading apostrophes when deciding, so that `'=1` gets a second one and `'s-Hertogenbosch` gets
 * none.
 */
function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  if (bare === '') return true;
  return (
    FORMULA.test(bare) ||
    readCell(bare, { ...DECIMAL_POINT, grouped: true }) !== bare ||
    (bare !== text && quotedText(bare) !== undefined)
  );
}

function unguard(text: string): string {
  const rest = text.slice(1);
  return quotedText(rest) ?? (needsGuard(rest) ? rest : text);
}

function quotedText(text: string): string | undefined {
  return text.startsWith('"') ? (parseJson(text) as string | undefined) : undefined;
}
