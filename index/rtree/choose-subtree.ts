/** ChooseSubtree of the R*-tree (Beckmann, Kriegel, Schneider and Seeger 1990, section 4.1). */
import { extendBox } from '../../geometry/box.js';
import { lowestBit } from '../../geometry/columns.js';
import type { Columns } from '../columns.js';
import { GROUP_SIZE } from './format.js';
import { isCheaper, margin, overlap, volume, writeEnlargements } from './measures.js';
import type { RTreePage } from './page.js';

/** Overlap costs a pass over the node for each child tried, so, as in the paper, only the likeliest are. */
const OVERLAP_CANDIDATES = 8;

/** Of so many branches from `first`, those whose minima are at most `box[low…]`, and maxima at least `box[high…]`. */
function spanning(
  branches: Columns,
  first: number,
  count: number,
  box: Float64Array,
  low: number,
  high: number,
): number {
  const { floats, step } = branches;
  const dimensions = box.length >> 1;
  let mask = -1;
  for (let axis = 0; axis < dimensions && mask !== 0; axis++) {
    const minima = branches.start + axis * step + first;
    const maxima = minima + dimensions * step;
    const [most, least] = [box[low + axis], box[high + axis]];
    let passing = 0;
    for (let i = 0; i < count; i++)
      passing |= (+(floats[minima + i] <= most) & +(floats[maxima + i] >= least)) << i;
    mask &= passing;
  }
  return mask;
}

/** Groups that fail the test are skipped whole. */
function slotsSpanning(
  { entries, groups }: RTreePage,
  box: Float64Array,
  low: number,
  high: number,
): number[] {
  const slots: number[] = [];
  let inGroups = groups.count === 0 ? 1 : spanning(groups, 0, groups.count, box, low, high);
  for (; inGroups !== 0; inGroups &= inGroups - 1) {
    const first = GROUP_SIZE * lowestBit(inGroups);
    const count = Math.min(GROUP_SIZE, entries.count - first);
    for (let mask = spanning(entries, first, count, box, low, high); mask !== 0; mask &= mask - 1)
      slots.push(first + lowestBit(mask));
  }
  return slots;
}

/** The slots of the children whose boxes hold `box`. */
export function slotsHolding(page: RTreePage, box: Float64Array): number[] {
  return slotsSpanning(page, box, 0, box.length >> 1);
}

/** The slots of the children whose boxes share a point with `box`. */
export function slotsMeeting(page: RTreePage, box: Float64Array): number[] {
  return slotsSpanning(page, box, box.length >> 1, 0);
}

function cheapest(slots: readonly number[], costsOf: (slot: number) => number[]): number {
  let [best, least] = [slots[0], costsOf(slots[0])];
  for (let i = 1; i < slots.length; i++) {
    const costs = costsOf(slots[i]);
    if (isCheaper(costs, least)) [best, least] = [slots[i], costs];
  }
  return best;
}

export class SubtreeChooser {
  /** A child's box as it is, and as it would be with the new entry. */
  private readonly present: Float64Array;
  private readonly grown: Float64Array;
  /** By how much each child's volume would grow. It is Infinity once the child has been tried. */
  private readonly growths: Float64Array;
  private readonly volumes: Float64Array;

  constructor(
    private readonly dimensions: number,
    capacity: number,
  ) {
    this.present = new Float64Array(2 * dimensions);
    this.grown = new Float64Array(2 * dimensions);
    this.growths = new Float64Array(capacity);
    this.volumes = new Float64Array(capacity);
  }

  /** The slot of the child that should take an entry with this box. */
  choose(page: RTreePage, box: Float64Array): number {
    const { entries } = page;
    const { count } = entries;
    const holding = slotsHolding(page, box);
    if (holding.length === 1) return holding[0];
    if (holding.length > 1) return this.smallest(entries, holding);
    writeEnlargements(entries, box, this.growths, this.volumes);
    // Among inner nodes the least enlargement wins. Among leaves the least added overlap does, which is
    // mostly the same child.
    let best = this.takeLeastEnlarged(entries, box);
    let least = page.level > 1 ? 0 : this.addedOverlap(page, best, box, Infinity);
    for (let tried = 1; least > 0 && tried < Math.min(OVERLAP_CANDIDATES, count); tried++) {
      const slot = this.takeLeastEnlarged(entries, box);
      const added = this.addedOverlap(page, slot, box, least);
      if (added < least) [best, least] = [slot, added];
    }
    return best;
  }

  private smallest({ floats, start, step }: Columns, slots: readonly number[]): number {
    return cheapest(slots, (slot) => [
      volume(floats, start + slot, step, this.dimensions),
      margin(floats, start + slot, step, this.dimensions),
    ]);
  }

  /** The untried child that would grow least: in volume, and then in margin. Of equals it is the smallest. */
  private takeLeastEnlarged(branches: Columns, box: Float64Array): number {
    const { growths, dimensions, present, grown } = this;
    let best = 0;
    let least = growths[0];
    let isTied = false;
    for (let slot = 1; slot < branches.count; slot++) {
      if (growths[slot] > least) continue;
      isTied = growths[slot] === least;
      least = growths[slot];
      best = slot;
    }
    if (isTied) {
      const tied: number[] = [];
      for (let slot = 0; slot <= best; slot++) if (growths[slot] === least) tied.push(slot);
      best = cheapest(tied, (slot) => {
        this.grow(branches, slot, box);
        return [
          margin(grown, 0, 1, dimensions) - margin(present, 0, 1, dimensions),
          volume(present, 0, 1, dimensions),
        ];
      });
    }
    growths[best] = Infinity;
    return best;
  }

  /** How much more a child would overlap its siblings, counted up to `most`. Groups that it would miss are skipped whole. */
  private addedOverlap(
    { entries, groups }: RTreePage,
    slot: number,
    box: Float64Array,
    most: number,
  ): number {
    const { present, grown } = this;
    const { floats, start, step, count } = entries;
    this.grow(entries, slot, box);
    let added = 0;
    for (let group = 0, first = 0; first < count && added < most; group++, first += GROUP_SIZE) {
      if (groups.count > 0 && overlap(floats, groups.start + group, groups.step, grown) === 0) continue;
      for (let other = first; other < Math.min(first + GROUP_SIZE, count) && added < most; other++) {
        const shared = other === slot ? 0 : overlap(floats, start + other, step, grown);
        if (shared > 0) added += shared - overlap(floats, start + other, step, present);
      }
    }
    return added;
  }

  private grow(branches: Columns, slot: number, box: Float64Array): void {
    branches.readCoordinates(slot, this.present);
    extendBox(branches.readCoordinates(slot, this.grown), box, 0, this.dimensions);
  }
}
