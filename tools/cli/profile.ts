import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { InvalidArgumentError, Option } from 'commander';
import type { Command } from 'commander';
import { invalid } from '../../errors.js';
import type { Condition } from '../../query/where/condition.js';
import { parseNumber, showCell } from '../formats/columns/cells.js';
import { csvLine } from '../formats/write/csv.js';
import { jsonArrayLines } from '../formats/write/json.js';
import type { AlongQuery, AnyWorkload, ProfileRow, WorkloadOptions } from '../profile/index.js';
import { WORKLOAD_KINDS } from '../profile/kinds.js';
import type { WorkloadKind } from '../profile/kinds.js';
import { linesOfRoute } from '../profile/space.js';
import { checkHtmlPath } from '../report/html-file.js';
import { UsageError } from './common/failure.js';
import { asUsage, examples, formatOption, neighborCountOption, wholeNumber } from './common/flags.js';
import { chosenName } from './common/index-name.js';
import {
  addFileFlags,
  checkInputUsedOnce,
  gapsOption,
  nameOfPath,
  routeFrom,
  sourceOf,
} from './common/input.js';
import { bufferPagesOf, parseBufferSize, withIndex } from './common/open-index.js';
import type { AnyIndex, BufferSize } from './common/open-index.js';
import { notify, printLines } from './common/output.js';
import { addRegionFlags, regionFilesOf, regionOf } from './common/region-flags.js';
import type { RegionFlags } from './common/region-flags.js';
import { whereOption } from './query.js';
import { unknownFieldNotices } from './where/notices.js';
import { whereAll } from './where/observed.js';

type GeneratorFlags = Omit<WorkloadOptions, 'within'>;

interface ProfileFlags extends RegionFlags, GeneratorFlags {
  workload: WorkloadKind;
  from?: string;
  k: number;
  where?: Condition[];
  data?: boolean;
  strategy?: string[];
  buffer?: BufferSize[];
  samples?: number;
  prefetch?: number;
  readMs: number;
  format: 'table' | 'json' | 'csv';
  html?: string;
}

/** The flags that shape generated queries, each with the workloads that read it, unless all do. */
const GENERATOR_FLAGS: Record<keyof GeneratorFlags, WorkloadKind[] | undefined> = {
  queries: undefined,
  seed: undefined,
  positions: undefined,
  selectivity: ['within'],
  length: ['route', 'along', 'clusters'],
  reach: ['along'],
  moves: ['follow'],
  speed: ['follow'],
  predictionError: ['follow'],
};

const WITHOUT_K: readonly WorkloadKind[] = ['along', 'clusters'];

const OWN_QUERIES = `
Your own queries (--from):
  A .jsonl file has a query a line: {"at": [x, y]} or {"route": [[x, y], …]}, with "k" and "within" if you like.
  For along it has "route" and "distance", and for clusters "within", and "zoom" or "cell".
  Any other file is read as a route: one query for route, follow and along, and one for each point for nearest
  and within. Along then takes its distance from --reach.`;

function listOf<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, ...text.split(',').map((part) => parse(part.trim()))];
}

function parseShare(text: string): number {
  const share = text.endsWith('%') ? parseNumber(text.slice(0, -1)) / 100 : parseNumber(text);
  if (share >= 0 && share <= 1) return share;
  throw new InvalidArgumentError('It must be a share from 0 to 1, as in 0.125 or 12.5%.');
}

function parseMilliseconds(text: string): number {
  const ms = parseNumber(text);
  if (ms >= 0 && ms < Infinity) return ms;
  throw new InvalidArgumentError('It must be a number of at least 0.');
}

