/** Checks a caller's `among`. */
import { types } from 'node:util';
import { invalid } from '../../errors.js';
import type { IdKind, ItemId } from '../../index/settings.js';
import { MAX_SET_SIZE, checkItemId, describe, isList } from './arguments.js';

/** Of a larger `Set` only the first member is checked, since a walk through it would outlast the query. */
const WHOLLY_CHECKED = 256;
const NAME = 'each of among';

/** A list is copied. A `Set` stays the caller's own. */
export function readAmong(among: unknown, kind: IdKind): ReadonlySet<ItemId> {
  if (types.isSet(among)) {
    for (const id of among) {
      checkItemId(id, kind, NAME);
      if (among.size > WHOLLY_CHECKED) break;
    }
    return among as Set<ItemId>;
  }
  if (!isList(among)) throw invalid(`among must be a list or a Set of ids, not ${describe(among)}`);
  if (among.length > MAX_SET_SIZE)
    throw invalid(`among may have up to ${MAX_SET_SIZE} ids, not ${among.length}`);
  const ids = new Set<ItemId>();
  for (let i = 0; i < among.length; i++) ids.add(checkItemId(among[i], kind, NAME));
  return ids;
}

/** As `readAmong`, but a `Set` is copied too, and so checked whole. */
export function copyAmong(among: unknown, kind: IdKind): ReadonlySet<ItemId> {
  return readAmong(types.isSet(among) ? [...among] : among, kind);
}
