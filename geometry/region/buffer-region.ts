import { between, copyBox, copyNumbers } from '../box.js';
import type { Numbers } from '../box.js';
import { DESCEND, PASS, STOP } from '../chain/capsule-tree.js';
import type { Chain } from '../chain/chain.js';
import { Gauge } from '../chain/gauge.js';
import type { Probe } from '../chain/probe.js';
import type { BoxColumns } from '../columns.js';
import { SLACK } from '../metric/metric.js';
import type { IndexedGeometry } from '../shape/indexed-geometry.js';
import { distanceInCapsule } from './capsule.js';
import { CompiledRegion } from './compiled-region.js';
import type { GeometryRegion } from './geometry-region.js';
import type { Cell, Outline } from './outline.js';

/** All within a distance of a chain: a corridor along a route, or what lies `around` a geometry and in it. */
export class BufferRegion extends CompiledRegion {
  readonly bounds: readonly number[];
  override readonly testsByNode = true;
  private readonly gauge: Gauge;
  /** What only rounding keeps out of a corridor counts as in it. `around` agrees with the distances of `nearest`. */
  private readonly margin: number;
  private readonly originProbe: Probe;

  constructor(
    private readonly chain: Chain,
    private readonly distance: number,
    private readonly core?: GeometryRegion,
  ) {
    super();
    this.bounds = chain.boundsWithin(distance);
    this.gauge = new Gauge(chain, core);
    this.originProbe = chain.createProbe();
    this.margin = core === undefined && !chain.isExact ? 1 : 0;
  }

  meets(values: Numbers, min: number, max: number): boolean {
    const { gauge, distance } = this;
    if (min === max) return gauge.testWithin(distance, this.margin).toBox(values, min, max).isWithin;
    return (
      this.mayMeet(values, min, max) &&
      gauge.testWithin(distance, this.core === undefined ? 1 : 0).toBox(values, min, max).isWithin
    );
  }

  override mayMeet(values: Numbers, min: number, max: number): boolean {
    return this.gauge.mayReach(values, min, max, this.distance) || this.gauge.holds(values, min);
  }

  meetsGeometry(geometry: IndexedGeometry, bounds: readonly number[]): boolean {
    return this.gauge.testWithin(this.distance, this.margin).toGeometry({ geometry, bounds }).isWithin;
  }

  covers(values: Numbers, min: number, max: number): boolean {
    if (this.core?.covers(values, min, max) === true) return true;
    const { metric } = this.chain;
    const { probe } = this.gauge;
    probe.setBox(values, min, max);
    if (probe.size > probe.chordOf(this.distance)) return false;
    const center = between(
      copyNumbers(values, min, metric.dimensions),
      copyNumbers(values, max, metric.dimensions),
      0.5,
    );
    const spare = this.distance / SLACK - metric.farthestInBox(center, values, min, max);
    return spare >= 0 && this.gauge.testWithin(spare, -1).toBox(center, 0, 0).isWithin;
  }

  distanceToBox(origin: Numbers, values: Numbers, min: number, max: number): number {
    if (!this.meets(values, min, max)) return Infinity;
    const { chain, distance } = this;
    const box = copyBox(values, min, max, chain.metric.dimensions);
    const inCore = this.core?.distanceToBox(origin, values, min, max) ?? Infinity;
    return this.leastOverLinks(origin, box, inCore, (link) =>
      distanceInCapsule(chain.metric, chain.segmentOf(link), distance, origin, box),
    );
  }

  override boundFrom(origin: Numbers, values: Numbers, min: number, max: number): number {
    if (!this.mayMeet(values, min, max)) return Infinity;
    const box = copyBox(values, min, max, this.chain.metric.dimensions);
    const inCore = this.core?.boundFrom(origin, values, min, max) ?? Infinity;
    return this.leastOverLinks(origin, box, inCore, (_, bound) => bound);
  }

  override selectItems(items: BoxColumns, mask: number): number {
    return this.selectNear(items, mask, (unsure) => super.selectItems(items, unsure));
  }

  override selectBranches(branches: BoxColumns, mask: number): number {
    return this.selectNear(branches, mask, (unsure) => super.selectBranches(branches, unsure));
  }

  outlineIn(cell: Cell): Outline {
    const { chain, distance } = this;
    const { probe } = this.gauge;
    const parts = this.core === undefined ? [] : [this.core.outlineIn(cell)];
    probe.setBox(cell.box, 0, 2);
    const isCrowded = chain.tree.walk(probe, probe.chordOf(distance), chain.tree.root, (link, end) => {
      if (end - link > 1) return DESCEND;
      if (cell.isCrowded) return STOP;
      const segment = chain.segmentOf(link);
      const sides = [
        cell.below((point) => segment.distanceTo(point, 0), distance),
        cell.below((point) => chain.offsetOf(link, point), distance),
        cell.below((point) => -chain.offsetOf(link, point), distance),
      ];
      parts.push((spot) => sides.every((holds) => holds(spot)));
      return PASS;
    });
    return isCrowded ? cell.whole() : (spot) => parts.some((holds) => holds(spot));
  }

  private selectNear(entries: BoxColumns, mask: number, decide: (unsure: number) => number): number {
    const { gauge, distance } = this;
    if (mask === 0) return 0;
    gauge.focusOn(entries, mask, distance);
    const near = gauge.sift(entries, mask, distance);
    // What is far from a polygon's edges may still be inside it.
    return gauge.unfocus(gauge.sure | decide((this.core === undefined ? near : mask) & ~gauge.sure));
  }

  /** The least of `best` and of `measure`, which is given each link that may reach the box, and a bound on its answer. */
  private leastOverLinks(
    origin: Numbers,
    box: Numbers,
    best: number,
    measure: (link: number, bound: number) => number,
  ): number {
    const { chain, distance } = this;
    const { metric, tree } = chain;
    const { probe } = this.gauge;
    const reach = probe.chordOf(distance);
    const toBox = metric.distanceToBox(origin, box, 0, metric.dimensions);
    this.originProbe.setPoint(origin, 0);
    probe.setBox(box, 0, metric.dimensions);
    const search = {
      limit: probe.chordOf(best + distance),
      visit(first: number, end: number, gap: number) {
        if (best <= toBox) return STOP;
        if (tree.gapTo(probe, first, end) > reach) return PASS;
        if (end - first > 1) return DESCEND;
        best = Math.min(best, measure(first, Math.max(probe.distanceOf(gap) / SLACK - distance, toBox)));
        search.limit = probe.chordOf(best + distance);
        return PASS;
      },
    };
    tree.search(this.originProbe, tree.root, search);
    return best;
  }
}
