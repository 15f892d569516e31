/** Clusters: one pass counts the points of each square, and then a search in each finds the item that stands for them. */
import { BoxRegion } from '../../geometry/region/box-region.js';
import { IntersectionRegion } from '../../geometry/region/intersection-region.js';
import { copyWords } from '../../geometry/rows.js';
import type { QueryContext } from '../context.js';
import { RowBuffer } from '../item-list.js';
import type { ItemList } from '../item-list.js';
import { createPointSearch } from '../nearest/nearest-search.js';
import type { Order } from '../order/order.js';
import { OrderedSearch } from '../order/ordered-search.js';
import { RangeSearch } from '../range/range-search.js';
import type { Prune, Selection } from '../selection.js';
import type { Grid } from './grid.js';
import { Tally } from './tally.js';

export interface ClusterQuery {
  readonly selection: Selection;
  /** Prunes for the items that the selection's `accept` would refuse, if their fields can tell. */
  readonly pruneForRefused: Prune | undefined;
  readonly grid: Grid;
  readonly order: Order | undefined;
}

export interface ClusterList {
  readonly counts: number[];
  readonly boxes: number[][];
  readonly items: ItemList;
}

/** Finds the item that stands for the selected points, which have this extent. */
type Chooser = (selection: Selection, box: readonly number[]) => Pick<ItemList, 'count' | 'rows' | 'start'>;

function nearestToMiddle(context: QueryContext): Chooser {
  const search = createPointSearch(context);
  return (selection, box) => {
    search.target.moveTo([(box[0] + box[2]) / 2, (box[1] + box[3]) / 2]);
    search.begin(1, Infinity, selection);
    search.bestFirst();
    const { count, rows, starts } = search.best.sorted();
    return { count, rows, start: starts[0] };
  };
}

function firstInOrder(context: QueryContext, order: Order): Chooser {
  const search = new OrderedSearch(context, order);
  return (selection) => search.first(selection, 1);
}

export function findClusters(context: QueryContext, query: ClusterQuery): ClusterList {
  const { tree, metric } = context;
  const { selection, order } = query;
  const { region, accept, prune, where } = selection;
  const tally = new Tally(context, query.grid, selection, query.pruneForRefused);
  new RangeSearch(context).run(selection, tally);

  const choose = order === undefined ? nearestToMiddle(context) : firstInOrder(context, order);
  /** A square's extent lies inside the square, so the points in it are the square's own. */
  const selectionIn = (box: readonly number[]): Selection => {
    const extent = new BoxRegion(metric, box);
    const isCut = region !== undefined && !region.covers(box, 0, 2);
    const inside = isCut ? new IntersectionRegion(metric, [extent, region]) : extent;
    return { region: inside, accept, prune, where, after: undefined };
  };
  const list = { counts: [] as number[], boxes: [] as number[][], items: new RowBuffer(tree.items.stride) };
  for (const { count, west, south, east, north, sample } of tally.squares.all) {
    const box = [west, south, east, north];
    const chosen = count === 1 && sample >= 0 ? undefined : choose(selectionIn(box), box);
    // The search can find nothing only if a filter has changed its mind. Under a filter every square has a sample.
    const [rows, start] = chosen?.count === 1 ? [chosen.rows, chosen.start] : [tally.samples.rows, sample];
    const at = list.items.reserve();
    copyWords(rows, start, list.items.rows, at, list.items.stride);
    list.counts.push(count);
    list.boxes.push(box);
  }
  return list;
}
