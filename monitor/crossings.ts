/** Finds the fences that objects passed through between two ticks, without being seen inside. */
import { between } from '../geometry/box.js';
import type { Metric } from '../geometry/metric/metric.js';
import { HALF_GLOBE } from '../geometry/metric/sphere.js';
import { BoxTree } from '../geometry/region/box-tree.js';
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import { LINE } from '../geometry/shape/flat.js';
import { IndexedGeometry, wordsInMemory } from '../geometry/shape/indexed-geometry.js';
import { packGeometry } from '../geometry/shape/pack.js';
import type { PointTable } from './grid/point-table.js';

type Point = readonly number[];

/** In metres: an arc that is this close to a straight line in longitude and latitude counts as that line. */
const TOLERANCE = 1e-4;
/** In metres: a longer arc could stray from that line although its middle is on it. */
const LONGEST_STRAIGHT = 2000;
/** In metres: points this close to being opposite count as antipodes. */
const ANTIPODAL = 10;
/** A way is halved, up to so many times, while its box holds more than a few fences that are smaller than it. */
const [MOST_HALVINGS, FEW] = [24, 4];
/** In metres. */
const SHORTEST_HALVED = 10;
/** As a share of the coordinates: more than the rounding of all those halvings. */
const ROUNDING = 2 ** -44;

/** Sorts the fences into halves by each axis in turn, so that neighbours in the list are close together. */
function inTreeOrder<Fence extends { readonly region: CompiledRegion }>(
  fences: Fence[],
  axis: number,
): Fence[] {
  if (fences.length <= 2) return fences;
  fences.sort((a, b) => a.region.bounds[axis] - b.region.bounds[axis]);
  // A BoxTree's first half is a power of two.
  const half = 2 ** (Math.ceil(Math.log2(fences.length)) - 1);
  return [fences.slice(0, half), fences.slice(half)].flatMap((part) => inTreeOrder(part, 1 - axis));
}

/** The ends of a tiny arc, and where it passes the antimeridian, on which a line or a box without width may lie. */
function endsOf(from: Point, to: Point): Point[] {
  return Math.abs(from[0] - to[0]) > 180 ? [from, to, [180, from[1]], [-180, from[1]]] : [from, to];
}

interface FenceIndex<Fence> {
  readonly fences: readonly Fence[];
  readonly tree: BoxTree;
}

export class Crossings<Fence extends { readonly region: CompiledRegion }> {
  private readonly fences = new Set<Fence>();
  /** Built again after a fence comes or goes. */
  private index: FenceIndex<Fence> | undefined = undefined;

  constructor(private readonly metric: Metric) {}

  add(fence: Fence): void {
    this.fences.add(fence);
    this.index = undefined;
  }

  remove(fence: Fence): void {
    if (this.fences.delete(fence)) this.index = undefined;
  }

  /** Visits each pending move that starts and ends outside a fence, and meets it on the way. */
  forEach(objects: PointTable, visit: (fence: Fence, slot: number) => void): void {
    if (this.fences.size === 0) return;
    const index = (this.index ??= this.buildIndex());
    const { points, latest } = objects;
    for (const slot of objects.changes.subarray(0, objects.changeCount)) {
      if (!objects.hasPoint(slot) || !objects.hasLatest(slot)) continue;
      const from = [points[2 * slot], points[2 * slot + 1]];
      const to = [latest[2 * slot], latest[2 * slot + 1]];
      if (from[0] === to[0] && from[1] === to[1]) continue;
      const margin = ROUNDING * (Math.abs(from[0]) + Math.abs(from[1]) + Math.abs(to[0]) + Math.abs(to[1]));
      // The halves of a piece that is as short as the margins have the same box, and halving would only double the work.
      const shortest = this.metric.wraps ? SHORTEST_HALVED : 16 * margin;
      const halvings = Math.min(MOST_HALVINGS, Math.log2(this.metric.distance(from, to) / shortest));
      for (const fence of this.near(index, from, to, margin, halvings)) {
        const { region } = fence;
        if (!region.meets(from, 0, 0) && !region.meets(to, 0, 0) && this.meets(region, from, to))
          visit(fence, slot);
      }
    }
  }

  /** The fences that a way may meet. The box of a stray position's jump can hold all that there are. */
  private near(index: FenceIndex<Fence>, from: Point, to: Point, margin: number, halvings: number): Fence[] {
    const [west, south, east, north] = this.boundsOf(from, to);
    const size = halvings > 0 ? Math.min(east - west, north - south) : 0;
    const found: Fence[] = [];
    let small = 0;
    const isCrowded = index.tree.some([west - margin, south - margin, east + margin, north + margin], (i) => {
      const { bounds } = index.fences[i].region;
      found.push(index.fences[i]);
      return Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1]) < size && ++small > FEW;
    });
    if (!isCrowded) return found;
    const middle = this.middleOf(from, to);
    const first = this.near(index, from, middle, margin, halvings - 1);
    return [...new Set(first.concat(this.near(index, middle, to, margin, halvings - 1)))];
  }

  private middleOf(from: Point, to: Point): Point {
    const { metric } = this;
    if (!metric.wraps) return between(from, to, 0.5);
    // Antipodes have no one shortest way, and a tick must not fail, so this takes the meridian.
    if (metric.distance(from, to) > HALF_GLOBE - ANTIPODAL)
      return [from[0], from[1] > 0 ? from[1] - 90 : from[1] + 90];
    return metric.segment(from, to).pointAt(0.5);
  }

  private buildIndex(): FenceIndex<Fence> {
    const fences = inTreeOrder([...this.fences], 0);
    return { fences, tree: new BoxTree(2, fences.length, (i) => fences[i].region.bounds) };
  }

  private boundsOf(from: Point, to: Point): number[] {
    const { metric } = this;
    if (metric.wraps) return metric.boundsOfBall(from, metric.distance(from, to) + TOLERANCE);
    return [
      Math.min(from[0], to[0]),
      Math.min(from[1], to[1]),
      Math.max(from[0], to[0]),
      Math.max(from[1], to[1]),
    ];
  }

  /** A region's edges are straight in the coordinates, so an arc is halved until its pieces near the region are too. */
  private meets(region: CompiledRegion, from: Point, to: Point): boolean {
    const { metric } = this;
    if (!region.mayHold(this.boundsOf(from, to), 0, 2)) return false;
    if (metric.wraps) {
      const length = metric.distance(from, to);
      // At a pole or the antimeridian no piece is ever straight.
      if (length <= TOLERANCE) return endsOf(from, to).some((point) => region.meets(point, 0, 0));
      const middle = this.middleOf(from, to);
      if (length > LONGEST_STRAIGHT || metric.distance(middle, between(from, to, 0.5)) > TOLERANCE)
        return this.meets(region, from, middle) || this.meets(region, middle, to);
    }
    const { words, bounds } = packGeometry({ outline: [LINE, [[2]]], xy: [...from, ...to] }, metric.wraps);
    return region.meetsGeometry(new IndexedGeometry(wordsInMemory(words)), bounds);
  }
}
