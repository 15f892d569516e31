/** Checks a caller's `where`, and copies it into a tree of conditions. */
import { invalid } from '../../errors.js';
import { isScalar } from '../../index/fields/values.js';
import type { Scalar } from '../../index/fields/values.js';
import { Combination } from '../../query/where/condition.js';
import type { Condition } from '../../query/where/condition.js';
import { ValueTest, existenceTest } from '../../query/where/value-test.js';
import type { Range } from '../../query/where/value-test.js';
import { MAX_SET_SIZE, checkBoolean, describe, isList } from './arguments.js';
import { checkList } from './geojson.js';

const MAX_NESTING = 100;
/** In all the lists of `anyOf`, `allOf` and `noneOf` together. */
const MAX_MEMBERS = 10_000;
/** In their `in` and `notIn` together. Members may share one list, of which each gets a copy. */
const MAX_NESTED_VALUES = 1_000_000;
const BOUNDS = ['lt', 'lte', 'gt', 'gte'] as const;
const OPERATORS: readonly string[] = ['in', 'notIn', 'ne', ...BOUNDS, 'startsWith', 'exists'];

/** A `Map`, a `Date` or a `RegExp` has no keys of its own, and would pass for "no condition". */
function isPlain(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype ||
    Object.prototype.toString.call(value) === '[object Object]'
  );
}

/** Names a part of the `where`. It is called only for an error, since that takes longer than the checks do. */
type Namer = (part: string) => string;

interface Seen {
  members: number;
  values: number;
}

function checkValue(value: unknown, name: Namer, part: string, prefix = ''): Scalar {
  if (isScalar(value) && !Number.isNaN(value)) return value;
  const hint = isList(value) ? '; for one of several values, write { in: [...] }' : '';
  throw invalid(
    `${prefix}${name(part)} must be a string, a number, a boolean or null, not ${describe(value)}${hint}`,
  );
}

function readValues(given: unknown, name: Namer, part: string, seen: Seen | undefined): Scalar[] {
  const list = isList(given) ? given : checkList(given, name(part));
  if (list.length > MAX_SET_SIZE)
    throw invalid(`${name(part)} may have up to ${MAX_SET_SIZE} values, not ${list.length}`);
  if (seen !== undefined && (seen.values += list.length) > MAX_NESTED_VALUES)
    throw invalid(
      `the lists inside anyOf, allOf and noneOf may have up to ${MAX_NESTED_VALUES} values in all`,
    );
  return Array.from(list, (value) => checkValue(value, name, part, 'each of '));
}

function readRange(
  operators: Record<string, unknown>,
  keys: readonly string[],
  name: Namer,
): Range | undefined {
  let range: { -readonly [Key in keyof Range]: Range[Key] } | undefined;
  for (const key of BOUNDS) {
    if (!keys.includes(key)) continue;
    const bound = operators[key];
    if ((typeof bound !== 'number' && typeof bound !== 'string') || Number.isNaN(bound))
      throw invalid(`${name(`.${key}`)} must be a number or a string, not ${describe(bound)}`);
    const type = typeof bound === 'number' ? 'number' : 'string';
    range ??= { type, lt: undefined, lte: undefined, gt: undefined, gte: undefined };
    if (range.type !== type) throw invalid(`${name('')} has a number and a string as its bounds`);
    range[key] = bound;
  }
  return range;
}

function readTests(field: string, given: unknown, path: string, tests: Condition[], seen?: Seen): void {
  const name: Namer = (part) => `${path}[${describe(field)}]${part}`;
  if (!isPlain(given)) return void tests.push(new ValueTest(field, [checkValue(given, name, '')]));
  const keys = Object.keys(given);
  const unknown = keys.find((key) => !OPERATORS.includes(key));
  if (unknown !== undefined || keys.length === 0) {
    const fault = unknown === undefined ? 'no operator' : `the unknown operator ${describe(unknown)}`;
    throw invalid(
      `${name('')} has ${fault}; the operators are ${OPERATORS.join(', ')}, and a path is written 'a.b'`,
    );
  }
  const oneOf = keys.includes('in') ? readValues(given.in, name, '.in', seen) : undefined;
  const range = readRange(given, keys, name);
  const prefix = keys.includes('startsWith') ? given.startsWith : undefined;
  if (keys.includes('startsWith') && typeof prefix !== 'string')
    throw invalid(`${name('.startsWith')} must be a string, not ${describe(prefix)}`);
  if ((oneOf ?? range ?? prefix) !== undefined)
    tests.push(new ValueTest(field, oneOf, range, prefix as string | undefined));

  const excluded = keys.includes('notIn') ? readValues(given.notIn, name, '.notIn', seen) : [];
  if (keys.includes('ne')) excluded.push(checkValue(given.ne, name, '.ne'));
  if (excluded.length > 0) tests.push(new Combination('noneOf', [new ValueTest(field, excluded)]));
  if (keys.includes('exists'))
    tests.push(
      new Combination(checkBoolean(given.exists, name('.exists')) ? 'allOf' : 'noneOf', [
        existenceTest(field),
      ]),
    );
}

function readAll(where: unknown, path: string, depth: number, seen: Seen): Condition {
  if (!isPlain(where)) throw invalid(`${path} must be a plain object of conditions, not ${describe(where)}`);
  const tests: Condition[] = [];
  for (const key of Object.keys(where)) {
    const value = where[key];
    if ((key === 'anyOf' || key === 'allOf' || key === 'noneOf') && isList(value)) {
      if (depth === MAX_NESTING) throw invalid(`where is nested more than ${MAX_NESTING} levels deep`);
      if ((seen.members += value.length) > MAX_MEMBERS)
        throw invalid(`the lists of anyOf, allOf and noneOf may have up to ${MAX_MEMBERS} members in all`);
      const read = (member: unknown, i: number): Condition =>
        readAll(member, `${path}.${key}[${i}]`, depth + 1, seen);
      tests.push(new Combination(key, Array.from(value, read)));
    } else readTests(key, value, path, tests, depth > 0 ? seen : undefined);
  }
  return tests.length === 1 ? tests[0] : new Combination('allOf', tests);
}

/** `undefined` if it asks nothing. The command passes a tree that it has parsed itself. */
export function readWhere(where: unknown): Condition | undefined {
  if (where === undefined || where instanceof Combination) return where;
  const condition = readAll(where, 'where', 0, { members: 0, values: 0 });
  const isEmpty =
    condition instanceof Combination && condition.kind === 'allOf' && condition.parts.length === 0;
  return isEmpty ? undefined : condition;
}
