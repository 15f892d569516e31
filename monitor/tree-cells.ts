/** A quadtree as a monitor's cells: its search and its influence lists. */
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import type { CellContents, CellSearch, Cells, Influence } from './cells.js';
import { NO_RADIUS } from './grid/footprint.js';
import { grown } from './grid/growth.js';
import { NONE } from './grid/id-table.js';
import { InfluenceLists } from './grid/influence-lists.js';
import type { ObjectLists } from './grid/object-lists.js';
import { Quadtree } from './grid/quadtree.js';
import type { Surface } from './grid/surface.js';
import type { NeighborHeap } from './neighbor-heap.js';
import { PackedLists } from './packed-lists.js';
import type { QueryTable } from './query-table.js';
import type { MonitorStats } from './reports.js';
import type { MonitorState } from './tick-method.js';
import { TreeWalk } from './tree-walk.js';

export class TreeCells extends Quadtree implements Cells {
  constructor(
    surface: Surface,
    private readonly state: MonitorState,
    points: Float64Array,
  ) {
    super(surface, state.objects, points);
  }

  forEachUnder(region: CompiledRegion, visit: (cell: number) => void): void {
    const walk = new TreeWalk(this);
    walk.start(0, 0, 0, region);
    // Every cell is within an infinite bound, however it is measured.
    for (let cell = walk.next(Infinity); cell !== NONE; cell = walk.next(Infinity)) visit(cell);
  }

  createSearch(lists: ObjectLists, neighbors: NeighborHeap): CellSearch {
    const contents = { offer: (cell: number) => neighbors.access(lists, cell) };
    return new TreeSearch(this, contents, neighbors, this.state.stats);
  }

  createInfluence(): Influence {
    return new TreeInfluence(this, this.state.queries);
  }
}

/** Best-first search. It tries a likely radius first, since a bound from the start keeps most cells out of the queue. */
export class TreeSearch implements CellSearch {
  private readonly walk: TreeWalk;

  constructor(
    private readonly tree: Quadtree,
    private readonly contents: CellContents,
    private readonly neighbors: NeighborHeap,
    private readonly stats: MonitorStats,
  ) {
    this.walk = new TreeWalk(tree);
  }

  complete(): void {
    this.searchFrom(this.neighbors.knownRadius);
  }

  /** `oldRadius` is the query's last k-th distance, if it is above 0. */
  searchFrom(oldRadius: number): void {
    const { neighbors } = this;
    const { k, bound } = neighbors;
    // Among random points the k-th distance varies by about 1 / (2 √k) of itself.
    const likely = (oldRadius > 0 ? oldRadius : this.radiusByDensity()) * (1 + 0.7 / Math.sqrt(k + 1));
    for (let round = 1; ; round++) {
      const radius = round > 2 ? bound : Math.min(likely * round, bound);
      this.searchWithin(radius);
      if (neighbors.size === k || radius === bound) return;
      neighbors.markOfferedUpTo(radius, NONE);
    }
  }

  /** The circle that would hold k objects, if they were everywhere as dense as in the query's own cell. */
  private radiusByDensity(): number {
    const { x, y, k } = this.neighbors;
    const { boxes, counts, surface } = this.tree;
    const cell = this.tree.cellOf([x, y], 0);
    const area = (boxes[4 * cell + 2] - boxes[4 * cell]) * (boxes[4 * cell + 3] - boxes[4 * cell + 1]);
    return surface.unit * Math.sqrt((k * area) / (Math.PI * (counts[cell] + 1))) || Infinity;
  }

  private searchWithin(radius: number): void {
    const { neighbors, walk, stats } = this;
    const { counts } = this.tree;
    neighbors.limitTo(radius);
    walk.start(neighbors.x, neighbors.y, radius, neighbors.region);
    for (let cell = walk.next(radius); cell !== NONE; cell = walk.next(neighbors.bound)) {
      if (counts[cell] === 0) continue;
      stats.cellsAccessed++;
      this.contents.offer(cell, neighbors);
    }
    stats.cellsEncountered += walk.encountered;
  }
}

/** A query is listed for a circle this much wider than its own, so that it need not be listed anew every tick. */
const MARGIN = 1.15;
/** The margin of a distant query would take in a whole city, so it is dropped if it comes to more cells than this. */
const FEW_CELLS = 48;
/** A query under more than this share of the cells receives every update instead, which saves memory. */
const LISTED_SHARE = 1 / 8;

class TreeInfluence implements Influence {
  readonly lists: InfluenceLists;
  readonly unlisted = new Set<number>();
  /** By query: the listed radius, and the cells. */
  private radii = new Float64Array(0);
  private readonly cells = new PackedLists();
  private readonly walk: TreeWalk;
  private found = new Int32Array(0);

  constructor(
    private readonly tree: Quadtree,
    private readonly queries: QueryTable,
  ) {
    this.lists = new InfluenceLists(tree.cellCount);
    this.walk = new TreeWalk(tree);
  }

  reserve(queryCount: number): void {
    this.radii = grown(this.radii, queryCount, NO_RADIUS);
    this.cells.reserve(queryCount);
  }

  update(query: number, bound: number): void {
    const { cells, lists } = this;
    const listed = this.radii[query];
    if (bound !== NO_RADIUS && bound <= listed && listed <= bound * MARGIN ** 2) return;
    const start = cells.startOf(query);
    for (let at = start; at < start + cells.lengthOf(query); at++) lists.remove(cells.values[at] | 0, query);
    cells.resize(query, 0);
    this.radii[query] = bound;
    this.unlisted.delete(query);
    if (bound === NO_RADIUS || this.tryListing(query, bound * MARGIN, FEW_CELLS)) return;
    if (!this.tryListing(query, bound, FEW_CELLS + this.tree.cellCount * LISTED_SHARE))
      this.unlisted.add(query);
  }

  private tryListing(query: number, radius: number, most: number): boolean {
    const { cells, walk } = this;
    const { points, limits } = this.queries;
    const found = (this.found = grown(this.found, Math.ceil(most)));
    let count = 0;
    walk.start(points[2 * query], points[2 * query + 1], radius, limits[query].region);
    for (let cell = walk.next(radius); cell !== NONE; cell = walk.next(radius)) {
      if (count >= most) return false;
      found[count++] = cell;
    }
    const start = cells.resize(query, count);
    for (let i = 0; i < count; i++) {
      cells.values[start + i] = found[i];
      this.lists.add(found[i], query);
    }
    this.radii[query] = radius;
    return true;
  }
}
