/**
 * What a route passes, in order. It is a best-first search in which a branch's key is the first mark at which the route
 * comes within reach of it. So with a limit, it reads no farther along than the last pass that it reports.
 */
import { copyNumbers } from '../../geometry/box.js';
import type { RouteChain } from '../../geometry/chain/chain.js';
import { PassFinder } from '../../geometry/chain/passes.js';
import type { Marks } from '../../geometry/chain/passes.js';
import { lowestBit } from '../../geometry/columns.js';
import { MinQueue } from '../../geometry/min-queue.js';
import { copyWords } from '../../geometry/rows.js';
import { compareIds } from '../../index/settings.js';
import type { ItemId } from '../../index/settings.js';
import type { NodeView } from '../../index/tree.js';
import type { QueryContext } from '../context.js';
import { RowBuffer } from '../item-list.js';
import { GeometryRefiner } from '../refine.js';
import type { Selection } from '../selection.js';
import { NO_LIMIT, Traversal } from '../traversal/traversal.js';
import type { Visitor } from '../traversal/traversal.js';

export interface AlongQuery {
  readonly chain: RouteChain;
  readonly distance: number;
  readonly from: number;
  /** At least 1. */
  readonly limit: number;
  readonly selection: Selection;
}

/** A pass is a row: its `from`, `to`, `at` and `distance`, and then its item's row. */
export const [FROM, TO, AT, DISTANCE, ITEM] = [0, 1, 2, 3, 4];

export interface PassList {
  readonly rows: Float64Array;
  /** Where each pass starts, in order. */
  readonly starts: readonly number[];
}

class AlongSearch implements Visitor {
  limitKey = NO_LIMIT;
  readonly selection: Selection;
  private readonly finder: PassFinder;
  private readonly geometries: GeometryRefiner | undefined;
  private readonly row: Float64Array;
  private readonly box: Float64Array;
  private readonly rows: RowBuffer;
  /** Whether the item at hand counts, once that has been asked. */
  private isAccepted: boolean | undefined = undefined;
  /** Under a limit, that many of the least marks, negated, so that the last is on top. */
  private readonly earliest = new MinQueue<undefined>();

  constructor(
    private readonly context: QueryContext,
    private readonly query: AlongQuery,
  ) {
    const { tree, records } = context;
    this.selection = query.selection;
    this.finder = new PassFinder(query.chain, query.distance, (pass) => this.offer(pass));
    this.geometries = records.format.hasGeometry ? new GeometryRefiner(records) : undefined;
    this.row = new Float64Array(tree.items.stride);
    this.box = new Float64Array(tree.branches.coordinates);
    this.rows = new RowBuffer(ITEM + tree.items.stride);
  }

  rankBranches({ branches, branchMask }: NodeView, keys: Float64Array): void {
    const { finder, box } = this;
    finder.focusOn(branches, branchMask);
    for (let mask = branchMask; mask !== 0; mask &= mask - 1) {
      const i = lowestBit(mask);
      keys[i] = finder.earliestMark(branches.readCoordinates(i, box), 0, box.length >> 1, this.query.from);
    }
  }

  takeItems({ items, itemMask }: NodeView): void {
    const { finder, row, geometries } = this;
    const { maxOffset } = items.layout;
    finder.focusOn(items, itemMask);
    for (let mask = itemMask; mask !== 0; mask &= mask - 1) {
      items.read(lowestBit(mask), row);
      if (maxOffset > 0 && finder.earliestMark(row, 0, maxOffset, this.query.from) > this.limitKey) continue;
      this.isAccepted = undefined;
      if (geometries === undefined) finder.ofBox(row, 0, maxOffset);
      else finder.ofGeometry({ geometry: geometries.open(row, 0), bounds: copyNumbers(row, 0, 4) });
    }
  }

  finish(): PassList {
    const { rows, stride, count } = this.rows;
    const { records } = this.context;
    const starts: number[] = [];
    for (let i = 0; i < count; i++) starts.push(i * stride);
    // A string id costs a data access, and a sort asks for each many times.
    const ids = new Array<ItemId | undefined>(count);
    const idAt = (start: number): ItemId => (ids[start / stride] ??= records.idOf(rows, start + ITEM));
    starts.sort((a, b) =>
      rows[a + AT] === rows[b + AT] ? compareIds(idAt(a), idAt(b)) : rows[a + AT] < rows[b + AT] ? -1 : 1,
    );
    return { rows, starts: starts.slice(0, this.query.limit) };
  }

  /** The conditions and the caller's filter are asked once, and only about an item that would otherwise be taken. */
  private offer(pass: Marks): void {
    const { row, earliest } = this;
    const { from, limit } = this.query;
    if (pass.at < from || pass.at > this.limitKey) return;
    if (!(this.isAccepted ??= this.selection.accept?.(row, 0) !== false)) return;
    const start = this.rows.reserve();
    const { rows } = this.rows;
    rows[start + FROM] = pass.from;
    rows[start + TO] = pass.to;
    rows[start + AT] = pass.at;
    rows[start + DISTANCE] = pass.distance;
    copyWords(row, 0, rows, start + ITEM, row.length);
    if (limit === Infinity) return;
    if (earliest.size < limit) earliest.push(-pass.at, undefined);
    else earliest.replaceMin(-pass.at, undefined);
    if (earliest.size === limit) this.limitKey = -earliest.minKey;
  }
}

export function along(context: QueryContext, query: AlongQuery): PassList {
  const search = new AlongSearch(context, query);
  new Traversal(context.tree).bestFirst(search);
  return search.finish();
}
