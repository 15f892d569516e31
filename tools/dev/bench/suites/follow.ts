/** A moving query point: the time of each strategy, at each speed. `npm run papers` counts the pages. */
import type { FollowOptions } from '../../../../main.js';
import { createWorkload } from '../../../profile/index.js';
import type { RouteQuery } from '../../../profile/index.js';
import { uniformPoints } from '../datasets.js';
import { figure, heading, mustAgree, raceWarm, row } from '../harness.js';
import type { Suite } from '../harness.js';
import { nearpageOf } from '../subjects.js';

const PAPER: Record<string, FollowOptions> = {
  static: { strategy: 'static' },
  'fixed-bound': { strategy: 'fixed-bound' },
  lazy: { strategy: 'lazy' },
  prefetch: { strategy: 'prefetch' },
  'dual-buffer': { strategy: 'dual-buffer' },
};
const MOVES = 1000;

const METHODS: Record<string, FollowOptions> = { adaptive: {}, ...PAPER };

export const run: Suite = ({ scaled }) => {
  const index = nearpageOf(':memory:', uniformPoints(scaled(100_000), 1));
  for (const speed of [0.0001, 0.001, 0.01]) {
    heading(`Follow: steps of ${speed}`);
    const options = { queries: scaled(5), moves: MOVES, speed, predictionError: 0 };
    const trips = createWorkload(index, 'follow', options).queries as readonly RouteQuery[];
    const rivals = Object.values(METHODS).map(
      (method) => () =>
        trips.flatMap(({ route, predicted }) => {
          const follower = index.follow({ k: 10, ...method });
          return route.map((at, i) =>
            follower.moveTo(at, { next: predicted?.[i] }).reduce((sum, { id }) => sum + id, 0),
          );
        }),
    );
    mustAgree(new Set(rivals.map((rival) => rival().join())).size === 1, `speed ${speed}`);
    const times = raceWarm(rivals, 3);
    const moves = trips.length * MOVES;
    Object.keys(METHODS).forEach((name, i) => row(name, `${figure((1000 * times[i]) / moves)} µs`));
  }
};
