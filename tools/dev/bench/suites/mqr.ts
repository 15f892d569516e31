/** The mqr-tree against the R*-tree. */
import { open } from '../../../../main.js';
import type { SpatialIndex, TreeName } from '../../../../main.js';
import { pairs, uniformPoints } from '../datasets.js';
import { figure, heading, mustAgree, perQuery, race, ratioRow, row } from '../harness.js';
import type { Suite } from '../harness.js';
import { idsOf, meanCost, meanFill, nearpageOf } from '../subjects.js';

const TREES: readonly TreeName[] = ['mqr', 'rtree'];

function compareTrees(indexes: readonly SpatialIndex[], queries: number[][]): void {
  const rivals = indexes.map((index) => (point: number[]) => index.nearest(point, { k: 10 }));
  const agrees = (point: number[]): boolean =>
    new Set(rivals.map((rival) => idsOf(rival(point)).join())).size === 1;
  mustAgree(queries.every(agrees), 'the two trees');
  const [mqr, rtree] = perQuery(queries, ...rivals);
  const [mqrPages, rtreePages] = indexes.map((index, i) => meanCost(index, queries, rivals[i]).pages);
  ratioRow('nearest, k = 10', mqr, rtree, 'µs');
  ratioRow('  pages accessed', mqrPages, rtreePages, 'pages');
  ratioRow('size', indexes[0].info().pages, indexes[1].info().pages, 'pages');
  row('fill of each', indexes.map((index) => `${figure(100 * meanFill(index))}%`).join(', '));
}

export const run: Suite = ({ scaled }) => {
  const points = uniformPoints(scaled(100_000), 1);
  const queries = pairs(uniformPoints(scaled(20_000), 2));
  const inserting = (list: number[][]) => (tree: TreeName) => {
    const index = open(':memory:', { tree });
    index.transaction(() => list.forEach((point, id) => index.insert({ id, point })));
    return index;
  };
  const ways: [name: string, build: (tree: TreeName) => SpatialIndex, rounds: number][] = [
    ['loaded', (tree) => nearpageOf(':memory:', points, { tree }), 7],
    ['inserted at random', inserting(pairs(points)), 3],
    ['inserted by x', inserting(pairs(points).sort((a, b) => a[0] - b[0])), 1],
  ];
  for (const [name, build, rounds] of ways) {
    heading(`Trees: ${name}`);
    const built: SpatialIndex[] = [];
    const [mqr, rtree] = race(
      TREES.map((tree, i) => () => (built[i] = build(tree))),
      rounds,
    );
    ratioRow('building', mqr, rtree, 'ms');
    compareTrees(built, queries);
  }
};
