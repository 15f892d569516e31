/** Nearest neighbours along a route, in time. `npm run papers` counts the pages. */
import type { Point, SpatialIndex } from '../../../../main.js';
import { createWorkload, profile } from '../../../profile/index.js';
import type { RouteQuery } from '../../../profile/index.js';
import { uniformPoints } from '../datasets.js';
import { figure, heading, raceWarm, ratioRow } from '../harness.js';
import type { Suite } from '../harness.js';
import { freshPath, nearpageOf } from '../subjects.js';

const k = 5;
const ROUTES = 200;

/** A road that winds along the diagonal, as a GPS track of so many vertices. */
function track(length: number, vertices: number, shift: number): Point[] {
  return Array.from({ length: vertices }, (_, i) => {
    const along = (length * i) / (vertices - 1) / Math.SQRT2;
    return [0.05 + shift + along, 0.05 + along + 0.002 * Math.sin(along * 300)];
  });
}

function scaling(index: SpatialIndex): void {
  const shifts = [0, 0.01, 0.02, 0.03, 0.04];
  const cases: [string, [number, number], [number, number]][] = [
    ['ten times the length, one segment', [1.25, 2], [0.125, 2]],
    ['ten times the vertices, 1,000 to 10,000', [0.125, 10_000], [0.125, 1000]],
    ['ten times both', [1.25, 10_000], [0.125, 1000]],
  ];
  for (const [label, ...sizes] of cases) {
    const routes = sizes.map(([length, vertices]) => shifts.map((shift) => track(length, vertices, shift)));
    const [large, small] = raceWarm(
      routes.map((group) => () => group.forEach((route) => index.nearestAlong(route, { k }))),
    );
    ratioRow(label, large / shifts.length, small / shifts.length, 'ms', 15);
  }
}

export const run: Suite = (context) => {
  const points = uniformPoints(context.scaled(500_000), 1);
  const path = freshPath(context.folder, 'route.db');
  const index = nearpageOf(path, points);
  const queries = createWorkload(index, 'route', { queries: context.scaled(ROUTES) }).queries as RouteQuery[];
  heading(
    `Route: ${figure(index.size)} uniform points, ${queries.length} segments of 12.5% of the axis, k = ${k}`,
  );
  scaling(index);
  const strategies = ['best-first', 'depth-first', 'time-parameterized'];
  const { rows } = profile(path, { kind: 'route', queries }, { k, strategies });
  for (const i of [1, 2]) ratioRow(`best-first, against ${strategies[i]}`, rows[0].ms, rows[i].ms, 'ms');
  index.close();
};
