import type { Command } from 'commander';
import type { Feature } from 'geojson';
import { euclidean } from '../../index/geometry/euclidean.js';
import { geographic } from '../../index/geometry/geographic.js';
import type { IndexInfo, Point, RouteStrategy, Stretch } from '../../main.js';
import { distanceColumn, itemTable, labelsOf, type Answer } from './answer.js';
import { examples, neighborCountOption, wholeNumber } from './flags.js';
import { routeFrom } from './input.js';
import { addQueryFlags, runQuery, strategyOption, type QueryContext, type QueryFlags } from './query.js';

interface RouteFlags extends QueryFlags {
  k: number;
  strategy: RouteStrategy;
  samples?: number;
}

export function register(program: Command): void {
  const command = program
    .command('route')
    .description('find the nearest items at every point of a route')
    .argument('<index>', 'the index file')
    .argument('<route>', 'a GPX, GeoJSON or CSV file, or - for standard input')
    .addOption(neighborCountOption())
    .addOption(
      strategyOption<RouteStrategy>({
        'best-first': true,
        'depth-first': true,
        'time-parameterized': true,
        sampling: true,
      }),
    )
    .option('--samples <count>', 'how many points the sampling strategy looks from', wholeNumber(1));
  addQueryFlags(command)
    .addHelpText(
      'after',
      examples(
        'nearpage route stations.db trip.gpx',
        'nearpage route stations.db trip.geojson -k 3 --format geojson > stretches.geojson',
      ),
    )
    .action((path: string, file: string, flags: RouteFlags) =>
      runQuery(path, flags, (context) => ask(context, file, flags), [file]),
    );
}

async function ask(
  { index, info, within, options }: QueryContext,
  file: string,
  flags: RouteFlags,
): Promise<Answer> {
  const { k, strategy, samples } = flags;
  const route = await routeFrom(file, flags, info.metric);
  const stretches = index.nearestAlong(route, { ...options, k, within, strategy, samples });
  const [from, to] = [distanceColumn('from', info), distanceColumn('to', info)];
  return {
    values: stretches,
    table: () => ({
      names: [from.name, to.name, 'neighbours'],
      rows: stretches.map((stretch) => [
        from.show(stretch.from),
        to.show(stretch.to),
        labelsOf(stretch.neighbors),
      ]),
    }),
    sheet: () =>
      itemTable(
        info,
        ['from', 'to'],
        stretches.flatMap((stretch) =>
          stretch.neighbors.map((item) => ({ leading: [stretch.from, stretch.to], item })),
        ),
      ),
    features: () => linesOf(stretches, route, info),
  };
}

/** A line for each stretch, through those of the route's vertices that lie on it. */
function linesOf(stretches: Stretch[], route: Point[], info: IndexInfo): Feature[] {
  const metric = info.metric === 'geographic' ? geographic : euclidean(2);
  let next = 0;
  let travelled = 0;
  return stretches.map(({ from, to, start, end, neighbors }) => {
    const coordinates = [[...start]];
    for (; next < route.length - 1 && travelled < to; next++) {
      if (travelled > from) coordinates.push([...route[next]]);
      travelled += metric.distance(route[next], route[next + 1]);
    }
    coordinates.push([...end]);
    const properties = { from, to, label: labelsOf(neighbors), neighbors };
    return { type: 'Feature', geometry: { type: 'LineString', coordinates }, properties };
  });
}
