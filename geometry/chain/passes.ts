/**
 * The passes of a route by one item: the longest stretches that stay within a distance of it.
 *
 * Each point or edge of the item is *reached* over some stretches, and those that overlap join. Between two of them the
 * route crosses no border, so one point tells whether it is inside a polygon there.
 */
import { boxContains, clamp, copyBox } from '../box.js';
import type { Numbers } from '../box.js';
import type { BoxColumns } from '../columns.js';
import { ANY_DOUBLE } from '../double.js';
import { coversPoint } from '../shape/covers.js';
import type { BoundedGeometry } from '../shape/meeting.js';
import { DESCEND, PASS, STOP } from './capsule-tree.js';
import type { SpanSearch, SpanVisitor } from './capsule-tree.js';
import type { Approaches, RouteChain, Stretches } from './chain.js';
import { FINEST_SPAN, Gauge } from './gauge.js';
import type { Probe } from './probe.js';

/** A few units in the last place of a mark. */
const MARK_ROUNDING = 2 ** -50;

export interface Marks {
  from: number;
  to: number;
  at: number;
  distance: number;
}

/** A stretch of one line over which one part of the item is within the distance. */
class Reach {
  line = 0;
  firstLink = 0;
  lastLink = 0;
  from = ANY_DOUBLE;
  to = ANY_DOUBLE;
  /** The part, if the item has several. `'inside'` is the start of a line that lies in the item. */
  part: readonly number[] | 'inside' | undefined = undefined;
}

type Covers = (values: Numbers, at: number) => boolean;

/** It reuses its objects, since a trip passes thousands of items. */
export class PassFinder implements Stretches, Approaches, SpanSearch {
  limit = ANY_DOUBLE;
  private readonly gauge: Gauge;
  private readonly probe: Probe;
  /** The distance, in the Cartesian space. */
  private readonly chord: number;
  /** The first `count` are those of the item at hand. */
  private reaches: Reach[] = [];
  private count = 0;
  /** What is at hand: the newest reach of the probe's part, or the one whose closest place is sought. */
  private reach: Reach | undefined = undefined;
  private readonly pass: Marks = { from: ANY_DOUBLE, to: ANY_DOUBLE, at: ANY_DOUBLE, distance: ANY_DOUBLE };
  private link = 0;
  private hasParts = false;

  constructor(
    private readonly chain: RouteChain,
    private readonly distance: number,
    private readonly takePass: (pass: Readonly<Marks>) => void,
  ) {
    this.gauge = new Gauge(chain);
    this.probe = this.gauge.probe;
    this.chord = this.probe.chordOf(distance);
  }

  /** Until the next call, every question must be about something inside these entries. */
  focusOn(entries: BoxColumns, mask: number): void {
    this.gauge.focusOn(entries, mask, this.distance);
  }

  /** No pass of anything in the box has a mark from `from` on that is less than this. Infinity if it has none. */
  earliestMark(values: Numbers, min: number, max: number, from: number): number {
    const { chain, probe, chord, gauge } = this;
    const { tree, marks } = chain;
    if (probe.dimensions > 3 && !gauge.mayReach(values, min, max, this.distance)) return Infinity;
    let earliest = Infinity;
    probe.setBox(values, min, max);
    tree.walk(probe, chord, gauge.spans, (first, end) => {
      if (chain.reported(marks[end]) < from) return PASS;
      if (end - first > 1) {
        if (tree.lengthOf(first, end) > probe.size * FINEST_SPAN) return DESCEND;
        earliest = marks[first];
        return STOP;
      }
      const markAt = (side: -1 | 1): number =>
        chain.markAt(
          first,
          clamp(tree.limitOfReach(probe, first, chord, side), 0, 1) * chain.lengthOf(first),
        );
      if (chain.reported(markAt(1) + this.roundingAt(first)) < from) return PASS;
      earliest = markAt(-1) - this.roundingAt(first);
      return STOP;
    });
    return chain.reported(earliest);
  }

  /** It also takes a point. */
  ofBox(values: Numbers, min: number, max: number): void {
    const { probe } = this;
    this.hasParts = min !== max && probe.dimensions === 2;
    if (!this.hasParts) {
      probe.setBox(values, min, max);
      this.findReaches();
      return this.join(undefined);
    }
    const box = copyBox(values, min, max, 2);
    probe.someSide(box, 0, 2, this.findReaches);
    this.joinInside(box, (point, at) => boxContains(box, point, at, at));
  }

  ofGeometry({ geometry, bounds }: BoundedGeometry): void {
    this.hasParts = true;
    geometry.searchEdges({
      limit: 0,
      keyOf: (values, at) => (this.gauge.mayReach(values, at, at + 2, this.distance) ? 0 : Infinity),
      takeEdge: (xy, at) => this.probe.somePiece(xy, at, this.findReaches),
    });
    this.joinInside(
      bounds,
      (point, at) => boxContains(bounds, point, at, at) && coversPoint(geometry, point[at], point[at + 1]),
    );
  }

  add(from: number, to: number): void {
    const { chain, link } = this;
    const rounding = chain.roundingOf(link);
    if (to >= -rounding && from <= chain.lengthOf(link) + rounding)
      this.addReach(link, link, chain.markAt(link, from), chain.markAt(link, to));
  }

  readonly visit: SpanVisitor = (first, end) => {
    const { reach } = this;
    if (reach === undefined || first > reach.lastLink || end <= reach.firstLink) return PASS;
    if (end - first > 1) return DESCEND;
    this.chain.approach((this.link = first), this.probe, this);
    return PASS;
  };

