/** The least distance from a chain to a point, a box or a geometry. */
import { boxContains, boxMeets, copyBox, copyNumbers } from '../box.js';
import type { Numbers } from '../box.js';
import { lowestBit } from '../columns.js';
import type { BoxColumns } from '../columns.js';
import { ANY_DOUBLE } from '../double.js';
import { coversPoint, meetsBox } from '../shape/covers.js';
import { sharedPoint } from '../shape/meeting.js';
import type { BoundedGeometry } from '../shape/meeting.js';
import { DESCEND, PASS, STOP } from './capsule-tree.js';
import type { SpanSearch, SpanVisitor, Spans } from './capsule-tree.js';
import type { Approaches, Chain } from './chain.js';
import type { Probe } from './probe.js';

/** A box is bounded against spans down to this share of its own size. */
export const FINEST_SPAN = 1 / 4;

/** Set it with `measureUpTo` or `testWithin` before each item. */
export class Gauge implements SpanSearch, Approaches {
  readonly probe: Probe;
  /** Where its searches start. */
  spans: Spans;
  limit = ANY_DOUBLE;
  /** The least distance found, and the item's point that has it. */
  distance = ANY_DOUBLE;
  readonly closest = [ANY_DOUBLE, ANY_DOUBLE];
  /** Whether a test has found what it was looking for. */
  isWithin = false;
  /** The entries that `sift` has found to be surely within reach. */
  sure = 0;
  private enough = ANY_DOUBLE;
  private margin = 0;
  private link = 0;

  /** If the chain is a geometry's edges, `shape` is that geometry, and the distance is 0 inside it. */
  constructor(
    readonly chain: Chain,
    private readonly shape?: BoundedGeometry,
  ) {
    this.probe = chain.createProbe();
    this.spans = chain.tree.root;
  }

  /** A distance above `reach` may come out too high. */
  measureUpTo(reach: number): this {
    this.limit = this.probe.chordOf(reach);
    this.distance = Infinity;
    this.enough = this.margin = 0;
    this.isWithin = false;
    return this;
  }

  /** Stops at any point within `reach`. A `margin` of 1 allows for rounding, and one of -1 makes sure against it. */
  testWithin(reach: number, margin: number): this {
    this.measureUpTo(reach);
    this.enough = reach;
    this.margin = margin;
    return this;
  }

  /** Until `unfocus`, all that is measured must lie in these entries, and nothing beyond `reach` is found. */
  focusOn(entries: BoxColumns, mask: number, reach: number): void {
    const { probe } = this;
    probe.setAround(entries, mask);
    this.spans = this.chain.tree.focus(probe, probe.chordOf(reach));
  }

  /** A first look at the entries in focus. It gives those that may be within `reach` of a link, and sets `sure`. */
  sift(entries: BoxColumns, mask: number, reach: number): number {
    const { probe, spans } = this;
    const { tree } = this.chain;
    const chord = probe.chordOf(reach);
    let near = 0;
    this.sure = 0;
    for (; mask !== 0 && spans.length > 0; mask &= mask - 1) {
      const i = lowestBit(mask);
      probe.setEntry(entries, i);
      const nearness = tree.nearnessOf(probe, spans, chord);
      if (nearness !== 'far') near |= 1 << i;
      if (nearness === 'within') this.sure |= 1 << i;
    }
    return near;
  }

  /** Passes `result` through. */
  unfocus<T>(result: T): T {
    this.spans = this.chain.tree.root;
    return result;
  }

  /** It also takes a point. */
  toBox(values: Numbers, min: number, max: number): this {
    const { probe, chain, shape } = this;
    if (min === max) {
      if (this.holds(values, min)) return this.meetAt(values, min);
      probe.setPoint(values, min);
      this.searchLinks();
      return this;
    }
    if (probe.dimensions === 2) {
      const box = copyBox(values, min, max, 2);
      const holdsStart = (link: number): boolean =>
        boxContains(box, chain.vertices, chain.startOf(link), chain.startOf(link));
      probe.setBox(box, 0, 2);
      if (shape ? meetsBox(shape.geometry, box) : chain.someStart(probe, this.spans, holdsStart))
        return this.meetAt(box, 0);
    }
    probe.someSide(values, min, max, this.searchLinks);
    return this;
  }

