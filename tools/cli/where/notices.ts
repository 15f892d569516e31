/** What a query's conditions turned out to need: another spelling, or an index. */
import { describe } from '../../../api/input/arguments.js';
import { HOLDS, UNSURE } from '../../../query/where/condition.js';
import { MAX_FIELDS } from '../../../storage/header.js';
import { counted } from '../../formats/wording/wording.js';
import { indexingCommand } from '../common/fields.js';
import type { ObservedWhere } from './observed.js';

/** Reading fewer items than this in vain is too quick to be worth a word. */
const MANY_REJECTED = 5000;

export function unknownFieldNotices(test: Pick<ObservedWhere, 'unknownFields'>): string[] {
  return test
    .unknownFields()
    .map((field) => `--where: no item that was looked at has a field ${describe(field)}`);
}

/** The command that would index the fields on which many items were rejected, if there are any. */
export function indexingNotices(path: string, indexed: readonly string[], test: ObservedWhere): string[] {
  const passedOver = ['id', ...indexed, ...test.unknownFields()];
  const costly = [...test.rejected].filter(
    ([condition, count]) =>
      // An index would skip little for `!=` and `~`.
      condition.outline?.otherWords !== HOLDS &&
      condition.outline?.otherNumbers !== UNSURE &&
      count >= MANY_REJECTED &&
      !passedOver.includes(condition.field) &&
      // `--fields` could not name it.
      !condition.field.includes(','),
  );
  const fields = [...new Set([...indexed, ...costly.map(([{ field }]) => field)])];
  if (costly.length === 0 || fields.length > MAX_FIELDS) return [];
  const rejected = costly.reduce((sum, [, count]) => sum + count, 0);
  return [
    `--where read ${counted(rejected, 'item')} that did not match; to skip such items, run: ${indexingCommand(path, fields)}`,
  ];
}