export function register(program: Command): void {
  const command = program
    .command('profile')
    .description('measure what queries cost, with each strategy and size of buffer')
    .argument('<index>', 'the index file, which is only read')
    .addOption(
      new Option('--workload <kind>', 'the kind of query').choices(WORKLOAD_KINDS).default('nearest'),
    )
    .addOption(neighborCountOption())
    .addOption(whereOption())
    .option('--data', "fetch each result's data, and count the data pages")
    .option('--strategy <a,b,…>', 'the algorithms to compare (default: those that suit)', listOf(String))
    .option(
      '--buffer <a,b,…>',
      'sizes of buffer, each as pages, 10% or 64MB (default: 10%)',
      listOf(parseBufferSize),
    )
    .option('--samples <count>', 'for the sampling strategy, which is approximate', wholeNumber(1))
    .option('--prefetch <factor>', 'for the prefetch strategy', wholeNumber(1))
    .addOption(
      new Option('--from <file>', 'run your own queries').conflicts(
        Object.keys(GENERATOR_FLAGS).filter((name) => name !== 'reach'),
      ),
    )
    .optionsGroup("Generated queries (lengths are shares of the data's longest side):")
    .option(
      '--queries <count>',
      'how many queries, or trips (default: 200, and more for the advice)',
      wholeNumber(1),
    )
    .option('--seed <number>', 'the same seed gives the same queries (default: 1)', wholeNumber(0))
    .addOption(
      new Option('--positions <where>', 'where queries start (default: uniform)').choices([
        'uniform',
        'data',
      ]),
    )
    .option('--selectivity <share>', 'within: the items in each cube (default: 1%)', parseShare)
    .option('--length <share>', 'route, along, clusters: the length of each (default: 12.5%)', parseShare)
    .option('--reach <share>', 'along: how near to an item (default: 0.1%)', parseShare)
    .option('--moves <count>', 'follow: the positions of a trip (default: 100)', wholeNumber(1))
    .option('--speed <share>', 'follow: the length of a step (default: 0.0001)', parseShare)
    .option('--prediction-error <share>', 'follow: as a share of the step (default: 10%)', parseShare)
    .optionsGroup('Output:')
    .addOption(formatOption(['table', 'json', 'csv']))
    .option('--read-ms <ms>', 'what the modelled disk time charges for a read', parseMilliseconds, 10)
    .option('--html <file>', 'also write a report with charts');
  addRegionFlags(command.optionsGroup('One region for all queries:'));
  addFileFlags(command.optionsGroup('Reading a route:').addOption(gapsOption()))
    .addHelpText('after', OWN_QUERIES)
    .addHelpText(
      'after',
      examples(
        'nearpage profile places.db --workload route -k 5 --buffer 1%,10% --html report.html',
        'nearpage profile places.db --workload within --within nevada.geojson --positions data',
        'nearpage profile places.db --where kind=cafe --data --queries 5000',
        'nearpage profile places.db --workload follow --from drive.gpx --format json',
      ),
    )
    .action(run);
}

function generatorOptions(flags: ProfileFlags): WorkloadOptions {
  const given = Object.entries(GENERATOR_FLAGS).filter(([name]) => name in flags);
  for (const [name, kinds] of given) {
    const flag = name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
    if (kinds?.includes(flags.workload) === false)
      throw new UsageError(`--${flag} is for --workload ${kinds.join(', ')}`);
  }
  return Object.fromEntries(given.map(([name]) => [name, flags[name as keyof GeneratorFlags]]));
}

/** The distance that generated queries of `along` have. */
async function distanceOfReach(index: AnyIndex, reach: number | undefined): Promise<number | undefined> {
  if (index.size === 0) return undefined;
  const { createWorkload } = await import('../profile/index.js');
  const [query] = createWorkload(index, 'along', { queries: 1, reach }).queries;
  return (query as AlongQuery).distance;
}

async function ownQueries(file: string, flags: ProfileFlags, index: AnyIndex): Promise<object[]> {
  const { workload: kind, reach } = flags;
  if (/\.(?:jsonl|ndjson)(?:\.gz)?$/i.test(file)) {
    if (reach !== undefined)
      throw new UsageError('in a .jsonl file, give each query a "distance" in place of --reach');
    const { readQueries } = await import('../profile/own-queries.js');
    const queries = await readQueries(sourceOf(file), flags.encoding);
    if (queries.length === 0) throw invalid(`${nameOfPath(file)} holds no query`);
    return queries;
  }
  if (kind === 'clusters')
    throw new UsageError('--workload clusters takes its own queries from a .jsonl file');
  const lines = linesOfRoute(await routeFrom(file, flags, index.info()));
  if (kind === 'along') {
    const distance = await distanceOfReach(index, reach);
    return lines.map((route) => ({ route, distance }));
  }
  return kind === 'route' || kind === 'follow'
    ? lines.map((route) => ({ route }))
    : lines.flat().map((at) => ({ at }));
}

