/** Turns stored records into objects that belong to the caller. */
import type { Collection } from '../index/collection.js';
import { copyNumbers } from '../index/geometry/box.js';
import type { Layout } from '../index/tree.js';
import type { Item, Neighbor, Shape } from '../index/values.js';
import type { Store } from '../storage/store.js';
import type { Candidates } from './nearest/candidates.js';
import type { Accept } from './selection.js';

export type AnyItem = Item<unknown, Shape>;
export type AnyNeighbor = Neighbor<unknown, Shape>;

/** V8 learns lifetimes by the line that allocates, so short-lived results get a line that nothing lasting shares. */
function coordinatesAt(values: Float64Array, at: number, count: number): number[] {
  return count === 2 ? [values[at], values[at + 1]] : copyNumbers(values, at, count);
}

export class Results {
  private readonly layout: Layout;
  private readonly store: Store;

  constructor({ tree, store }: Collection) {
    this.layout = tree.items;
    this.store = store;
  }

  item(values: Float64Array, at: number, withData: boolean): AnyItem {
    const { idOffset, maxOffset } = this.layout;
    const id = values[at + idOffset];
    const coordinates = coordinatesAt(values, at, idOffset);
    const item = maxOffset === 0 ? { id, point: coordinates } : { id, box: coordinates };
    return withData ? this.addData(item) : item;
  }

  neighbor(values: Float64Array, at: number, distance: number, withData: boolean): AnyNeighbor {
    const { idOffset, maxOffset } = this.layout;
    const id = values[at + idOffset];
    const coordinates = coordinatesAt(values, at, idOffset);
    const neighbor =
      maxOffset === 0 ? { id, point: coordinates, distance } : { id, box: coordinates, distance };
    return withData ? this.addData(neighbor) : neighbor;
  }

  neighbors(best: Candidates, withData: boolean): AnyNeighbor[] {
    best.sort();
    const { count, records, starts, distances } = best;
    const neighbors = new Array<AnyNeighbor>(count);
    for (let rank = 0; rank < count; rank++)
      neighbors[rank] = this.neighbor(records, starts[rank], distances[rank], withData);
    return neighbors;
  }

  /** A caller's filter, as executors call it. */
  accepting(filter: (item: AnyItem) => unknown, withData: boolean): Accept {
    return (values, at) => {
      const item = this.item(values, at, withData);
      return Boolean(this.store.holdStill(() => filter(item)));
    };
  }

  private addData<T extends AnyItem>(item: T): T {
    const data = this.store.data.get(item.id);
    if (data !== undefined) item.data = data;
    return item;
  }
}
