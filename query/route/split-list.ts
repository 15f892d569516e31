/** The split list of Tao, Papadias and Shen (2002, sections 3, 4 and 6.1), over a part of one chord. */
import type { BoxProbe, Chord, Site } from './chord.js';

export interface SplitPoint {
  readonly t: number;
  /** The k nearest from here to the next split point, in id order. Lists share these arrays and never change them. */
  readonly neighbors: readonly Site[];
  /** Of its vicinity circle, which reaches the k-th neighbour. */
  readonly squaredRadius: number;
}

export function sameSites(a: readonly Site[], b: readonly Site[]): boolean {
  if (a === b) return true;
  for (let i = 0; i < a.length; i++) if (a[i].id !== b[i].id) return false;
  return true;
}

/** The sites with one swapped for another, still in id order. */
export function exchange(sites: readonly Site[], leaving: Site, entering: Site): Site[] {
  const result = sites.slice();
  let at = result.indexOf(leaving);
  for (; at > 0 && result[at - 1].id > entering.id; at--) result[at] = result[at - 1];
  for (; at + 1 < result.length && result[at + 1].id < entering.id; at++) result[at] = result[at + 1];
  result[at] = entering;
  return result;
}

export class SplitList {
  /** The last point only marks the end. */
  private constructor(
    readonly chord: Chord,
    public points: SplitPoint[],
  ) {}

  static over(chord: Chord, neighbors: readonly Site[]): SplitList {
    return new SplitList(chord, [splitPoint(chord, 0, neighbors), splitPoint(chord, 1, neighbors)]);
  }

  /** SL_MAXD of heuristic 1. Between two split points the k-th distance is convex, so it peaks at one of them. */
  squaredReach(): number {
    let reach = 0;
    for (const { squaredRadius } of this.points) if (squaredRadius > reach) reach = squaredRadius;
    return reach;
  }

  /**
   * Heuristic 2: whether anything in the box could be among the k nearest somewhere. Testing the split points is
   * enough: a site that beats the k-th neighbour between two of them beats it at one of them (Lemma 3.1).
   */
  mayImprove(box: BoxProbe): boolean {
    return this.points.some(({ t, squaredRadius }) => box.squaredDistanceAt(this.chord, t) <= squaredRadius);
  }

  isImprovedBy(site: Site): boolean {
    return this.findCovered(site) >= 0;
  }

  /** Tells whether the list may have changed. */
  add(site: Site): boolean {
    const { points } = this;
    const found = this.findCovered(site);
    if (found < 0) return false;
    const end = points.length - 1;
    let first = found;
    let last = found;
    if (points[0].neighbors.length === 1) {
      while (first > 0 && this.covers(site, first - 1)) first--;
      while (last < end && this.covers(site, last + 1)) last++;
    } else {
      for (last = end; !this.covers(site, last);) last--;
    }

    const updated = points.slice(0, Math.max(first - 1, 0));
    for (let i = updated.length; i < end; i++) {
      if (i <= last && (this.covers(site, i) || this.covers(site, i + 1)))
        this.sweep(points[i], points[i + 1].t, site, updated);
      else if (
        i > last + 1 ||
        updated.length === 0 ||
        !sameSites(updated[updated.length - 1].neighbors, points[i].neighbors)
      )
        updated.push(points[i]);
    }
    updated.push(
      last < end ? points[end] : splitPoint(this.chord, points[end].t, updated[updated.length - 1].neighbors),
    );
    // The copy has no spare room, which counts in a route of a million lists.
    this.points = updated.slice();
    return true;
  }

  /** Two lists that meet halfway. */
  halves(): [SplitList, SplitList] {
    const { chord, points } = this;
    const t = (points[0].t + points[points.length - 1].t) / 2;
    const before = points.filter((point) => point.t < t);
    const after = points.filter((point) => point.t > t);
    const middle = splitPoint(chord, t, points[points.length - after.length - 1].neighbors);
    return [new SplitList(chord, [...before, middle]), new SplitList(chord, [middle, ...after])];
  }

  private covers(site: Site, i: number): boolean {
    const point = this.points[i];
    return this.chord.squaredDistance(site.vector, point.t) <= point.squaredRadius;
  }

  /** Some split point that the site covers (for k > 1 the first), or -1. */
  private findCovered(site: Site): number {
    const { points, chord } = this;
    if (points[0].neighbors.length > 1) {
      for (let i = 0; i < points.length; i++) if (this.covers(site, i)) return i;
      return -1;
    }
    // For k = 1 the covered points are consecutive (Lemma 3.2). They lie ahead if the site gains on the neighbour here.
    for (let low = 0, high = points.length - 1; low <= high;) {
      const middle = (low + high) >> 1;
      if (this.covers(site, middle)) return middle;
      if (chord.overtakesAt(site, points[middle].neighbors[0]) < Infinity) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }

  /** Of the k neighbours and the new site, the farthest is the one left out. The sweep follows which that is. */
  private sweep(start: SplitPoint, end: number, site: Site, out: SplitPoint[]): void {
    const { chord } = this;
    const { neighbors } = start;
    const k = neighbors.length;
    let t = start.t;
    let farthest = site;
    for (let i = 0; i < k; i++) if (chord.isNearerAfter(farthest, neighbors[i], t)) farthest = neighbors[i];

    // Each turn goes to a line that rises faster, so k of them end it even where rounding blurs the order.
    for (let turns = 0; t < end; turns++) {
      let until = end;
      let next = farthest;
      for (let i = 0; i <= k && turns <= k; i++) {
        const other = i < k ? neighbors[i] : site;
        const crossing = other === farthest ? Infinity : chord.overtakesAt(farthest, other);
        if (crossing < until) {
          until = crossing;
          next = other;
        }
      }
      if (until > t) {
        const kept = farthest === site ? neighbors : exchange(neighbors, farthest, site);
        if (out.length === 0 || !sameSites(out[out.length - 1].neighbors, kept)) {
          out.push(t === start.t && kept === neighbors ? start : splitPoint(chord, t, kept));
        }
        t = until;
      }
      farthest = next;
    }
  }
}

function splitPoint(chord: Chord, t: number, neighbors: readonly Site[]): SplitPoint {
  let farthest = 0;
  for (let i = 0; i < neighbors.length; i++) {
    const squared = chord.squaredDistance(neighbors[i].vector, t);
    if (squared > farthest) farthest = squared;
  }
  return { t, neighbors, squaredRadius: chord.widen(farthest) };
}
