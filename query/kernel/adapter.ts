/** The one place that decides whether the kernel serves a query, and tells it what the query is. */
import type { Numbers } from '../../geometry/box.js';
import { SLACK, TINY_SQUARE } from '../../geometry/metric/metric.js';
import type { Metric, Ranker } from '../../geometry/metric/metric.js';
import { cosLatitude } from '../../geometry/metric/sphere.js';
import { BoxRegion } from '../../geometry/region/box-region.js';
import { CircleRegion } from '../../geometry/region/circle-region.js';
import type { CompiledRegion } from '../../geometry/region/compiled-region.js';
import type { RTreePage } from '../../index/rtree/page.js';
import { RTree } from '../../index/rtree/rtree.js';
import type { IndexParts, Kernel, NearestQuery } from '../context.js';
import type { ItemList } from '../item-list.js';
import { EVERYTHING } from '../selection.js';
import type { Selection } from '../selection.js';
import { isVague } from '../where/where.js';
import { formatWords } from './formats.js';
import { SearchHost } from './host.js';
import type { KernelInstance } from './instance.js';
import {
  ASKS_ALL,
  ASKS_KEYS,
  BOUNDS,
  BOX,
  CENTER,
  CIRCLE,
  DECLINED,
  GEOMETRIES,
  INNER_KEY,
  MAX_K,
  ORIGIN,
  OTHER_REGION,
  OUTER_KEY,
  ROWS,
  WANTS_COUNT,
  WANTS_IDS,
  WANTS_ROWS,
  WHERE,
} from './memory.js';
import { writeProgram } from './program.js';
import { KernelRanker } from './ranker.js';

/** By how much an item's key may fall short of the limit that its distance sets: rounding, or the sines' series. */
const [FLAT_MARGIN, GLOBE_MARGIN] = [1 + 4e-12, 1.001];

export function createKernel(parts: IndexParts, instance: KernelInstance | undefined): Kernel {
  const { tree, metric } = parts;
  if (instance !== undefined && tree instanceof RTree && metric.dimensions === 2)
    return new KernelAdapter(instance, tree, parts);
  return {
    nearest: () => false,
    collect: () => undefined,
    collectLeaf: () => undefined,
    count: () => undefined,
    createRanker: () =>
      instance && metric.dimensions > 2 ? new KernelRanker(instance) : metric.createRanker(),
  };
}

/** The kernel at work on one R-tree of two dimensions. Every page still comes through the tree's buffer. */
export class KernelAdapter implements Kernel {
  private readonly metric: Metric;
  private readonly ranker: Ranker;
  private readonly margin: number;
  private readonly hasGeometry: boolean;
  private readonly formats: number[];
  private readonly host: SearchHost;

  constructor(
    private readonly instance: KernelInstance,
    private readonly tree: RTree,
    { metric, records }: IndexParts,
  ) {
    this.metric = metric;
    this.ranker = metric.createRanker();
    this.margin = metric.wraps ? GLOBE_MARGIN : FLAT_MARGIN;
    this.hasGeometry = records.format.hasGeometry;
    this.formats = formatWords(tree.format);
    this.host = new SearchHost(instance, tree, records);
  }

  createRanker(): Ranker {
    return this.metric.createRanker();
  }

  nearest(query: NearestQuery): boolean {
    const { instance, host, margin } = this;
    const { target, selection, best, limitKey } = query;
    const { region, after, where } = selection;
    const { k, limit } = best;
    if (target.origin === undefined) return false;
    let parts = this.enter(selection);
    if (parts === DECLINED) return false;
    if (region !== undefined || after !== undefined) parts |= ASKS_KEYS;
    // A key is as good as a distance for a point, and on the plane for a whole box.
    const hasTightKeys =
      this.tree.items.maxOffset === 0 || !(this.hasGeometry || this.metric.wraps || region !== undefined);
    const asksOften =
      (parts & (ASKS_ALL | OTHER_REGION)) !== 0 || (where !== undefined && isVague(where.tree));
    const ranks = hasTightKeys && !asksOften && after === undefined && k <= MAX_K;
    const passedKey = hasTightKeys && after !== undefined ? this.keyInside(after.distance) : -1;
    const { root, height } = this.tree.state;
    this.writePoint(ORIGIN, target.origin);
    host.query = query;
    let count: number;
    try {
      count = instance.run.nearest(root, height, parts, ranks ? k : 0, limitKey, margin, passedKey);
      if (
        ranks &&
        count !== DECLINED &&
        !best.adoptSorted(instance.lendRows(), instance.starts, count, target)
      )
        host.handOver(count);
    } finally {
      this.leave();
    }
    if (count !== DECLINED) return true;
    best.reset(k, limit);
    query.limitKey = limitKey;
    return false;
  }

