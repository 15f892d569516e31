/** The nearest neighbours along a whole route in one traversal (Tao, Papadias and Shen 2002, sections 4 and 6). */
import type { NodeView } from '../../index/tree.js';
import { MinQueue } from '../min-queue.js';
import { NO_LIMIT } from '../traversal.js';
import type { Visitor } from '../traversal.js';
import { BoxProbe } from './chord.js';
import type { Chord, Site } from './chord.js';
import { byId, siteAt } from './route-query.js';
import type { Change, RouteQuery } from './route-query.js';
import { Span } from './span.js';

/**
 * A share that differs from site to site and is too small to matter, unless their distances tie. Sites along a
 * straight road then come in no order; in their order, each would update the whole route ahead of it.
 */
function shuffle(id: number): number {
  return (Math.imul(id, 0x9e3779b1) >>> 0) * 2 ** -62;
}

class SplitSearch implements Visitor {
  /** Keys only order branches (heuristic 3). Pruning is left to `admits`, which knows the split points. */
  readonly limitKey = NO_LIMIT;
  private readonly route: Span;
  private readonly probe: BoxProbe;
  /** Sites wait their turn like branches: taken nearest first, few enter the lists only to be pushed out. */
  private readonly waiting = new MinQueue<Site>();
  /** The sites taken, until there are k. */
  private readonly first: Site[] = [];

  constructor(
    private readonly query: RouteQuery,
    chords: readonly Chord[],
    private readonly isBestFirst: boolean,
  ) {
    this.route = Span.over(chords);
    this.probe = new BoxProbe(query.search.metric.cartesian);
  }

  takeItems({ values, itemStart, itemCount }: NodeView): void {
    const { route, query } = this;
    const { metric, tree } = query.search;
    for (let i = 0, at = itemStart; i < itemCount; i++, at += tree.items.stride) {
      if (query.selection.region?.meets(values, at, at) === false) continue;
      const site = siteAt(metric, values, at);
      const squared = route.squaredDistanceTo(site.vector, 0, undefined);
      if (squared <= route.squaredReach)
        this.waiting.push(squared + (squared + 1e-200) * shuffle(site.id), site);
    }
  }

  rankBranches({ values, branchStart, branchCount }: NodeView, keys: Float64Array): void {
    const { route, probe, query } = this;
    const { stride, maxOffset } = query.search.tree.branches;
    const { hull } = probe.box;
    for (let i = 0, at = branchStart; i < branchCount; i++, at += stride) {
      probe.box.set(values, at, at + maxOffset);
      const isOut =
        !route.reaches(hull, hull.length >> 1) ||
        query.selection.region?.mayMeet(values, at, at + maxOffset) === false;
      keys[i] = isOut ? Infinity : route.squaredDistanceTo(hull, hull.length >> 1, probe);
    }
  }

  admits(values: Float64Array, at: number, key: number): boolean {
    const { probe, query } = this;
    this.takeWaiting(this.isBestFirst ? key : NO_LIMIT);
    if (this.first.length < query.k) return true;
    probe.box.set(values, at, at + query.search.tree.branches.maxOffset);
    return this.route.some(probe.box.hull, probe.box.hull.length >> 1, (list) => list.mayImprove(probe));
  }

  finish(): Change[] {
    this.takeWaiting(NO_LIMIT);
    if (this.first.length < this.query.k) return [{ from: 0, neighbors: this.first.sort(byId) }];
    const changes: Change[] = [];
    this.route.forEachList(({ chord, points }) => {
      for (let i = 0; i < points.length - 1; i++)
        changes.push({ from: chord.travelledAt(points[i].t), neighbors: points[i].neighbors });
    });
    return changes;
  }

  private takeWaiting(upTo: number): void {
    const { waiting, route, first } = this;
    const { k, selection } = this.query;
    while (waiting.minKey <= upTo) {
      const site = waiting.pop();
      if (selection.accept !== undefined) {
        const matters = first.length < k || route.some(site.vector, 0, (list) => list.isImprovedBy(site));
        if (!matters || !selection.accept(site.values, site.at)) continue;
      }
      if (first.length === k) route.add(site);
      else if (first.push(site) === k) route.start(first.sort(byId));
    }
  }
}

export function splitSearch(
  query: RouteQuery,
  chords: readonly Chord[],
  order: 'bestFirst' | 'depthFirst',
): Change[] {
  const search = new SplitSearch(query, chords, order === 'bestFirst');
  query.search.traversal[order](search);
  return search.finish();
}
