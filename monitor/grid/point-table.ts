/** Points by id, with changes held back until the next tick. Objects and queries each have one table. */
import type { Numbers } from '../../geometry/box.js';
import type { ItemId } from '../../index/settings.js';
import { grown } from './growth.js';
import { IdTable, NONE } from './id-table.js';

/** A slot keeps its id to the end of the tick that deletes it, so results can be compared by slot. */
export class PointTable extends IdTable {
  /** x and y by slot, as of the last tick. x is NaN where there was no point. */
  points = new Float64Array(0);
  /**
   * x and y by slot, including the changes since the last tick. Of several changes to one id, the last wins.
   */
  latest = new Float64Array(0);
  /** 1 for the slots listed in `changes`. */
  changed = new Uint8Array(0);
  /** The slots changed since the last tick, each once. */
  changes = new Int32Array(0);
  changeCount = 0;
  /** How many points `latest` holds. */
  size = 0;

  /** Adds or moves a point, and returns its slot. */
  put(id: ItemId, point: Numbers, at = 0): number {
    let slot = this.find(id);
    if (slot === NONE) slot = this.addSlot(id);
    if (!this.hasLatest(slot)) this.size++;
    this.move(slot, point, at);
    return slot;
  }

  /** Moves the point in a slot that has one. */
  move(slot: number, point: Numbers, at: number): void {
    this.latest[2 * slot] = point[at];
    this.latest[2 * slot + 1] = point[at + 1];
    this.noteChange(slot);
  }

  /** Deletes a point, and tells whether there was one. */
  remove(id: ItemId): boolean {
    const slot = this.find(id);
    if (slot === NONE || !this.hasLatest(slot)) return false;
    this.size--;
    this.latest[2 * slot] = NaN;
    this.noteChange(slot);
    if (!this.hasPoint(slot)) this.release(slot);
    return true;
  }

  /** Whether the slot had a point as of the last tick. */
  hasPoint(slot: number): boolean {
    return !Number.isNaN(this.points[2 * slot]);
  }

  /** Whether the slot has a point once the pending changes are counted. */
  hasLatest(slot: number): boolean {
    return !Number.isNaN(this.latest[2 * slot]);
  }

  /** The slots that have a point in `points` or in `latest`, whichever is given. */
  slotsIn(positions: Float64Array): Int32Array {
    const slots = new Int32Array(this.slotCount);
    let count = 0;
    for (let slot = 0; slot < slots.length; slot++)
      if (!Number.isNaN(positions[2 * slot])) slots[count++] = slot;
    return slots.subarray(0, count);
  }

  /** Applies the slot's change. It stays marked as changed until `endTick`. */
  apply(slot: number): void {
    this.points[2 * slot] = this.latest[2 * slot];
    this.points[2 * slot + 1] = this.latest[2 * slot + 1];
  }

  /** Clears the list of changes, and frees the slots of deleted points. */
  endTick(): void {
    for (let i = 0; i < this.changeCount; i++) {
      const slot = this.changes[i];
      this.changed[slot] = 0;
      if (!this.hasLatest(slot) && this.ids[slot] !== NONE) this.release(slot);
    }
    this.changeCount = 0;
  }

  private addSlot(id: ItemId): number {
    const slot = this.add(id);
    this.points = grown(this.points, 2 * this.slotCount, NaN);
    this.latest = grown(this.latest, 2 * this.slotCount, NaN);
    this.changed = grown(this.changed, this.slotCount);
    this.changes = grown(this.changes, this.slotCount);
    return slot;
  }

  private noteChange(slot: number): void {
    if (this.changed[slot] === 1) return;
    this.changed[slot] = 1;
    this.changes[this.changeCount++] = slot;
  }
}
