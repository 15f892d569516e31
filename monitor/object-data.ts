import type { ItemId } from '../index/settings.js';
import { differIn, isMetBy } from '../query/where/condition.js';
import type { Condition } from '../query/where/condition.js';

function parse(json: string | undefined): unknown {
  return json === undefined ? undefined : JSON.parse(json);
}

/** The objects' data by slot, with changes held back until the next tick, as their points are. */
export class ObjectData {
  /** The JSON that each changed slot is to get. */
  readonly pending = new Map<number, string | undefined>();
  private readonly texts = new Map<number, string>();
  /** Parsed when a condition first asks. Callers never see these. */
  private readonly values = new Map<number, unknown>();

  constructor(private readonly idOf: (slot: number) => ItemId) {}

  set(slot: number, json: string | undefined): void {
    if (json === this.texts.get(slot)) this.pending.delete(slot);
    else this.pending.set(slot, json);
  }

  /** As of the last tick, or else counting the changes since. The caller gets a copy of its own. */
  copyOf(slot: number, isLatest = false): unknown {
    return parse((isLatest && this.pending.has(slot) ? this.pending : this.texts).get(slot));
  }

  meets(slot: number, condition: Condition | undefined): boolean {
    return condition === undefined || isMetBy(condition, this.valueAt(slot), () => this.idOf(slot));
  }

  /** Applies the changes. Gives a function that lists the slots in which one of some fields, or else anything, differs. */
  apply(): (fields?: readonly string[]) => number[] {
    const slots = [...this.pending.keys()];
    const oldTexts = slots.map((slot) => this.texts.get(slot));
    const oldValues = slots.map((slot) => this.values.get(slot));
    for (const [slot, json] of this.pending) {
      if (json === undefined) this.texts.delete(slot);
      else this.texts.set(slot, json);
      this.values.delete(slot);
    }
    this.pending.clear();
    const differs = (i: number, field: string): boolean =>
      differIn(field, (oldValues[i] ??= parse(oldTexts[i])), this.valueAt(slots[i]));
    return (fields) => (fields ? slots.filter((_, i) => fields.some((field) => differs(i, field))) : slots);
  }

  private valueAt(slot: number): unknown {
    let data = this.values.get(slot);
    if (data === undefined && this.texts.has(slot)) this.values.set(slot, (data = this.copyOf(slot)));
    return data;
  }
}