async function workloadOf(index: AnyIndex, flags: ProfileFlags): Promise<AnyWorkload> {
  const { createWorkload } = await import('../profile/index.js');
  const { workload: kind, from } = flags;
  const options = generatorOptions(flags);
  const within = await regionOf(flags, index, index.info());
  if (within && 'selectivity' in options)
    throw new UsageError('give --selectivity or a region, and not both');
  if (within && kind === 'along') throw new UsageError('--workload along takes no region');
  if (from === undefined && index.size === 0)
    throw invalid('the index is empty, so there is nothing to profile');
  if (from === undefined) return asUsage(() => createWorkload(index, kind, { ...options, within }));
  const queries = await ownQueries(from, flags, index);
  return { kind, queries: queries.map((query) => ({ ...(within && { within }), ...query })) } as AnyWorkload;
}

/** A row's lists and percentiles as columns of their own. Scripts may read the columns by position. */
function flattened({
  accessesByLevel,
  percentiles,
  advisedPages,
  approximate,
  ...means
}: ProfileRow): [string, unknown][] {
  return [
    ...Object.entries(means).filter(([name]) => name !== 'diskMs'),
    ...accessesByLevel.map((count, level): [string, unknown] => [`level${level}`, count]),
    ...Object.entries(percentiles).flatMap(([of, values]) =>
      Object.entries(values).map(([name, value]): [string, unknown] => [`${of}.${name}`, value]),
    ),
    ...Object.entries({ advisedPages, approximate }),
  ];
}

function sheetLines(rows: readonly ProfileRow[]): string[] {
  const cells = rows.map(flattened);
  const sheet = [cells[0].map(([name]) => name), ...cells.map((row) => row.map(([, value]) => value))];
  return sheet.map((row) => csvLine(row, showCell));
}

async function run(path: string, flags: ProfileFlags, command: Command): Promise<void> {
  const {
    workload: kind,
    k,
    strategy,
    buffer,
    samples,
    prefetch,
    readMs,
    format,
    html,
    where: conditions,
    data,
  } = flags;
  const hasK = !WITHOUT_K.includes(kind);
  if (!hasK && command.getOptionValueSource('k') === 'cli')
    throw new UsageError(`--workload ${kind} takes no -k`);
  checkInputUsedOnce([flags.from, ...regionFilesOf(flags)]);
  if (html !== undefined) asUsage(() => checkHtmlPath(html));
  // These load the engine, which `--help` should not wait for.
  const { profile } = await import('../profile/index.js');
  const { STRATEGIES } = await import('../profile/jobs.js');
  const { costTable, profileReport } = await import('../report/profile-report.js');
  const { BUFFER_COLUMNS, bufferAdvice, optimalNotes, timeColumns } =
    await import('../report/profile-wording.js');
  const { dataLines } = await import('../report/terminal.js');
  const { reportPage } = await import('../report/page.js');
  if (strategy?.some((name) => !STRATEGIES[kind].includes(name)))
    throw new UsageError(`the strategies of --workload ${kind} are ${STRATEGIES[kind].join(', ')}`);

  await withIndex(path, { snapshot: true }, async (index) => {
    const workload = await workloadOf(index, flags);
    const info = index.info();
    const bufferPages = buffer?.map((size) => bufferPagesOf(size, info));
    const test = conditions && whereAll(conditions);
    const conditional = test !== undefined;
    const result = profile(path, workload, {
      name: chosenName(),
      k,
      strategies: strategy,
      bufferPages,
      samples,
      prefetch,
      readMs,
      data,
      where: test?.where,
    });
    const unit = kind === 'follow' ? 'move' : 'query';
    if (html !== undefined) {
      const title = `${basename(path)}: ${kind} queries${hasK ? `, k = ${k}` : ''}`;
      writeFileSync(html, reportPage(profileReport(index, result, { title, unit, readMs, conditional })));
    }
    if (format === 'json') printLines(jsonArrayLines(result.rows));
    else if (format === 'csv') printLines(sheetLines(result.rows));
    else {
      const legend = `Means for one ${unit}, of ${result.queries}. ${timeColumns(readMs)} p50 and p99 are of pages.`;
      const notes = [legend, BUFFER_COLUMNS, ...optimalNotes(result, conditional)];
      printLines([
        ...(await dataLines(costTable(result))),
        '',
        ...notes,
        bufferAdvice(result.traces[0], info),
      ]);
    }
    for (const notice of test ? unknownFieldNotices(test) : []) notify(notice);
    if (html !== undefined) notify(`wrote ${html}`);
  });
}
