/** A set of objects, the nearest-neighbour queries over them, and cells that are refitted as they move. */
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import type { ItemId } from '../index/settings.js';
import type { AnyEvent } from './events.js';
import { GridCells } from './grid-cells.js';
import type { CellSearchClass } from './grid-cells.js';
import { fitBounds, fitCells, isCloseTo } from './grid/fit.js';
import { NONE } from './grid/id-table.js';
import { PointTable } from './grid/point-table.js';
import type { Surface } from './grid/surface.js';
import { IncrementalTicks } from './incremental-ticks.js';
import { NeighborHeap } from './neighbor-heap.js';
import { QueryTable } from './query-table.js';
import type { Limits } from './query-table.js';
import { RebuildingTicks } from './rebuilding-ticks.js';
import type { MonitorStats } from './reports.js';
import type { MonitorState, TickMethod } from './tick-method.js';
import { TreeCells } from './tree-cells.js';

/**
 * Once this share of the objects changes in a tick, the group rebuilds. The more queries there are, the sooner that
 * pays. On the paper's grid `adaptive` promises a fifth.
 */
const BUSY_SHARE = { tree: 0.08, grid: 0.2 };
/** Going back to following the changes costs several rebuilds, so it waits for this many quiet ticks. */
const PATIENCE = 4;

/** The paper's uniform grid. */
export interface GridSettings {
  readonly bounds: readonly number[] | undefined;
  readonly cells: number | 'auto';
  readonly Strategy: CellSearchClass;
  readonly adaptive: boolean;
}

export interface GroupSettings {
  readonly surface: Surface;
  /** Without it, moves are followed on the quadtree. Rebuilding always uses that. */
  readonly grid: GridSettings | undefined;
}

/** An object in a result, as of the last tick. */
export interface Member {
  readonly id: ItemId;
  readonly distance: number;
}

/** A one-off search for the k nearest. */
export interface Question {
  readonly point: readonly number[];
  readonly k: number;
  readonly after: Member | undefined;
  /** If given, only the objects with these ids are looked at. */
  readonly few: Iterable<ItemId> | undefined;
}

/** Where a standing query is kept: a group, or among the fences. */
export interface QueryHolder {
  membersOf(query: ItemId): Member[];
  remove(query: ItemId): void;
}

export class ObjectGroup implements QueryHolder {
  readonly objects = new PointTable();
  readonly queries = new QueryTable();
  private method: TickMethod | undefined = undefined;
  private readonly state: MonitorState;
  private changesSinceFit = 0;
  /** How many ticks have moved only a few objects, since the last that moved many. */
  private quietTicks = PATIENCE;

  constructor(
    private readonly settings: GroupSettings,
    stats: MonitorStats,
  ) {
    this.state = { objects: this.objects, queries: this.queries, stats };
  }

  /** The objects stay marked as changed, for the caller to end their tick. */
  tick(): AnyEvent[] {
    this.method = this.chooseMethod();
    return this.method.tick();
  }

  membersOf(id: ItemId): Member[] {
    const { results } = this.queries;
    const query = this.queries.find(id);
    const start = results.startOf(query);
    return Array.from({ length: results.lengthOf(query) / 2 }, (_, i) => ({
      id: this.objects.idOf(results.values[start + 2 * i + 1]),
      distance: results.values[start + 2 * i],
    }));
  }

  remove(id: ItemId): void {
    this.queries.remove(id);
  }

  /** The k nearest as of the last tick, in no order. */
  nearest({ point, k, after, few }: Question, limits: Limits): Member[] {
    const { objects } = this;
    const { surface } = this.settings;
    const comesAfter = (slot: number, { distance, id }: Member): boolean => {
      const own = surface.distance(
        point[0],
        point[1],
        objects.points[2 * slot],
        objects.points[2 * slot + 1],
      );
      return own > distance || (own === distance && objects.idOf(slot) > id);
    };
    const accepts = after && ((slot: number) => comesAfter(slot, after) && limits.accepts?.(slot) !== false);
    const neighbors = new NeighborHeap(objects, surface);
    neighbors.begin(point, 0, k, accepts ? { ...limits, accepts } : limits);
    if (k > 0 && few === undefined) this.method?.find(neighbors);
    for (const id of few ?? []) {
      const slot = objects.find(id);
      if (slot !== NONE && objects.hasPoint(slot)) neighbors.consider(slot);
    }
    return Array.from({ length: neighbors.size }, (_, i) => ({
      id: objects.idOf(neighbors.slotAt(i)),
      distance: neighbors.distanceAt(i),
    }));
  }

  /** Visits the objects in the cells under a region as of the last tick, which may be more than lie in it. */
  forEachNear(region: CompiledRegion, visit: (slot: number) => void): void {
    this.method?.forEachNear(region, visit);
  }

  forEachArrival(visit: (slot: number) => void): void {
    this.method?.forEachArrival(visit);
  }

  /** The last tick's method, unless the cells or the way to process them have to change. */
  private chooseMethod(): TickMethod {
    const { state, method } = this;
    const { surface, grid } = this.settings;
    const old = method?.cells;
    const rebuilds = grid?.adaptive !== false && this.isBusy();
    if (grid !== undefined && !rebuilds) {
      const cells = this.refitGrid(grid, old instanceof GridCells ? old : undefined);
      return cells === method?.cells ? method : new IncrementalTicks(cells, state);
    }
    // Where every query has a `where`, nothing may read the cells of the whole fleet.
    if (rebuilds && method instanceof RebuildingTicks && method.isIdle()) {
      if (this.objects.changeCount > 0) method.cells = undefined;
      return method;
    }
    const tree =
      old instanceof TreeCells && old.follow() ? old : new TreeCells(surface, state, this.objects.latest);
    if (tree === method?.cells && rebuilds === method instanceof RebuildingTicks) return method;
    return rebuilds ? new RebuildingTicks(tree, state) : new IncrementalTicks(tree, state);
  }

  /** Whether to rebuild. A tick that moves no object costs little either way, so it does not count. */
  private isBusy(): boolean {
    const { changeCount, slotCount } = this.objects;
    const { grid } = this.settings;
    // Loading the fleet says nothing of how it will move.
    const isLoading = grid === undefined && this.method === undefined;
    if (changeCount > 0 && changeCount >= BUSY_SHARE[grid ? 'grid' : 'tree'] * slotCount)
      this.quietTicks = isLoading ? PATIENCE - 1 : 0;
    else if (changeCount > 0) this.quietTicks++;
    return this.quietTicks < PATIENCE;
  }

  /**
   * The old grid, or a new one if that no longer fits. The fit is checked only once the changes number half of
   * the objects, which amortizes the cost of replacing it.
   */
  private refitGrid({ bounds, cells, Strategy }: GridSettings, old: GridCells | undefined): GridCells {
    const { objects } = this;
    const { surface } = this.settings;
    this.changesSinceFit += objects.changeCount;
    const fixed = bounds !== undefined && cells !== 'auto';
    if (old && (fixed || this.changesSinceFit <= objects.size / 2)) return old;
    this.changesSinceFit = 0;
    const box = bounds ?? fitBounds(objects, surface);
    const grid = new GridCells(
      surface,
      box,
      cells === 'auto' ? fitCells(box, objects.size) : cells,
      Strategy,
      this.state,
    );
    return old && isCloseTo(old, grid) ? old : grid;
  }
}
