/** ChooseSubtree of the R*-tree (Beckmann, Kriegel, Schneider and Seeger 1990, section 4.1). */
import { copyWords } from '../entries.js';
import { extendBox } from '../geometry/box.js';
import { isCheaper, margin, overlap, volume } from './measures.js';
import { GROUP_SIZE } from './page.js';
import type { RTreePage } from './page.js';

/** Overlap costs a pass over the node for each child tried, so, as in the paper, only the likeliest are. */
const OVERLAP_CANDIDATES = 8;

function holds(values: Float64Array, at: number, box: Float64Array): boolean {
  const dimensions = box.length >> 1;
  for (let axis = 0; axis < dimensions; axis++) {
    if (box[axis] < values[at + axis] || box[dimensions + axis] > values[at + dimensions + axis])
      return false;
  }
  return true;
}

/** The slots of the children whose boxes hold `box`. Groups that do not are skipped whole. */
export function slotsHolding(page: RTreePage, box: Float64Array): number[] {
  const { values, count, groupCount } = page;
  const slots: number[] = [];
  for (let group = 0, first = 0; first < count; group++, first += GROUP_SIZE) {
    if (groupCount > 0 && !holds(values, page.groupAt(group), box)) continue;
    const end = Math.min(first + GROUP_SIZE, count);
    for (let slot = first; slot < end; slot++) if (holds(values, page.at(slot), box)) slots.push(slot);
  }
  return slots;
}

export class SubtreeChooser {
  /** A child's box, as it would be with the new entry. */
  private readonly grown: Float64Array;

  constructor(private readonly dimensions: number) {
    this.grown = new Float64Array(2 * dimensions);
  }

  /** The slot of the child that should take an entry with this box. */
  choose(page: RTreePage, box: Float64Array): number {
    const holding = slotsHolding(page, box);
    if (holding.length === 1) return holding[0];
    if (holding.length > 1) return this.smallest(page, holding);
    const candidates = this.leastEnlarged(page, box, page.level === 1 ? OVERLAP_CANDIDATES : 1);
    return page.level === 1 ? this.leastOverlapping(page, box, candidates) : candidates[0];
  }

  private smallest(page: RTreePage, slots: readonly number[]): number {
    const size = (slot: number): number[] => [
      volume(page.values, page.at(slot), this.dimensions),
      margin(page.values, page.at(slot), this.dimensions),
    ];
    return slots.reduce((best, slot) => (isCheaper(size(slot), size(best)) ? slot : best));
  }

  /** The `wanted` children that would grow least, in that order. */
  private leastEnlarged(page: RTreePage, box: Float64Array, wanted: number): number[] {
    const { dimensions, grown } = this;
    const { values } = page;
    const best: { slot: number; costs: number[] }[] = [];
    for (let slot = 0; slot < page.count; slot++) {
      const at = page.at(slot);
      this.grow(values, at, box);
      const size = volume(values, at, dimensions);
      const growth = volume(grown, 0, dimensions) - size;
      if (best.length === wanted && growth > best[wanted - 1].costs[0]) continue;
      const costs = [growth, margin(grown, 0, dimensions) - margin(values, at, dimensions), size];
      let rank = best.length;
      for (; rank > 0 && isCheaper(costs, best[rank - 1].costs); rank--)
        if (rank < wanted) best[rank] = best[rank - 1];
      if (rank < wanted) best[rank] = { slot, costs };
    }
    return best.map(({ slot }) => slot);
  }

  private leastOverlapping(page: RTreePage, box: Float64Array, candidates: readonly number[]): number {
    const { dimensions, grown } = this;
    const { values } = page;
    let best = candidates[0];
    let least = Infinity;
    for (const slot of candidates) {
      const at = page.at(slot);
      this.grow(values, at, box);
      let added = 0;
      for (let other = 0; other < page.count && added < least; other++) {
        const shared = other === slot ? 0 : overlap(grown, 0, values, page.at(other), dimensions);
        if (shared > 0) added += shared - overlap(values, at, values, page.at(other), dimensions);
      }
      if (added === 0) return slot;
      if (added < least) {
        least = added;
        best = slot;
      }
    }
    return best;
  }

  private grow(values: Float64Array, at: number, box: Float64Array): void {
    copyWords(values, at, this.grown, 0, this.grown.length);
    extendBox(this.grown, box, 0, this.dimensions);
  }
}
