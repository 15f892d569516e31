/** ChooseSubtree of the R*-tree (Beckmann, Kriegel, Schneider and Seeger 1990, section 4.1). */
import { copyWords } from '../entries.js';
import { extendBox } from '../geometry/box.js';
import { enlargement, isCheaper, margin, overlap, volume } from './measures.js';
import { GROUP_SIZE } from './page.js';
import type { RTreePage } from './page.js';

/** Overlap costs a pass over the node for each child tried, so, as in the paper, only the likeliest are. */
const OVERLAP_CANDIDATES = 8;

/** Whether the stored box at `values[at]` holds `box`. */
export function holds(values: Float64Array, at: number, box: Float64Array): boolean {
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
    const [best] = this.leastEnlarged(page, box, 1);
    // Above the leaves' parents, growth decides. There overlap does, but the least growth mostly adds none.
    if (page.level > 1 || this.addedOverlap(page, best, box) === 0) return best;
    const candidates = this.leastEnlarged(page, box, OVERLAP_CANDIDATES);
    const added = candidates.map((slot) => this.addedOverlap(page, slot, box));
    return candidates[added.indexOf(Math.min(...added))];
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
    let worst = Infinity;
    for (let slot = 0; slot < page.count; slot++) {
      const at = page.at(slot);
      const growth = enlargement(values, at, box, dimensions);
      if (growth > worst) continue;
      this.grow(values, at, box);
      const costs = [
        growth,
        margin(grown, 0, dimensions) - margin(values, at, dimensions),
        volume(values, at, dimensions),
      ];
      let rank = best.length;
      for (; rank > 0 && isCheaper(costs, best[rank - 1].costs); rank--)
        if (rank < wanted) best[rank] = best[rank - 1];
      if (rank < wanted) best[rank] = { slot, costs };
      if (best.length === wanted) worst = best[wanted - 1].costs[0];
    }
    return best.map(({ slot }) => slot);
  }

  /** How much more a child would overlap its siblings. Groups that it would not overlap are skipped whole. */
  private addedOverlap(page: RTreePage, slot: number, box: Float64Array): number {
    const { dimensions, grown } = this;
    const { values, count, groupCount } = page;
    const at = page.at(slot);
    this.grow(values, at, box);
    let added = 0;
    for (let group = 0, first = 0; first < count; group++, first += GROUP_SIZE) {
      if (groupCount > 0 && overlap(grown, 0, values, page.groupAt(group), dimensions) === 0) continue;
      for (let other = first; other < Math.min(first + GROUP_SIZE, count); other++) {
        const shared = other === slot ? 0 : overlap(grown, 0, values, page.at(other), dimensions);
        if (shared > 0) added += shared - overlap(values, at, values, page.at(other), dimensions);
      }
    }
    return added;
  }

  private grow(values: Float64Array, at: number, box: Float64Array): void {
    copyWords(values, at, this.grown, 0, this.grown.length);
    extendBox(this.grown, box, 0, this.dimensions);
  }
}
