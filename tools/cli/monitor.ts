import { rmSync } from 'node:fs';
import { InvalidArgumentError, Option } from 'commander';
import type { Command } from 'commander';
import { readSettings } from '../../api/input/monitor-options.js';
import { Monitor } from '../../api/monitor.js';
import { MONITOR_STRATEGIES } from '../../api/types/monitor-options.js';
import { NearpageError } from '../../errors.js';
import type { IdKind, MonitorOptions, MonitorTarget } from '../../main.js';
import { UsageError } from './common/failure.js';
import { asUsage, examples, neighborCountOption, numbersIn, wholeNumber } from './common/flags.js';
import { chosenName } from './common/index-name.js';
import { sourceOf } from './common/input.js';
import { indexExists, withIndex } from './common/open-index.js';
import { notify } from './common/output.js';
import { Feed } from './monitor-feed.js';
import type { FeedFlags } from './monitor-feed.js';

interface MonitorFlags extends MonitorOptions<IdKind>, FeedFlags {
  index?: string;
  attach?: true;
  skipInvalid?: true;
}

const MAX_LINE_LENGTH = 1 << 24;

const LINE_FORMAT = `
Input, one JSON object a line:
  {"set": 7, "point": [3, 4]}            add or move object 7 ("id" works in place of "set")
  {"set": 7, "data": {"free": true}}     give it data; a line without "data" keeps what it had
  {"delete": 7}                          remove it
  {"watch": 1, "point": [0, 0], "k": 3}  add or move query 1; without "k" it keeps its k, or takes -k
  {"watch": 3, "object": 7}              a query that moves with object 7, and never reports it
  {"fence": 2, "region": [0, 0, 9, 9]}   add or replace a query for all objects in a region
  {"unwatch": 1}                         remove a query or a fence
  {"tick": true}                         apply the lines so far; the end of the input does too
  {"nearest": [0, 0], "k": 3}            ask once, about the objects as of the last tick
  {"search": [0, 0, 9, 9]}               the same for all objects in a region

A "watch" may also have "maxDistance", "within" (a region) and "where"; with none of them it keeps those
that it had. A "fence" may have "where", "dwell" (the milliseconds that an object must be inside before it
enters) and "crossings": true (its events then list who "crossed" it between two ticks). "nearest" and
"search" take the library's options. A region is a box, GeoJSON, {"center": [0, 0], "radius": 5} or any
other of the library's; "where" is as in {"kind": "van", "load": {"lt": 500}}.

Output, after each tick, a line for each query whose objects changed:
  {"tick":1,"query":1,"entered":[7],"left":[]}
and at once for each "nearest" or "search":
  {"tick":1,"search":[{"id":7,"point":[3,4]}]}

Ticks count from 1. A number or a string in place of true is printed instead. For --ttl and "dwell", a
number is the time in milliseconds, and a string such as "2030-01-31T12:00:00Z" is a time too. Any other
tick keeps the last time given, or takes the clock's if there was none.`;

/** Adds `nearpage monitor`. */
export function register(program: Command): void {
  program
    .command('monitor')
    .description('keep standing queries and fences over moving objects current, and print what changes')
    .argument('<file>', 'JSON Lines of moves, or - for standard input')
    .addOption(neighborCountOption())
    .addOption(
      new Option('--metric <name>', 'geographic is for longitude and latitude (default: euclidean)').choices([
        'euclidean',
        'geographic',
      ]),
    )
    .addOption(
      new Option('--strategy <name>', 'use a uniform grid, searched in this way')
        .choices(MONITOR_STRATEGIES)
        .default(MONITOR_STRATEGIES[0], `${MONITOR_STRATEGIES[0]}, if there is --cells`),
    )
    .option('--adaptive', 'on a uniform grid, compute every query afresh while many objects move')
    .option('--ttl <ms>', 'delete an object that has not been set for this many milliseconds', wholeNumber(1))
    .option('--index <file>', "start with an index's points, data, ids, bounds and metric")
    .option('--attach', 'commit each tick to that index, which is made if there is none')
    .addOption(
      new Option('--ids <kind>', 'what objects and queries are named by (default: number)').choices([
        'number',
        'string',
      ]),
    )
    .option(
      '--bounds <w,s,e,n>',
      'where to lay a uniform grid (default: it follows the objects)',
      parseBounds,
    )
    .option(
      '--cells <count>',
      'use a uniform grid with this many cells along its longer side',
      wholeNumber(1),
    )
    .option('--neighbors', "add each changed query's whole result, with distances")
    .option('--skip-invalid', 'report a bad line and go on')
    .option('--stats', 'print the counts of ticks and cells to standard error')
    .addHelpText('after', LINE_FORMAT)
    .addHelpText(
      'after',
      examples(
        'nearpage monitor moves.jsonl',
        'tail -f fleet.jsonl | nearpage monitor - --metric geographic -k 3',
        'nearpage monitor fleet.jsonl --ids string --metric geographic --index fleet.db --attach',
      ),
    )
    .action(run);
}

