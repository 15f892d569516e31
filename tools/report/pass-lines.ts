/** Where on the map the passes of a route lie. */
import { readRoute } from '../../api/input/routes.js';
import { clamp } from '../../geometry/box.js';
import { chainOfRoute } from '../../geometry/chain/chain-of.js';
import type { Marks } from '../../geometry/chain/passes.js';
import type { Metric } from '../../geometry/metric/metric.js';
import type { Point, Route } from '../../main.js';

export interface PassLine {
  /** From its start to its end. */
  line: Point[];
  /** The point at its `at`. */
  closest: Point;
}

/** Passes may overlap, so vertices are skipped evenly until about `maxVertices` are left in all. */
export function passLines(
  metric: Metric,
  route: Route,
  passes: readonly Marks[],
  maxVertices: number,
): PassLine[] {
  const chain = chainOfRoute(metric, readRoute(route, metric, 'route'));
  const spans = passes.map(({ from, to }) => {
    // The mark of a gap is on the lines at both its sides, and once rounded it may lie on either.
    const line = chain.lines[chain.linkAt((from + to) / 2)];
    const first = line === 0 ? 0 : chain.lastLinkOf(line - 1) + 1;
    return [Math.max(chain.linkAt(from), first), Math.min(chain.linkAt(to), chain.lastLinkOf(line))];
  });
  const step = Math.ceil(spans.reduce((sum, [first, last]) => sum + last - first, 1) / maxVertices);
  return passes.map(({ from, to, at }, i) => {
    const [first, last] = spans[i];
    const pointAt = (mark: number): Point => chain.pointAt(mark, clamp(chain.linkAt(mark), first, last));
    const line = [pointAt(from)];
    for (let link = first + 1; link <= last; link += step) line.push(chain.pointAt(chain.marks[link], link));
    return { line: [...line, pointAt(to)], closest: pointAt(at) };
  });
}
