import type { Command } from 'commander';
import { featureOf } from '../formats/write-json.js';
import { itemTable, type Answer } from './answer.js';
import { UsageError } from './failure.js';
import { examples } from './flags.js';
import { addQueryFlags, runQuery, type QueryContext, type QueryFlags } from './query.js';
import type { Table } from './table.js';

export function register(program: Command): void {
  const command = program
    .command('search')
    .description('list the items in a region, by id')
    .argument('<index>', 'the index file');
  addQueryFlags(command)
    .addHelpText(
      'after',
      examples(
        'nearpage search places.db --within -123,37,-122,38',
        'nearpage search places.db --circle -122.42,37.77,25km --format csv',
        'nearpage search places.db --corridor trip.gpx --corridor-distance 2km --format geojson',
      ),
    )
    .action((path: string, flags: QueryFlags) => runQuery(path, flags, ask));
}

function ask({ index, info, within, options, traced }: QueryContext): Answer {
  if (!within) throw new UsageError('search needs a region: --within, --circle or --corridor');
  const items = traced(() => index.search(within, options)).sort((a, b) => a.id - b.id);
  const table = (): Table =>
    itemTable(
      info,
      [],
      items.map((item) => ({ leading: [], item })),
    );
  return {
    values: items,
    query: { kind: 'search', items },
    table,
    sheet: table,
    features: () => items.map((item) => featureOf(item)),
  };
}
