/**
 * Measures from a line, a polygon or any other geometry: the least distance between it and an item, and 0 where they
 * meet. A region only picks among the items. Keys are distances in the Cartesian space.
 */
import { copyNumbers } from '../../geometry/box.js';
import type { Numbers } from '../../geometry/box.js';
import { chainOfEdges } from '../../geometry/chain/chain-of.js';
import { Gauge } from '../../geometry/chain/gauge.js';
import type { CompiledRegion } from '../../geometry/region/compiled-region.js';
import type { BoundedGeometry } from '../../geometry/shape/meeting.js';
import type { Columns } from '../../index/columns.js';
import type { QueryContext } from '../context.js';
import { GeometryRefiner } from '../refine.js';
import type { Target } from '../target.js';

export class GeometryTarget implements Target {
  readonly origin = undefined;
  readonly isCostly = true;
  closest: number[] | undefined = undefined;
  private gauge: Gauge;
  private readonly geometries: GeometryRefiner | undefined;
  private readonly box = new Float64Array(4);

  constructor(
    private readonly context: QueryContext,
    shape: BoundedGeometry,
  ) {
    this.geometries = context.records.format.hasGeometry ? new GeometryRefiner(context.records) : undefined;
    this.gauge = this.gaugeOf(shape);
  }

  moveTo(shape: BoundedGeometry): void {
    this.gauge = this.gaugeOf(shape);
  }

  keyOf(distance: number): number {
    return this.gauge.probe.chordOf(distance);
  }

  rank(entries: Columns, keys: Float64Array): void {
    const { maxOffset } = entries.layout;
    for (let i = 0; i < entries.count; i++)
      keys[i] = this.gauge.gapTo(entries.readCoordinates(i, this.box), 0, maxOffset);
  }

  nearestIn(box: Float64Array, region: CompiledRegion | undefined): number {
    const { gauge } = this;
    return region?.mayMeet(box, 0, 2) === false ? Infinity : gauge.probe.distanceOf(gauge.gapTo(box, 0, 2));
  }

  /** No item is farther from the geometry than from any one of its points. */
  farthestIn(box: Numbers): number {
    const { chain } = this.gauge;
    const point = chain.segmentOf(0).pointAt(0);
    return chain.metric.farthestInBox(point, box, 0, 2) + chain.roundingOf(0);
  }

  distanceTo(rows: Float64Array, at: number, region: CompiledRegion | undefined, reach: number): number {
    const { gauge, geometries } = this;
    if (geometries === undefined) {
      const max = at + this.context.tree.items.maxOffset;
      return region?.meets(rows, at, max) === false
        ? Infinity
        : gauge.measureUpTo(reach).toBox(rows, at, max).distance;
    }
    if (region !== undefined && !geometries.meets(rows, at, region)) return Infinity;
    gauge
      .measureUpTo(reach)
      .toGeometry({ geometry: geometries.open(rows, at), bounds: copyNumbers(rows, at, 4) });
    this.closest = gauge.closest.slice();
    return gauge.distance;
  }

  private gaugeOf(shape: BoundedGeometry): Gauge {
    return new Gauge(chainOfEdges(this.context.metric, shape.geometry), shape);
  }
}
