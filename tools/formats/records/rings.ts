/** Sorts Esri's flat list of rings into polygons: an outer ring runs clockwise, and a hole the other way. */
import { boxContains, emptyBox, extendBox } from '../../../geometry/box.js';
import { BoxTree } from '../../../geometry/region/box-tree.js';
import { coversPoint } from '../../../geometry/shape/covers.js';
import { POLYGON } from '../../../geometry/shape/flat.js';
import { IndexedGeometry, wordsInMemory } from '../../../geometry/shape/indexed-geometry.js';
import { packGeometry } from '../../../geometry/shape/pack.js';

type Ring = number[][];

interface Outline {
  ring: Ring;
  /** Positive if clockwise. */
  area: number;
  box: number[];
  /** Made when a hole first lies within its box. */
  indexed?: IndexedGeometry;
}

function outlineOf(ring: Ring): Outline {
  const box = emptyBox(2);
  let area = 0;
  let before = ring[ring.length - 1];
  for (const vertex of ring) {
    area += (vertex[0] - before[0]) * (vertex[1] + before[1] - 2 * ring[0][1]);
    extendBox(box, vertex, 0, 0);
    before = vertex;
  }
  return { ring, area, box };
}

/** A hole may touch the ring around it, so its first vertex off that ring decides. */
function surrounds(outer: Outline, hole: Outline): boolean {
  if (!boxContains(outer.box, hole.box, 0, 2)) return false;
  const polygon = (outer.indexed ??= indexRing(outer.ring));
  const vertex = hole.ring.find(([x, y]) => !polygon.borderMeets([x, y, x, y]));
  return vertex === undefined || coversPoint(polygon, vertex[0], vertex[1]);
}

function indexRing(ring: Ring): IndexedGeometry {
  const xy = ring.flatMap(([x, y]) => [x, y]);
  return new IndexedGeometry(
    wordsInMemory(packGeometry({ outline: [POLYGON, [[ring.length]]], xy }, false).words),
  );
}

/**
 * A ring is a hole if the smallest ring around it is an outer one. Writers get the winding wrong, so it counts only
 * between two clockwise rings, which GDAL too takes as two polygons. In KML it never does, and `isWound` is false.
 */
export function polygonsOfRings(rings: Ring[], isWound = true): Ring[][] {
  if (rings.length === 1) return [rings];
  const outlines = rings.map(outlineOf);
  if (!isWound) for (const outline of outlines) outline.area = -Math.abs(outline.area);
  // Numbers that are not finite are refused later.
  if (outlines.every(({ area }) => area >= 0) || outlines.some(({ area }) => !Number.isFinite(area)))
    return rings.map((ring) => [ring]);
  // In the file's order, in which neighbours mostly follow each other.
  const boxes = new BoxTree(2, rings.length, (i) => outlines[i].box);
  const placed = new Set<Outline>();
  const owners = new Map<Outline, Outline>();
  const largestFirst = (a: Outline, b: Outline): number =>
    Math.abs(b.area) - Math.abs(a.area) || b.area - a.area;
  for (const inner of outlines.toSorted(largestFirst)) {
    const larger: Outline[] = [];
    const [x, y] = inner.ring[0];
    boxes.some([x, y, x, y], (i) => {
      if (placed.has(outlines[i])) larger.push(outlines[i]);
      return false;
    });
    placed.add(inner);
    const parent = larger.sort(largestFirst).findLast((outer) => surrounds(outer, inner));
    if (parent && !owners.has(parent) && (inner.area < 0 || parent.area < 0)) owners.set(inner, parent);
  }
  const polygons = new Map(
    outlines.filter((outline) => !owners.has(outline)).map((outer) => [outer, [outer.ring]]),
  );
  for (const hole of outlines) polygons.get(owners.get(hole) as Outline)?.push(hole.ring);
  return [...polygons.values()];
}
