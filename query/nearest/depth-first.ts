/** The depth-first search of Roussopoulos, Kelley and Vincent, with the constrained minmaxdist. */
import { copyBox } from '../../index/geometry/box.js';
import { SLACK } from '../../index/geometry/metric.js';
import type { NearestSearch } from './nearest-search.js';

/**
 * A distance within which a tight box is sure to hold an item of the region, or Infinity.
 * Some item touches each face, so a face that lies wholly in the region vouches for one, no farther than its
 * farthest point (Ferhatosmanoglu and others, figure 8). Corners alone would not do: a region may be concave.
 */
function minMaxDistance({ metric, origin, region }: NearestSearch, values: Float64Array, at: number): number {
  const { dimensions } = metric;
  const face = copyBox(values, at, at + dimensions, dimensions);
  let least = Infinity;
  for (let axis = 0; axis < dimensions; axis++) {
    const low = values[at + axis];
    const high = values[at + dimensions + axis];
    for (const side of origin[axis] <= (low + high) / 2 ? [low, high] : [high, low]) {
      face[axis] = face[dimensions + axis] = side;
      if (region?.covers(face, 0, dimensions) === false) continue;
      least = Math.min(least, metric.farthestInBox(origin, face, 0, dimensions));
      break;
    }
    face[axis] = low;
    face[dimensions + axis] = high;
  }
  return least * SLACK;
}

/** Minmaxdist vouches for one item, which a filter might refuse, so it prunes only for k = 1 without one. */
export function depthFirst(search: NearestSearch): void {
  if (search.best.k > 1 || search.accept !== undefined) return search.traversal.depthFirst(search);
  const { stride } = search.tree.branches;
  search.traversal.depthFirst(
    search.varied({
      rankBranches(node, keys) {
        search.rankBranches(node, keys);
        for (let i = 0; i < node.branchCount; i++) {
          if (keys[i] <= search.limitKey)
            search.narrow(minMaxDistance(search, node.values, node.branchStart + i * stride));
        }
      },
    }),
  );
}
