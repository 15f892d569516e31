/** Ticks in which so many objects move that little of the old results could be reused. */
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import { EventCollector } from './events.js';
import type { AnyEvent } from './events.js';
import { grown } from './grid/growth.js';
import { NONE } from './grid/id-table.js';
import { NeighborHeap } from './neighbor-heap.js';
import { PackedCells } from './packed-cells.js';
import type { MonitorState, TickMethod } from './tick-method.js';
import { TreeSearch } from './tree-cells.js';
import type { TreeCells } from './tree-cells.js';

/**
 * Sorts all objects by cell, and computes every query afresh. That needs no influence lists and no log of updates,
 * and reads memory in order.
 */
export class RebuildingTicks implements TickMethod {
  private readonly packedObjects = new PackedCells();
  private readonly packedQueries = new PackedCells();
  /** By query: its cell, or NONE. */
  private queryHomes = new Int32Array(0);
  private readonly neighbors: NeighborHeap;
  private readonly search: TreeSearch;
  private readonly events: EventCollector;
  private isNew = true;
  /** Objects are packed only when something reads them, which a group without queries may never do. */
  private isPacked = false;

  constructor(
    readonly cells: TreeCells,
    private readonly state: MonitorState,
  ) {
    this.neighbors = new NeighborHeap(state.objects, cells.surface);
    this.search = new TreeSearch(cells, this.packedObjects, this.neighbors, state.stats);
    this.events = new EventCollector(state.objects, state.queries);
  }

  tick(): AnyEvent[] {
    const { objects, queries } = this.state;
    const { packedQueries } = this;
    this.events.begin();
    for (let i = 0; i < objects.changeCount; i++) objects.apply(objects.changes[i]);
    const changedQueries = queries.changes.subarray(0, queries.changeCount);
    for (const query of changedQueries) queries.apply(query);
    if (this.isNew || objects.changeCount > 0) {
      this.isPacked = false;
      this.packQueries();
      for (let i = 0; i < packedQueries.count; i++) this.compute(packedQueries.slots[i]);
    } else {
      for (const query of changedQueries) if (queries.hasPoint(query)) this.compute(query);
    }
    this.isNew = false;
    const events = this.events.take();
    queries.endTick();
    return events;
  }

  /** Whether nothing has read the cells since objects last moved, and no query is about to. */
  isIdle(): boolean {
    return !this.isPacked && this.state.queries.size === 0;
  }

  find(neighbors: NeighborHeap): void {
    new TreeSearch(this.cells, this.contents(), neighbors, this.state.stats).complete();
  }

  forEachNear(region: CompiledRegion, visit: (slot: number) => void): void {
    const contents = this.contents();
    this.cells.forEachUnder(region, (cell) => contents.forEachIn(cell, visit));
  }

  forEachArrival(visit: (slot: number) => void): void {
    const { changed, changeCount } = this.state.objects;
    if (changeCount === 0) return;
    const { count, slots } = this.contents();
    for (let at = 0; at < count; at++) if (changed[slots[at]] === 1) visit(slots[at]);
  }

  private contents(): PackedCells {
    this.cells.catchUp();
    if (!this.isPacked) this.packedObjects.pack(this.state.objects, this.cells.homes, this.cells.counts);
    this.isPacked = true;
    return this.packedObjects;
  }

  /** In the order of the cells, a query finds its objects still in the processor's cache. */
  private packQueries(): void {
    const { queries } = this.state;
    const homes = (this.queryHomes = grown(this.queryHomes, queries.slotCount));
    const counts = new Int32Array(this.cells.cellCount);
    for (let query = 0; query < queries.slotCount; query++) {
      homes[query] = queries.hasPoint(query) ? this.cells.cellOf(queries.points, 2 * query) : NONE;
      if (homes[query] !== NONE) counts[homes[query]]++;
    }
    this.packedQueries.pack(queries, homes, counts);
  }

  private compute(query: number): void {
    const { neighbors } = this;
    const { points, k, limits, results } = this.state.queries;
    this.contents();
    neighbors.begin(points, 2 * query, k[query], limits[query]);
    if (k[query] > 0)
      this.search.searchFrom(
        results.lengthOf(query) < 2 * k[query] ? 0 : results.values[results.startOf(query)],
      );
    this.events.commit(query, neighbors);
  }
}
