/** What a cell's number stands for, by its format: a date, a time, a duration, or a code with leading zeros. */

export type NumberReader = (number: number) => unknown;

const DAY = 86_400_000;
/** The digits of a number, beside which letters are a unit without its quotes, as in `0.0 m` and `USD #,##0`. */
const QUANTITY = /#|^0+(?:\.0+)? ?[a-z]|[a-z] ?0+\.0+$/i;

/** The formats that a workbook names by number alone (ECMA-376, part 1, 18.8.30). Only their kind matters here. */
export function builtInFormat(id: number): string {
  const within = (first: number, last: number): boolean => id >= first && id <= last;
  if (id === 46 || id === 79) return '[h]:mm:ss';
  if (id === 47 || id === 80) return 'mm:ss.0';
  if (within(18, 21) || within(32, 33) || within(75, 76) || id === 45 || id === 78) return 'h:mm:ss';
  return within(14, 22) || within(27, 36) || within(50, 58) || within(71, 81) ? 'yyyy-mm-dd' : 'General';
}

/** Gives nothing for a format under which a number is just that. */
export function numberReader(format: string, from1904: boolean): NumberReader | undefined {
  // Without literal text, padding, colours, locales and conditions.
  const bare = format
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General|Standard|AM\/PM|A\/P/gi, '')
    .split(';')[0];
  if (!/[dhmsy]/i.test(bare) || QUANTITY.test(bare)) return codeReader(format);
  const step = /s\]?[.,]0/i.test(bare) ? 1 : 1000;
  // A fraction of a day may fall just short of its second.
  const milliseconds = (days: number): number => step * Math.round((days * DAY) / step);
  if (bare.includes('[')) return (days) => duration(milliseconds(days));
  const hasDate = /[dy]/i.test(bare) || !/[hs]/i.test(bare);
  const hasYear = /y/i.test(bare);
  return (days) => {
    // Excel has no dates before its first day, but other programs count backwards from it.
    const isEarly = hasYear && days < 0;
    // A time of day alone lies before day 1. No date is meant by a sum of times that has run into the first year.
    if (!isEarly && days < (hasDate ? Number(!from1904) : 366)) return duration(milliseconds(days));
    // Day 60 is a 29 February that 1900 did not have.
    const start = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 && !isEarly ? 31 : 30);
    const text = new Date(start + milliseconds(days)).toJSON() as string | null;
    return text === null ? days : withoutMidnight(text.replace(/(?:\.000)?Z$/, ''));
  };
}

export const withoutMidnight = (time: string): string => time.replace(/T00:00:00(?:\.0+)?$/, '');

/** `36:15:00`. Below a day, that is a time of day too. */
function duration(milliseconds: number): string {
  const size = Math.abs(milliseconds);
  const hours = String(Math.floor(size / 3_600_000)).padStart(2, '0');
  const rest = new Date(size % 3_600_000).toJSON().slice(13, 23).replace('.000', '');
  return `${milliseconds < 0 ? '-' : ''}${hours}${rest}`;
}

/** A format such as `00000`, `0####` or `000-00-0000` shows a code. `[<=99999]00000;00000-0000` has one for each length. */
function codeReader(format: string): NumberReader | undefined {
  const sections = format.replace(/\[\$-[^\]]*\]|[\\"]/g, '').split(';');
  const [, most, first] = /^(?:\[<=(\d+)\])?(.*)$/s.exec(sections[0]) as (string | undefined)[];
  const patterns = most === undefined ? [first] : [first, sections[1]];
  if (!patterns.every((pattern) => /^0[- 0#]*[0#]$/.test(pattern ?? ''))) return undefined;
  return (number) => {
    if (!Number.isSafeInteger(number) || number < 0) return number;
    const pattern = patterns[number > Number(most) ? 1 : 0] as string;
    const places = pattern.replace(/[- ]/g, '').length;
    const digits = String(number).padStart(places, '0');
    let at = digits.length - places;
    return digits.slice(0, at) + pattern.replace(/[0#]/g, () => digits[at++]);
  };
}
