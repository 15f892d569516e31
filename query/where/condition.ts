/** The tree of conditions. The library's `where` and the command's `--where` are parsed into it. */
import { fieldValue } from '../../index/fields/values.js';
import type { Scalar } from '../../index/fields/values.js';
import type { ItemId } from '../../index/settings.js';

/** What can be said of a condition without an item's data. `UNSURE` means that the data must be read. */
export const [FAILS, HOLDS, UNSURE] = [0, 1, 2];

/** What a test says of the values of its field, in terms by which an index can skip items. */
export interface TestOutline {
  /** The values that need a verdict of their own. */
  readonly named: readonly Scalar[];
  /** The verdict on every other text, boolean and null. */
  readonly otherWords: number;
  /** The verdict on every other number from `low` to `high`. The rest fail. */
  readonly otherNumbers: number;
  readonly low: number;
  readonly high: number;
  /** Whether it holds for a list when it does for an element. Otherwise all lists get one verdict. */
  readonly looksInLists: boolean;
}

/** The Condition seam: a test of one field. */
export interface FieldTest {
  readonly field: string;
  /** Tests that were written alike have the same key. */
  readonly key: string;
  /** There is none if the field's value does not settle the test. */
  readonly outline: TestOutline | undefined;
  /** Defines the test; an indexed field is only a shortcut to this. `value` is `undefined` if the item has none. */
  holds(value: unknown): boolean;
  /** Tests an item, if that takes more than `holds` of its field. */
  passes?(data: unknown, idOf: () => ItemId): boolean;
}

export class Combination {
  constructor(
    readonly kind: 'allOf' | 'anyOf' | 'noneOf',
    readonly parts: readonly Condition[],
  ) {}

  get key(): string {
    return `${this.kind}(${this.parts
      .map(({ key }) => key)
      .sort()
      .join()})`;
  }
}

export type Condition = FieldTest | Combination;

export function isMetBy(condition: Condition, data: unknown, idOf: () => ItemId): boolean {
  if (!(condition instanceof Combination))
    return condition.passes?.(data, idOf) ?? condition.holds(fieldValue(data, condition.field));
  const { kind, parts } = condition;
  for (const part of parts) if (isMetBy(part, data, idOf) === (kind !== 'allOf')) return kind === 'anyOf';
  return kind !== 'anyOf';
}

/** The leaves of a condition. */
export function testsIn(condition: Condition): FieldTest[] {
  return condition instanceof Combination ? condition.parts.flatMap(testsIn) : [condition];
}

/** Whether a test of this field could tell two items' data apart. */
export function differIn(field: string, one: unknown, other: unknown): boolean {
  const [a, b] = [fieldValue(one, field), fieldValue(other, field)];
  return a !== b && (typeof a !== 'object' || JSON.stringify(a) !== JSON.stringify(b));
}
