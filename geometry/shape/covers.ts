/**
 * Point in polygon, by counting the edges that a ray towards the east crosses. A point is inside a polygon if that
 * count is odd over all its rings, so winding does not matter, and rings may touch or cross. The border is inside.
 *
 * A run of edges that lies wholly east of the point need not be read: it crosses the ray an odd number of times
 * exactly if its two ends lie on different sides. So only the boxes that hold the point itself are opened.
 */
import type { Numbers } from '../box.js';
import { ANY_DOUBLE } from '../double.js';
import { sideOf } from '../predicates.js';
import { countAt, wordsInMemory } from './indexed-geometry.js';
import type { IndexedGeometry } from './indexed-geometry.js';
import {
  FAN_OUT,
  PATH_EDGES,
  PATH_POLYGON,
  PATH_START,
  PATH_WIDTH,
  RUN_EDGES,
  RUN_START_Y,
  RUN_WIDTH,
  indexWords,
  runsOf,
  topSpan,
} from './layout.js';

/** What a part of a path says of the point. With 1 for odd, these add up by exclusive or. */
const [EVEN, ON_EDGE] = [0, 2];

/** The ray of the test under way: where it starts, and the geometry's words. */
const ray = { x: ANY_DOUBLE, y: ANY_DOUBLE, words: wordsInMemory(new Float64Array(0)) };

function crossEdges(vertices: number, edges: number, depth: number): number {
  const { x, y, words } = ray;
  const xy = words.values;
  let parity = EVEN;
  for (let at = words.load(vertices, 2 * (edges + 1), depth), end = at + 2 * edges; at < end; at += 2) {
    const ay = xy[at + 1];
    const by = xy[at + 3];
    if ((ay < y && by < y) || (ay > y && by > y) || (xy[at] < x && xy[at + 2] < x)) continue;
    const spansRay = ay > y !== by > y;
    if (xy[at] > x && xy[at + 2] > x) parity ^= +spansRay;
    else {
      const side = sideOf(xy, at, x, y);
      if (side === 0) return ON_EDGE;
      parity ^= +(spansRay && ay > y === side > 0);
    }
  }
  return parity;
}

/** The path whose tree of runs is being crossed. */
const path = { vertices: 0, edges: 0, runs: 0 };

/** `endY` is where the node's last edge ends. A ring ends where it starts, and for a line the count is not used. */
function crossNode(level: number, span: number, first: number, depth: number, endY?: number): number {
  const { x, y, words } = ray;
  const { values } = words;
  const entries = Math.ceil(path.runs / span);
  const count = Math.min(FAN_OUT, entries - first);
  const node = words.load(level + first * RUN_WIDTH, count * RUN_WIDTH, depth);
  const below = level + entries * RUN_WIDTH;
  let parity = EVEN;
  for (let i = 0, at = node; i < count && parity < ON_EDGE; i++, at += RUN_WIDTH) {
    if (values[at + 1] > y || values[at + 3] < y || values[at + 2] < x) continue;
    const nextY = i + 1 < count ? values[at + RUN_WIDTH + RUN_START_Y] : (endY ?? values[node + RUN_START_Y]);
    const edge = RUN_EDGES * (first + i);
    if (values[at] > x) parity ^= +(values[at + RUN_START_Y] > y !== nextY > y);
    else if (span > 1) parity ^= crossNode(below, span / FAN_OUT, (first + i) * FAN_OUT, depth + 1, nextY);
    else parity ^= crossEdges(path.vertices + 2 * edge, Math.min(RUN_EDGES, path.edges - edge), depth + 1);
  }
  return parity;
}

function crossPath(start: number, edges: number, depth: number): number {
  const runs = runsOf(edges);
  if (runs === 0) return crossEdges(start, edges, depth);
  path.vertices = start + indexWords(edges);
  path.edges = edges;
  path.runs = runs;
  return crossNode(start, topSpan(runs), 0, depth);
}

/** The polygons whose count is odd so far. A ring whose box lacks the point adds an even number. */
const odd: number[] = [];

/** Goes through the paths whose boxes hold the point, and tells whether it lies on one. */
function crossPaths(paths: number, level: number, span: number, first: number, depth: number): boolean {
  const { x, y, words } = ray;
  const { values } = words;
  const entries = Math.ceil(paths / span);
  const count = Math.min(FAN_OUT, entries - first);
  const node = words.load(level + first * PATH_WIDTH, count * PATH_WIDTH, depth);
  const below = level + entries * PATH_WIDTH;
  for (let i = 0, at = node; i < count; i++, at += PATH_WIDTH) {
    if (values[at] > x || values[at + 2] < x || values[at + 1] > y || values[at + 3] < y) continue;
    if (span > 1) {
      if (crossPaths(paths, below, span / FAN_OUT, (first + i) * FAN_OUT, depth + 1)) return true;
      continue;
    }
    const verdict = crossPath(countAt(words, at + PATH_START), countAt(words, at + PATH_EDGES), depth + 1);
    const polygon = values[at + PATH_POLYGON];
    if (verdict >= ON_EDGE) return true;
    if (verdict === EVEN || polygon === 0) continue;
    const listed = odd.lastIndexOf(polygon);
    if (listed < 0) odd.push(polygon);
    else odd.splice(listed, 1);
  }
  return false;
}

/** Whether the point lies on a point or a line of the geometry, or in any of its polygons. */
export function coversPoint({ words }: IndexedGeometry, x: number, y: number): boolean {
  const paths = countAt(words, words.load(0, 1, 0));
  ray.x = x;
  ray.y = y;
  ray.words = words;
  while (odd.length > 0) odd.pop();
  return crossPaths(paths, 1, topSpan(paths), 0, 0) || odd.length > 0;
}

/** A box that the border misses lies wholly on one side of it, so testing any one of its points is enough. */
export function meetsBox(geometry: IndexedGeometry, box: Numbers): boolean {
  return (
    coversPoint(geometry, box[0], box[1]) ||
    ((box[0] < box[2] || box[1] < box[3]) && geometry.borderMeets(box))
  );
}
