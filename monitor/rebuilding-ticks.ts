/** Ticks in which so many objects move that little of the old results could be reused. */
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import { EventCollector } from './events.js';
import type { AnyEvent } from './events.js';
import { grown } from './grid/growth.js';
import { NONE } from './grid/id-table.js';
import type { Surface } from './grid/surface.js';
import { NeighborHeap } from './neighbor-heap.js';
import { PackedCells } from './packed-cells.js';
import type { MonitorState, TickMethod } from './tick-method.js';
import { TreeCells, TreeSearch } from './tree-cells.js';

/**
 * Sorts all objects by cell, and computes every query afresh. That needs no influence lists and no log of updates,
 * and reads memory in order.
 */
export class RebuildingTicks implements TickMethod {
  /** An idle group drops them. They are then made anew when something reads them. */
  cells: TreeCells | undefined;
  private readonly surface: Surface;
  private readonly packedObjects = new PackedCells();
  private readonly packedQueries = new PackedCells();
  /** By query: its cell, or NONE. */
  private queryHomes = new Int32Array(0);
  private readonly neighbors: NeighborHeap;
  private readonly events: EventCollector;
  private isNew = true;
  /** Objects are packed only when something reads them, which a group without queries may never do. */
  private isPacked = false;

  constructor(
    cells: TreeCells,
    private readonly state: MonitorState,
  ) {
    this.cells = cells;
    this.surface = cells.surface;
    this.neighbors = new NeighborHeap(state.objects, cells.surface);
    this.events = new EventCollector(state.objects, state.queries);
  }

  tick(): AnyEvent[] {
    const { objects, queries } = this.state;
    this.events.begin();
    for (let i = 0; i < objects.changeCount; i++) objects.apply(objects.changes[i]);
    const changedQueries = queries.changes.subarray(0, queries.changeCount);
    for (const query of changedQueries) queries.apply(query);
    const isAllNew = this.isNew || objects.changeCount > 0;
    if (isAllNew) this.isPacked = false;
    if (queries.size > 0) {
      const search = this.searchFor(this.neighbors);
      for (const query of isAllNew ? this.queriesByCell() : changedQueries)
        if (queries.hasPoint(query)) this.compute(query, search);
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
    this.searchFor(neighbors).complete();
  }

  forEachNear(region: CompiledRegion, visit: (slot: number) => void): void {
    this.packed().forEachUnder(region, (cell) => this.packedObjects.forEachIn(cell, visit));
  }

  forEachArrival(visit: (slot: number) => void): void {
    const { changed, changeCount } = this.state.objects;
    if (changeCount === 0) return;
    this.packed();
    const { count, slots } = this.packedObjects;
    for (let at = 0; at < count; at++) if (changed[slots[at]] === 1) visit(slots[at]);
  }

  /** The cells, with `packedObjects` up to date. */
  private packed(): TreeCells {
    const { objects } = this.state;
    const cells = (this.cells ??= new TreeCells(this.surface, this.state, objects.points));
    if (!this.isPacked) this.packedObjects.pack(objects, cells.homes, cells.counts);
    this.isPacked = true;
    return cells;
  }

  private searchFor(neighbors: NeighborHeap): TreeSearch {
    return new TreeSearch(this.packed(), this.packedObjects, neighbors, this.state.stats);
  }

  /** In the order of the cells, a query finds its objects still in the processor's cache. */
  private queriesByCell(): Int32Array {
    const cells = this.packed();
    const { queries } = this.state;
    const homes = (this.queryHomes = grown(this.queryHomes, queries.slotCount));
    const counts = new Int32Array(cells.cellCount);
    for (let query = 0; query < queries.slotCount; query++) {
      homes[query] = queries.hasPoint(query) ? cells.cellOf(queries.points, 2 * query) : NONE;
      if (homes[query] !== NONE) counts[homes[query]]++;
    }
    this.packedQueries.pack(queries, homes, counts);
    return this.packedQueries.slots.subarray(0, this.packedQueries.count);
  }

  private compute(query: number, search: TreeSearch): void {
    const { neighbors } = this;
    const { points, k, limits, results } = this.state.queries;
    neighbors.begin(points, 2 * query, k[query], limits[query]);
    if (k[query] > 0)
      search.searchFrom(results.lengthOf(query) < 2 * k[query] ? 0 : results.values[results.startOf(query)]);
    this.events.commit(query, neighbors);
  }
}
