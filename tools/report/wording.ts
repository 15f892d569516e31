/** How pages speak of indexes and items. */
import type { IndexInfo, Item, Shape } from '../../main.js';
import { isObject } from '../../query/arguments.js';
import { counted } from '../formats/wording.js';

export function describeIndex({ tree, size, shape, pages, pageSize, metric, dimensions }: IndexInfo): string {
  const items = counted(size, shape, shape === 'box' ? 'boxes' : 'points');
  const space = metric === 'geographic' ? 'on the globe' : `in ${counted(dimensions, 'dimension')}`;
  return `${tree === 'mqr' ? 'An mqr-tree' : 'An R*-tree'} of ${items} ${space}, on ${counted(pages, 'page')} of ${pageSize / 1024} KB.`;
}

/** What an item's data calls it, if anything. */
export function nameOf({ data }: Item<unknown, Shape>): string | undefined {
  const fields = isObject(data) ? data : { name: data };
  const key =
    Object.keys(fields).find((name) => /^name$/i.test(name)) ??
    Object.keys(fields).find((name) => /name$|^(?:title|label|id)$/i.test(name));
  const name = key && fields[key];
  return typeof name === 'string' ? name : undefined;
}
