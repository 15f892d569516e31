/** The indexed fields of an index, as the commands name, check and explain them. */
import { InvalidArgumentError, Option } from 'commander';
import { describe, isObject } from '../../../api/input/arguments.js';
import { readFields } from '../../../api/input/open-options.js';
import type { AnyItem } from '../../../api/types/values.js';
import type { FieldCondition } from '../../../main.js';
import { listOf } from '../../formats/wording/wording.js';
import { asUsage } from './flags.js';
import { chosenName } from './index-name.js';
import type { AnyIndex } from './open-index.js';
import { shellWord } from './output.js';

/** Between them, these match every value that a field's index can hold. */
const ANY_VALUE: FieldCondition[] = [{ gte: '' }, { gte: -Infinity }, { in: [true, false, null] }];

/** A parser for a flag that takes names with commas between them, and may be repeated. */
export function parseNames(text: string, earlier: string[] | false = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.includes(''))
    throw new InvalidArgumentError('Give names with commas between them, as in kind,rating.');
  return [...new Set([...(earlier || []), ...names])];
}

export function fieldsOption(description: string): Option {
  return new Option('--fields <a,b,…>', description).argParser((text, earlier?: string[] | false) =>
    asUsage(() => readFields(parseNames(text, earlier))),
  );
}

export function describeFields(fields: readonly string[]): string {
  return fields.length === 0 ? 'no fields indexed' : `indexed by ${fields.join(', ')}`;
}

/** The command that indexes these fields, as advice to be pasted. */
export function indexingCommand(path: string, fields: readonly string[]): string {
  const name = chosenName();
  return `nearpage compact ${shellWord(path)}${name === undefined ? '' : ` --name ${name}`} --fields ${shellWord(fields.join())}`;
}

/** A notice for each of these indexed fields that no item has, which is probably misspelt. */
export function unusedFieldNotices(index: AnyIndex, fields: readonly string[] = []): string[] {
  const { dimensions } = index.info();
  const everywhere = [-Infinity, Infinity].flatMap((side) => new Array<number>(dimensions).fill(side));
  const isUsed = (field: string): boolean =>
    ANY_VALUE.some((test) => index.searchIds(everywhere, { where: { [field]: test }, limit: 1 }).length > 0);
  return fields
    .filter((field) => !isUsed(field))
    .map((field) => {
      const [first] = index.items({ data: true }) as Iterable<AnyItem | undefined>;
      const example = isObject(first?.data) ? `; one has ${listOf(Object.keys(first.data))}` : '';
      return `--fields: no item has a value for ${describe(field)}${example}`;
    });
}