  /** Of places that are equally close but for rounding, the first is kept. */
  offer(given: number, position: number): void {
    const { chain, link, pass } = this;
    // The next link starts there, and knows whether the route goes on to come closer.
    if (position >= chain.lengthOf(link) && link !== this.reach?.lastLink) return;
    const rounding = chain.roundingOf(link);
    const distance = chain.isExact || given > rounding ? given : 0;
    const at = chain.markAt(link, position);
    const slack = this.roundingAt(link);
    if (at < pass.from - slack || at > pass.to + slack || distance > pass.distance + rounding) return;
    if (distance < pass.distance - rounding || at < pass.at) pass.at = at;
    pass.distance = Math.min(pass.distance, distance);
    this.limit = Math.min(this.limit, this.probe.chordOf(distance));
  }

  private roundingAt(link: number): number {
    return this.chain.roundingOf(link) + this.chain.marks[link + 1] * MARK_ROUNDING;
  }

  /** A span that lies wholly within the distance is one step, however many links it has. */
  private readonly takeSpan: SpanVisitor = (first, end) => {
    const { chain, probe } = this;
    if (chain.lines[first] === chain.lines[end - 1] && chain.tree.isWithin(probe, first, end, this.chord))
      this.addReach(first, end - 1, chain.marks[first], chain.marks[end]);
    else if (end - first > 1) return DESCEND;
    else chain.findStretches((this.link = first), probe, this.distance, this);
    return PASS;
  };

  private readonly findReaches = (): boolean => {
    this.reach = undefined;
    return this.chain.tree.walk(this.probe, this.chord, this.gauge.spans, this.takeSpan);
  };

  private addReach(firstLink: number, lastLink: number, from: number, to: number): void {
    const { reach, probe } = this;
    const line = this.chain.lines[firstLink];
    if (reach?.line === line && from >= reach.from && from <= reach.to) {
      reach.lastLink = lastLink;
      reach.to = Math.max(reach.to, to);
      return;
    }
    const { coordinates } = probe;
    const end = probe.kind === 'point' ? 0 : 2;
    const part = this.hasParts
      ? [coordinates[0], coordinates[1], coordinates[end], coordinates[end + 1]]
      : undefined;
    this.reach = this.startReach(firstLink, from, part);
    this.reach.lastLink = lastLink;
    this.reach.to = to;
  }

  private startReach(link: number, mark: number, part: Reach['part']): Reach {
    const reach = (this.reaches[this.count++] ??= new Reach());
    reach.line = this.chain.lines[link];
    reach.firstLink = reach.lastLink = link;
    reach.from = reach.to = mark;
    reach.part = part;
    return reach;
  }

  private joinInside(bounds: Numbers, covers: Covers): void {
    const { chain, probe } = this;
    probe.setBox(bounds, 0, 2);
    chain.someStart(probe, this.gauge.spans, (link) => {
      if (covers(chain.vertices, chain.startOf(link))) this.startReach(link, chain.marks[link], 'inside');
      return false;
    });
    this.join(covers);
  }

  private join(covers: Covers | undefined): void {
    const { count, chain, pass } = this;
    if (count > 1)
      this.reaches = this.reaches.slice(0, count).sort((a, b) => a.line - b.line || a.from - b.from);
    const { reaches } = this;
    for (let first = 0, end = 1; first < count; first = end++) {
      const { line, from, firstLink } = reaches[first];
      let { to } = reaches[first];
      for (; end < count && reaches[end].line === line; end++) {
        const next = reaches[end];
        // A gap too short to show in the marks would give two passes that touch, or the same one twice.
        const isApart = next.from > to + Math.max(this.roundingAt(next.firstLink), chain.markStep);
        if (isApart && !this.isInside(covers, to, next.from)) break;
        to = Math.max(to, next.to);
      }
      if (covers !== undefined && (end === count || reaches[end].line !== line)) {
        const last = chain.marks[chain.lastLinkOf(line) + 1];
        if (last > to && this.isInside(covers, to, last)) to = last;
      }
      pass.from = pass.at = from;
      pass.to = to - from <= this.roundingAt(firstLink) ? from : to;
      pass.distance = 0;
      if (this.distance > 0) this.findClosest(first, end);
      pass.from = chain.reported(pass.from);
      pass.to = chain.reported(pass.to);
      pass.at = chain.reported(pass.at);
      this.takePass(pass);
    }
    this.count = 0;
  }

  private isInside(covers: Covers | undefined, from: number, to: number): boolean {
    return covers?.(this.chain.pointAt((from + to) / 2), 0) === true;
  }

  private findClosest(first: number, end: number): void {
    const { pass, reaches } = this;
    const { tree } = this.chain;
    this.limit = this.chord;
    pass.distance = Infinity;
    for (let i = first; i < end && !(pass.distance === 0 && pass.at <= reaches[i].from); i++) {
      const { part, firstLink, lastLink } = (this.reach = reaches[i]);
      if (part === 'inside') [pass.at, pass.distance] = [pass.from, 0];
      else {
        if (part !== undefined) this.probe.setEdge(part, 0);
        tree.search(
          this.probe,
          this.count === 1 ? this.gauge.spans : tree.spanAround(firstLink, lastLink),
          this,
        );
      }
    }
    pass.at = clamp(pass.at, pass.from, pass.to);
    pass.distance = Math.min(pass.distance, this.distance);
  }
}
