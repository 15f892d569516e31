import type { ItemId } from '../index/settings.js';
import type { FieldTest } from '../query/where/condition.js';

/** A standing query's `among`, as a condition. */
export class AmongTest implements FieldTest {
  readonly field = '';
  readonly outline = undefined;
  readonly key: string;

  constructor(readonly ids: ReadonlySet<ItemId>) {
    this.key = `among(${JSON.stringify([...ids].sort())})`;
  }

  holds(): boolean {
    return false;
  }

  passes(_: unknown, idOf: () => ItemId): boolean {
    return this.ids.has(idOf());
  }
}