  /** Each of the geometry's boxes is bounded through the chain's tree, so both indexes prune. */
  toGeometry(other: BoundedGeometry): this {
    const shared = this.sharedWith(other);
    if (shared !== undefined) return this.meetAt(shared, 0);
    const search = {
      limit: this.limit,
      keyOf: (values: Numbers, at: number) => this.gapToLinks(values, at, at + 2, this.limit),
      takeEdge: (xy: Numbers, at: number) => {
        search.limit = this.probe.somePiece(xy, at, this.searchLinks) ? -1 : this.limit;
      },
    };
    other.geometry.searchEdges(search);
    return this;
  }

  /** No more than the distance to anything in a box, in the Cartesian space. It may be rough for a distant box. */
  gapTo(values: Numbers, min: number, max: number): number {
    return this.holds(values, min) ? 0 : this.gapToLinks(values, min, max, Infinity, true);
  }

  /** Whether anything in a box may be within a distance of a link. */
  mayReach(values: Numbers, min: number, max: number, reach: number): boolean {
    const { probe, chain } = this;
    // The tree sees three axes, and no more.
    if (probe.dimensions > 3) return this.testWithin(reach, 1).toBox(values, min, max).isWithin;
    probe.setBox(values, min, max);
    return chain.tree.walk(probe, probe.chordOf(reach), this.spans, this.stopIfFine);
  }

  /** Whether the geometry itself has the point. */
  holds(values: Numbers, at: number): boolean {
    const { shape } = this;
    return (
      shape !== undefined &&
      boxMeets(shape.bounds, values, at, at) &&
      coversPoint(shape.geometry, values[at], values[at + 1])
    );
  }

  readonly visit: SpanVisitor = (first, end) => {
    if (end - first > 1) return DESCEND;
    this.chain.approach((this.link = first), this.probe, this);
    return this.isWithin ? STOP : PASS;
  };

  offer(distance: number, _position: number, x: number, y: number): void {
    const { margin } = this;
    if (distance <= this.enough + (margin && margin * this.chain.roundingOf(this.link))) this.isWithin = true;
    if (!(distance < this.distance)) return;
    this.distance = distance;
    this.closest[0] = x;
    this.closest[1] = y;
    if (!this.isWithin) this.limit = Math.min(this.limit, this.probe.chordOf(distance));
  }

  private readonly searchLinks = (): boolean => this.chain.tree.search(this.probe, this.spans, this);

  private readonly stopIfFine: SpanVisitor = (first, end) => (this.isFine(first, end) ? STOP : DESCEND);

  private isFine(first: number, end: number): boolean {
    return end - first === 1 || this.chain.tree.lengthOf(first, end) <= this.probe.size * FINEST_SPAN;
  }

  /** Infinity if it is above the limit. */
  private gapToLinks(values: Numbers, min: number, max: number, limit: number, isRough = false): number {
    const { tree } = this.chain;
    let least = Infinity;
    const search = {
      limit,
      visit: (first: number, end: number, gap: number) => {
        if (!this.isFine(first, end) && !(isRough && tree.lengthOf(first, end) <= gap)) return DESCEND;
        search.limit = least = Math.max(gap, 0);
        return least === 0 ? STOP : PASS;
      },
    };
    this.probe.setBox(values, min, max);
    tree.search(this.probe, this.spans, search);
    return least;
  }

  /** A route that crosses a border is found by its links. One that does not is inside if its start is. */
  private sharedWith(other: BoundedGeometry): Numbers | undefined {
    const { chain, probe, shape } = this;
    if (shape !== undefined) return sharedPoint(shape, other, chain.metric.wraps);
    let start: number[] | undefined;
    probe.setBox(other.bounds, 0, 2);
    const isInside = chain.someStart(probe, this.spans, (link) => {
      start = copyNumbers(chain.vertices, chain.startOf(link), 2);
      return coversPoint(other.geometry, start[0], start[1]);
    });
    return isInside ? start : undefined;
  }

  private meetAt(values: Numbers, at: number): this {
    this.distance = 0;
    this.isWithin = true;
    [this.closest[0], this.closest[1]] = [values[at], values[at + 1]];
    return this;
  }
}
