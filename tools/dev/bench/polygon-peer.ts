/** Polygons, in an index of ours, in which-polygon, and in flatbush with their edges indexed. */
import Flatbush from 'flatbush';
import type { Geometry } from 'geojson';
import whichPolygon from 'which-polygon';
import { emptyBox, extendBox } from '../../../geometry/box.js';
import { open } from '../../../main.js';
import type { MetricName, SpatialIndex } from '../../../main.js';
import { simplePartsOf } from '../../formats/records/geometry.js';
import { mustAgree, perQuery, ratioRow } from './harness.js';
import { freshPath } from './subjects.js';

type GeometryIndex = SpatialIndex<unknown, 'geometry'>;

export function geometryIndexOf(
  folder: string,
  geometries: readonly Geometry[],
  metric: MetricName,
): GeometryIndex {
  const index = open(freshPath(folder, `geometry-${metric}.db`), {
    shape: 'geometry',
    metric,
    dataBufferPages: 65_536,
  });
  index.load(geometries.map((geometry, id) => ({ id, geometry })));
  return index;
}

function boundsOf(ring: readonly number[][]): number[] {
  return ring.reduce((box, vertex) => (extendBox(box, vertex, 0, 0), box), emptyBox(2));
}

/** The peer's point-in-ring test: a bounding box, and then ray casting among the edges of one horizontal band. */
export function insideOf(ring: readonly number[][]): (x: number, y: number) => boolean {
  const [xs, ys] = [0, 1].map((axis) => Float64Array.from([...ring, ring[0]], (vertex) => vertex[axis]));
  const [west, south, east, north] = boundsOf(ring);
  const bands = Array.from({ length: Math.ceil(ring.length / 8) }, (): number[] => []);
  const bandOf = (y: number): number => Math.floor(((y - south) / (north - south || 1)) * (bands.length - 1));
  for (let i = 0; i < ring.length; i++) {
    const last = bandOf(Math.max(ys[i], ys[i + 1]));
    for (let band = bandOf(Math.min(ys[i], ys[i + 1])); band <= last; band++) bands[band].push(i);
  }
  return (x, y) => {
    if (x < west || x > east || y < south || y > north) return false;
    let inside = false;
    for (const i of bands[bandOf(y)]) {
      if (
        ys[i] > y !== ys[i + 1] > y &&
        x < xs[i] + ((y - ys[i]) * (xs[i + 1] - xs[i])) / (ys[i + 1] - ys[i])
      )
        inside = !inside;
    }
    return inside;
  };
}

/** A flatbush of the polygons' boxes, and bands of edges for each ring. */
function bandedPeer(geometries: readonly Geometry[]): (point: number[]) => { id: number }[] {
  const polygons = geometries.flatMap((geometry, id) =>
    simplePartsOf(geometry).polygons.map((rings) => ({
      id,
      box: boundsOf(rings[0]),
      tests: rings.map(insideOf),
    })),
  );
  const flatbush = new Flatbush(polygons.length);
  for (const { box } of polygons) flatbush.add(box[0], box[1], box[2], box[3]);
  flatbush.finish();
  const holds = (i: number, x: number, y: number): boolean => {
    let inside = false;
    for (const test of polygons[i].tests) inside = inside !== test(x, y);
    return inside;
  };
  return ([x, y]) => flatbush.search(x, y, x, y, (i) => holds(i, x, y)).map((i) => polygons[i]);
}

/** All sides report every polygon that holds the point. */
export function againstWhichPolygon(
  label: string,
  index: GeometryIndex,
  geometries: readonly Geometry[],
  queries: number[][],
  target?: number,
): void {
  const features = geometries.map((geometry, id) => ({
    type: 'Feature' as const,
    geometry,
    properties: { id },
  }));
  const peer = whichPolygon<{ id: number }>({ type: 'FeatureCollection', features });
  const idsOf = (items: readonly { id: number }[] | null): string =>
    [...new Set(items?.map(({ id }) => id))].sort().join();
  const rivals = [
    (point: number[]) => index.containing(point),
    (point: number[]) => peer(point, true),
    bandedPeer(geometries),
  ];
  for (const point of queries)
    mustAgree(new Set(rivals.map((rival) => idsOf(rival(point)))).size === 1, `${label} at ${point.join()}`);
  const [a, b, c] = perQuery(queries, ...rivals);
  ratioRow(`containing${label}, against which-polygon`, a, b, 'µs', target);
  ratioRow('  against flatbush and bands of edges', a, c, 'µs');
}
