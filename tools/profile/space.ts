/** The geometry of an index, for tools that reason about its answers from outside. */
import type { AnyItem } from '../../api/types/values.js';
import type { AnyShape, Box, ItemId, Point, Region, Route, SpatialIndex } from '../../main.js';

/** An index of any shape, with any data. */
export type AnyIndex<Id extends ItemId = number> = SpatialIndex<unknown, AnyShape, Id>;

/** What it takes to look at an index. Unlike `AnyIndex`, every index is one, whatever its types. */
export interface IndexView extends Pick<AnyIndex<ItemId>, 'info' | 'walk'> {
  get(id: ItemId): AnyItem | undefined;
  items(): Iterable<AnyItem>;
  searchIds(region: Region): ItemId[];
}

function middleOf(box: Box): number[] {
  const dimensions = box.length / 2;
  return box.slice(dimensions).map((max, axis) => (box[axis] + max) / 2);
}

/** An item's point, or the middle of its box. */
export function centerOf(item: AnyItem): Point {
  return 'point' in item ? item.point : middleOf(item.box);
}

/** The lines of a route, between which it has gaps. */
export function linesOfRoute(route: Route): (readonly Point[])[] {
  if (!('type' in route)) return [route];
  const geometry = route.type === 'Feature' ? route.geometry : route;
  return geometry.type === 'LineString' ? [geometry.coordinates] : geometry.coordinates;
}

/** Where a geometry is closest to the query. Points and boxes do not say. */
export function closestOf(neighbor: AnyItem & { closest?: Point }): Point | undefined {
  return neighbor.closest;
}
