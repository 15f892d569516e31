/** How well a tree is built, level by level. */
import type { Outline } from './outline.js';

export interface Level {
  pages: number;
  nodes: number;
  /** The mean share of a page that is in use. */
  fill: number;
  /** The mean share of a node's box that its siblings cover, each counted in full, up to 1. */
  overlap: number;
}

/** A product of shares, one for each axis, since volumes themselves vanish in many dimensions. */
function shareCovered({ boxes, dimensions }: Outline, own: number, other: number): number {
  let share = 1;
  for (let axis = 0; axis < dimensions && share > 0; axis++) {
    const low = boxes[own + axis];
    const high = boxes[own + dimensions + axis];
    const shared = Math.min(high, boxes[other + dimensions + axis]) - Math.max(low, boxes[other + axis]);
    if (shared < 0) return 0;
    if (high > low) share *= shared / (high - low);
  }
  return share;
}

/** The levels of pages, the root's first. */
export function levelsOf(outline: Outline): Level[] {
  const sums = Array.from({ length: outline.levels }, () => ({ pages: 0, nodes: 0, fill: 0, overlap: 0 }));
  const levelOf = (node: number): Level => sums[outline.pages.get(outline.pageOf[node])?.level ?? 0];
  for (const { level, fill } of outline.pages.values()) {
    sums[level].pages++;
    sums[level].fill += fill;
  }
  for (let node = 0; node < outline.pageOf.length; node++) {
    levelOf(node).nodes++;
    const siblings = outline.childrenOf(node);
    for (const own of siblings) {
      let covered = 0;
      for (const other of siblings)
        if (other !== own) covered += shareCovered(outline, outline.boxAt(own), outline.boxAt(other));
      levelOf(own).overlap += Math.min(covered, 1);
    }
  }
  return sums.map((sum) => ({ ...sum, fill: sum.fill / sum.pages, overlap: sum.overlap / sum.nodes }));
}
