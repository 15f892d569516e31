import { testsIn } from '../query/where/condition.js';
import type { Condition } from '../query/where/condition.js';
import { AmongTest } from './among-test.js';
import { grown } from './grid/growth.js';
import { NONE } from './grid/id-table.js';
import type { PointTable } from './grid/point-table.js';
import type { ObjectData } from './object-data.js';
import { ObjectGroup } from './object-group.js';
import type { GroupSettings } from './object-group.js';
import type { MonitorStats } from './reports.js';

/** Looking up an id costs about as much as passing over this many slots. */
const LOOKUP_COST = 4;

/**
 * A group of only the objects that meet a condition, shared by the queries that name it. "The nearest free
 * vans" then costs what it would if the other vans did not exist.
 */
export class MatchingGroup extends ObjectGroup {
  /** By slot: the same object's slot in the whole fleet. */
  private sources = new Int32Array(0);
  private isNew = true;
  /** If there is one, no other objects can meet the condition. */
  private readonly among: AmongTest | undefined;
  /** All that the condition reads of the data, if that is known. */
  private readonly fields: string[] | undefined;

  constructor(
    settings: GroupSettings,
    stats: MonitorStats,
    private readonly condition: Condition,
  ) {
    super({ ...settings, grid: settings.grid && { ...settings.grid, cells: 'auto' } }, stats);
    const tests = testsIn(condition);
    const ofData = tests.filter((test) => !(test instanceof AmongTest));
    this.among = tests.find((test) => test instanceof AmongTest);
    this.fields = ofData.every((test) => test.passes === undefined)
      ? [...new Set(ofData.map(({ field }) => field))].sort()
      : undefined;
  }

  /**
   * Takes over the fleet's changes, given the slots that came, went or have new values in some fields.
   * Moves are found from whichever is less work: its own objects, or the fleet's changes.
   */
  follow(fleet: PointTable, data: ObjectData, renewedIn: (fields?: readonly string[]) => number[]): void {
    const { objects } = this;
    for (const source of this.isNew ? this.candidatesIn(fleet) : renewedIn(this.fields)) {
      if (fleet.hasLatest(source) && data.meets(source, this.condition)) {
        const slot = objects.put(fleet.idOf(source), fleet.latest, 2 * source);
        (this.sources = grown(this.sources, objects.slotCount))[slot] = source;
      } else if (!this.isNew && fleet.ids[source] !== NONE) objects.remove(fleet.idOf(source));
    }
    this.isNew = false;
    const { sources } = this;
    if (objects.slotCount < LOOKUP_COST * fleet.changeCount) {
      for (let slot = 0; slot < objects.slotCount; slot++)
        if (objects.hasLatest(slot) && fleet.changed[sources[slot]] === 1)
          objects.move(slot, fleet.latest, 2 * sources[slot]);
      return;
    }
    for (const source of fleet.changes.subarray(0, fleet.changeCount)) {
      const slot = fleet.hasLatest(source) ? objects.find(fleet.idOf(source)) : NONE;
      if (slot !== NONE && objects.hasLatest(slot)) objects.move(slot, fleet.latest, 2 * source);
    }
  }

  private candidatesIn(fleet: PointTable): Iterable<number> {
    if (this.among === undefined) return fleet.slotsIn(fleet.latest);
    return Array.from(this.among.ids, (id) => fleet.find(id)).filter((slot) => slot !== NONE);
  }
}
