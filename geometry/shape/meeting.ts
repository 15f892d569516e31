/** Whether two geometries meet, and where. Whether is decided exactly. */
import { boxMeets, copyBox, emptyBox, extendBox } from '../box.js';
import type { Numbers } from '../box.js';
import { wrapLongitude } from '../metric/sphere.js';
import { crossingOf, edgeMeetsBox, edgesMeet } from '../predicates.js';
import { coversPoint } from './covers.js';
import type { IndexedGeometry } from './indexed-geometry.js';

export interface BoundedGeometry {
  readonly geometry: IndexedGeometry;
  readonly bounds: readonly number[];
}

/**
 * A point of both, if they have one. If no edges meet, each path of one lies wholly inside the other or wholly outside,
 * so its first vertex tells. On the globe, a vertex past the antimeridian is asked about through its shifted copy.
 */
export function sharedPoint(a: BoundedGeometry, b: BoundedGeometry, onGlobe: boolean): number[] | undefined {
  if (!boxMeets(a.bounds, b.bounds, 0, 2)) return undefined;
  let shared: number[] | undefined;
  const startsIn = (inner: BoundedGeometry, outer: BoundedGeometry): boolean =>
    inner.geometry.someStart(outer.bounds, (x, y) => {
      if ((!onGlobe || Math.abs(x) <= 180) && coversPoint(outer.geometry, x, y)) shared = [x, y];
      return shared !== undefined;
    });
  const meetsRun = (run: Float64Array, first: number, edges: number): boolean => {
    const box = emptyBox(2);
    for (let i = 0; i <= edges; i++) extendBox(box, run, first + 2 * i, first + 2 * i);
    return a.geometry.someRun(
      (values, at) => boxMeets(box, values, at, at + 2),
      (xy, start, count) => {
        for (let at = start; at < start + 2 * count; at += 2) {
          if (!edgeMeetsBox(xy, at, box)) continue;
          for (let own = first; own < first + 2 * edges && shared === undefined; own += 2)
            if (edgesMeet(xy, at, run, own)) shared = crossingOf(run, own, xy, at);
        }
        return shared !== undefined;
      },
    );
  };
  const mayMeet = (values: Numbers, at: number): boolean =>
    boxMeets(a.bounds, values, at, at + 2) && a.geometry.borderMeets(copyBox(values, at, at + 2, 2));
  if (!startsIn(b, a) && !startsIn(a, b)) b.geometry.someRun(mayMeet, meetsRun);
  return shared && onGlobe ? [wrapLongitude(shared[0]), shared[1]] : shared;
}
