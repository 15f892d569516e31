import type { Command } from 'commander';
import { compareIds } from '../../index/settings.js';
import type { OrderBy } from '../../main.js';
import { featureOf } from '../formats/write/json.js';
import type { Table } from '../report/table.js';
import { itemTable } from './answer.js';
import type { Answer } from './answer.js';
import { UsageError } from './common/failure.js';
import { ellipsoidOption, examples, parsePoint, queryPointIn, wholeNumber } from './common/flags.js';
import { noticeUnordered, orderByOption } from './order-by.js';
import { addQueryFlags, runQuery } from './query.js';
import type { QueryContext, QueryFlags } from './query.js';

interface SearchFlags extends QueryFlags {
  at?: number[];
  limit?: number;
  orderBy?: OrderBy;
  ellipsoid?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('search')
    .description('list the items in a region, or those that contain a point, by id')
    .argument('<index>', 'the index file')
    .option('--at <x,y>', 'the point that the items must contain', parsePoint)
    .option(
      '--limit <count>',
      'stop at so many items, which without --order-by may be any of those in the region',
      wholeNumber(0),
    )
    .addOption(orderByOption('sort by the numbers of this field, and then by id'))
    .addOption(ellipsoidOption());
  addQueryFlags(command)
    .addHelpText(
      'after',
      examples(
        'nearpage search places.db --within -123,37,-122,38',
        'nearpage search places.db --within -123,37,-122,38 --order-by rating:desc --limit 10',
        'nearpage search countries.db --at 2.35,48.86',
        'nearpage search places.db --circle -122.42,37.77,25km --format csv',
        'nearpage search places.db --corridor trip.gpx --corridor-distance 2km --format geojson',
      ),
    )
    .action((path: string, flags: SearchFlags) => runQuery(path, flags, (context) => ask(context, flags)));
}

function ask({ index, info, within, traced }: QueryContext, flags: SearchFlags): Answer {
  const at = flags.at && queryPointIn(info, flags.at);
  const spot = at && [...at, ...at];
  const region = spot && within ? { anyOf: [spot, within] } : (spot ?? within);
  if (!region)
    throw new UsageError(
      'search needs a region: --within, --circle, --corridor or --around, or a point as --at',
    );
  const { limit, orderBy, ellipsoid } = flags;
  const asked = { limit, orderBy, ellipsoid, geometry: flags.format === 'geojson' };
  const items = traced((options) => index.search(region, { ...options, ...asked }));
  if (orderBy === undefined) items.sort((a, b) => compareIds(a.id, b.id));
  noticeUnordered(orderBy, items);
  const table = (): Table =>
    itemTable(
      info,
      [],
      items.map((item) => ({ leading: [], item })),
    );
  return {
    values: items,
    query: { kind: 'search', at, items },
    table,
    sheet: table,
    features: () => items.map((item) => featureOf(item)),
  };
}