  collect(selection: Selection, limit: number, wants: 'rows' | 'ids'): ItemList | undefined {
    return this.listOf(
      Math.min(this.search(selection, limit, wants === 'ids' ? WANTS_IDS : WANTS_ROWS), limit),
    );
  }

  collectLeaf(selection: Selection, page: RTreePage, slot: number): ItemList | undefined {
    if (page.level !== 1 || !this.tree.reader.leadsToNode(page, slot)) return undefined;
    return this.listOf(this.search(selection, Infinity, WANTS_ROWS, page.childAt(slot), 1));
  }

  count(selection: Selection): number | undefined {
    const count = this.search(selection, Infinity, WANTS_COUNT);
    return count === DECLINED ? undefined : count;
  }

  private listOf(count: number): ItemList | undefined {
    const { host, tree } = this;
    if (count === DECLINED) return undefined;
    const { found, words } = host;
    // A result that fits the kernel's memory is read in place. Bare ids pass for overlapping rows, with a stride of 1.
    const start = ROWS / 8 - (words === 1 ? tree.items.idOffset : 0);
    if (found.count === 0) return { count, rows: this.instance.lendRows(), start, stride: words };
    host.handOver(count - found.count);
    return found;
  }

  private search(
    selection: Selection,
    limit: number,
    wants: number,
    root = this.tree.state.root,
    height = this.tree.state.height,
  ): number {
    const { host, tree } = this;
    const parts = selection.region?.testsByNode === true ? DECLINED : this.enter(selection);
    if (parts === DECLINED) return DECLINED;
    host.found.clear();
    host.words = wants === WANTS_IDS ? 1 : tree.items.stride;
    try {
      return this.instance.run.search(root, height, parts, limit, wants);
    } finally {
      this.leave();
    }
  }

  /** Gives the search's parts, or `DECLINED`. The kernel is busy if a filter has started this search. */
  private enter(selection: Selection): number {
    const { instance, tree } = this;
    if (instance.host !== undefined || tree.state.root === 0 || !tree.pages.gatherFrames()) return DECLINED;
    const parts = selection === EVERYTHING ? 0 : this.writeSelection(selection);
    if (parts === DECLINED) return DECLINED;
    instance.enter(this.host, this.formats);
    this.host.selection = selection;
    return parts;
  }

  private leave(): void {
    this.instance.host = undefined;
    this.host.unpin();
  }

  private writeSelection({ region, where, accept, prune }: Selection): number {
    const { instance } = this;
    // The kernel knows no other way to prune than by fields.
    if (prune !== where?.prune) return DECLINED;
    let parts = region === undefined ? 0 : this.writeRegion(region);
    if (accept !== undefined && (accept !== where?.accept || prune === undefined)) parts |= ASKS_ALL;
    if (where?.tree === undefined) return parts;
    if (instance.programOf !== where.tree) {
      instance.programOf = undefined;
      if (!writeProgram(where.tree, instance.ints)) return DECLINED;
      instance.programOf = where.tree;
    }
    return parts | WHERE;
  }

  private writeRegion(region: CompiledRegion): number {
    const { floats } = this.instance;
    const shape = this.hasGeometry ? GEOMETRIES : 0;
    if (region instanceof CircleRegion) {
      this.writePoint(CENTER, region.center);
      floats[INNER_KEY / 8] = this.keyInside(region.radius);
      floats[OUTER_KEY / 8] = this.ranker.keyOf(region.radius * SLACK);
      return shape | CIRCLE;
    }
    const { bounds } = region;
    for (let side = 0; side < 4; side++) floats[BOUNDS / 8 + side] = bounds[side];
    return shape | (region instanceof BoxRegion ? BOX : OTHER_REGION);
  }

  private writePoint(address: number, point: Numbers): void {
    const { floats } = this.instance;
    floats[address / 8] = point[0];
    floats[address / 8 + 1] = point[1];
    floats[address / 8 + 2] = this.metric.wraps ? cosLatitude(point[1]) : -1;
  }

  /** An item whose key is tight, and at most this, is surely nearer than the distance. */
  private keyInside(distance: number): number {
    return this.ranker.keyOf(distance) / this.margin ** 2 - 1e10 * TINY_SQUARE;
  }
}