function parseBounds(text: string): number[] {
  const bounds = numbersIn(text);
  if (bounds?.length === 4) return bounds;
  throw new InvalidArgumentError('It must be four numbers, west,south,east,north, as in 0,0,100,100.');
}

async function run(path: string, flags: MonitorFlags, command: Command): Promise<void> {
  const { Monitor, open } = await import('../../main.js');
  const { adaptive, bounds, ids, index, metric, ttl } = flags;
  // Naming a strategy asks for the uniform grid, so the default must not be passed on.
  const strategy = command.getOptionValueSource('strategy') === 'default' ? undefined : flags.strategy;
  const cells = flags.cells ?? (strategy && 'auto');
  const options = { adaptive, bounds, cells, ids, metric, strategy, ttl } as MonitorOptions;
  if (index === undefined) {
    if (flags.attach) throw new UsageError('--attach needs --index');
    if (chosenName() !== undefined) throw new UsageError('--name needs --index');
    return follow(
      path,
      asUsage(() => new Monitor(options)),
      flags,
    );
  }
  const name = chosenName();
  const isNew = flags.attach && !(await indexExists(index));
  if (isNew) {
    asUsage(() => readSettings(options));
    open(index, { name, metric, ids }).close();
  }
  try {
    await followIndex(path, index, options, flags);
  } catch (error) {
    // An empty index would hold the next try to this one's ids and metric.
    if (isNew && (await withIndex(index, {}, ({ size }) => size === 0).catch(() => false))) {
      if (name === undefined) rmSync(index);
      else await withIndex(index, {}, (empty) => empty.drop());
    }
    throw error;
  }
}

async function followIndex(
  path: string,
  index: string,
  options: MonitorOptions,
  flags: MonitorFlags,
): Promise<void> {
  const { Monitor } = await import('../../main.js');
  await withIndex(index, { snapshot: !flags.attach }, (opened) => {
    const source = opened as unknown as MonitorTarget;
    asUsage(() => readSettings({ ...options, metric: opened.info().metric }));
    if (flags.attach) return follow(path, Monitor.attach(source, options), flags);
    const monitor = Monitor.from(source, { ...options, data: true });
    opened.close();
    return follow(path, monitor, flags);
  });
}

async function follow(path: string, monitor: Monitor, flags: MonitorFlags): Promise<void> {
  const { faultAt, readText } = await import('../formats/bytes/text.js');
  const { wholeLines } = await import('../formats/bytes/lines.js');
  const feed = new Feed(monitor, flags);
  const text = readText(sourceOf(path));
  let number = 0;
  const tooLong = (): Error => faultAt(text.name, number + 1, 'the line is longer than 16 MB');
  for await (const block of wholeLines(text, MAX_LINE_LENGTH, tooLong)) {
    for (const line of block.split('\n').slice(0, -1)) {
      number++;
      try {
        if (line.trim() !== '') feed.apply(line);
      } catch (error) {
        // A tick that fails to commit is no fault of its line, and must not be skipped.
        if (!(error instanceof NearpageError) || error.code !== 'INVALID_ARGUMENT') throw error;
        const fault = faultAt(text.name, number, error.message.replace("ids: 'string'", '--ids string'));
        if (!flags.skipInvalid) throw fault;
        notify(`skipped: ${fault.message}`);
      }
    }
  }
  feed.finish();
}
