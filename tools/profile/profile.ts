/** Runs a workload with each strategy and buffer size. */
import { isDeepStrictEqual } from 'node:util';
import { checkChoice, checkDistance, checkOptions, checkWhole } from '../../api/input/arguments.js';
import { invalid } from '../../errors.js';
import { metricOf } from '../../geometry/metric/metric-of.js';
import { open } from '../../main.js';
import type { AnyShape, ItemId, OpenOptions, SqliteDatabase } from '../../main.js';
import { STRATEGIES, hasCondition, isApproximate, jobsOf, usualStrategies } from './jobs.js';
import type { Job } from './jobs.js';
import { missCurve } from './miss-curve.js';
import type { MissCurve } from './miss-curve.js';
import { optimalPages } from './optimal.js';
import type { ProfileOptions, Tuning } from './options.js';
import { Outline } from './outline.js';
import type { Percentiles, Profile, ProfileRow, StrategyTrace } from './results.js';
import type { AnyIndex } from './space.js';
import { timeInTurns } from './timing.js';
import { MAX_POSITIONS, createWorkload } from './workload.js';
import type { AnyWorkload, Workload } from './workload.js';

/** What Tao, Papadias and Shen charge for a read from disk. */
export const READ_MS = 10;
const OPTION_NAMES = [
  'name',
  'k',
  'strategies',
  'bufferPages',
  'readMs',
  'samples',
  'prefetch',
  'childOrder',
  'where',
  'filter',
  'data',
];

const COUNTS = ['nodeAccesses', 'pageAccesses', 'pageReads', 'dataAccesses', 'dataReads'] as const;

/** What each call cost, and all the pages in order. */
type Measurements = Record<(typeof COUNTS)[number] | 'pages', number[]>;

function withReaders<T>(
  path: string | SqliteDatabase,
  options: Pick<OpenOptions, 'name' | 'bufferPages'>,
  count: number,
  work: (...indexes: AnyIndex<ItemId>[]) => T,
): T {
  const indexes: AnyIndex<ItemId>[] = [];
  try {
    while (indexes.length < count)
      indexes.push(open<unknown, AnyShape, ItemId>(path, { ...options, readonly: true }));
    return work(...indexes);
  } finally {
    for (const index of indexes) index.close();
  }
}

function measure(
  index: AnyIndex<ItemId>,
  jobs: readonly Job[],
  strategy: string,
  tuning: Tuning,
): Measurements {
  const run: Measurements = {
    nodeAccesses: [],
    pageAccesses: [],
    pageReads: [],
    dataAccesses: [],
    dataReads: [],
    pages: [],
  };
  for (const job of jobs) {
    for (const call of job.calls(index, strategy, tuning)) {
      const { pages, stats } = index.trace(call);
      for (const name of COUNTS) run[name].push(stats[name]);
      for (const page of pages) run.pages.push(page);
    }
  }
  return run;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** By nearest rank, so that each is the cost of a real query. */
export function percentilesOf(values: readonly number[]): Percentiles {
  const sorted = Float64Array.from(values).sort();
  const at = (percent: number): number => sorted[Math.ceil((percent * sorted.length) / 100) - 1];
  return { p50: at(50), p90: at(90), p99: at(99), max: at(100) };
}

function traceOf(strategy: string, { pages }: Measurements): StrategyTrace {
  const accessesByPage = new Map<number, number>();
  for (const page of pages) accessesByPage.set(page, (accessesByPage.get(page) ?? 0) + 1);
  return { strategy, curve: missCurve(pages), accessesByPage };
}

/** Doubles a run with further queries, until its trace can advise a buffer or it has a million positions. */
function lengthen(
  index: AnyIndex<ItemId>,
  { kind, queries, more }: AnyWorkload,
  { strategy, curve }: StrategyTrace,
  first: Measurements,
  options: ProfileOptions,
): MissCurve {
  let { pages } = first;
  if (more === undefined || pages.length === 0 || curve.advisedPages !== null) return curve;
  // A copy of a workload keeps `more` when its queries are edited, and the advice would then be for other traffic.
  if (!isDeepStrictEqual(createWorkload(index, kind, more).queries, queries)) return curve;
  const calls = first.pageAccesses.length;
  for (let times = 1; curve.advisedPages === null && 2 * times * calls <= MAX_POSITIONS; times *= 2) {
    const further = createWorkload(index, kind, {
      ...more,
      queries: times * queries.length,
      seed: ((more.seed ?? 1) % 2 ** 32) + times,
    });
    pages = pages.concat(measure(index, jobsOf(index, further, options), strategy, options).pages);
    curve = missCurve(pages);
  }
  return curve;
}

function accessesByLevel(outline: Outline, { accessesByPage }: StrategyTrace): number[] {
  const counts = new Array<number>(outline.levels).fill(0);
  for (const [page, { level }] of outline.pages) counts[level] += accessesByPage.get(page) ?? 0;
  return counts;
}

function totalOptimal(index: AnyIndex<ItemId>, outline: Outline, jobs: readonly Job[]): number {
  const info = index.info();
  const metric = metricOf(info);
  return jobs.reduce((total, job) => {
    const proof = job.proof(index);
    return proof ? total + optimalPages(outline, metric, proof, info.shape) : total;
  }, 0);
}

function checkList<T>(value: readonly T[], name: string, check: (each: unknown) => T): T[] {
  if (!Array.isArray(value) || value.length === 0) throw invalid(`${name} must be a list that is not empty`);
  return value.map(check);
}

/**
 * Measures a workload on the index that `open` finds at `source`, with each strategy and each size of buffer. It opens it
 * read-only, once for each run, so nothing should write to it meanwhile.
 */
export function profile(
  source: string | SqliteDatabase,
  anyWorkload: AnyWorkload,
  options?: ProfileOptions,
): Profile;
/** The same, for a path and a `Workload`. It comes last, since `Parameters` sees only the last signature. */
export function profile(path: string, workload: Workload, options?: ProfileOptions): Profile;
export function profile(
  path: string | SqliteDatabase,
  workload: AnyWorkload,
  options: ProfileOptions = {},
): Profile {
  checkOptions(options, OPTION_NAMES);
  const readMs = checkDistance(options.readMs ?? READ_MS, 'readMs');
  const { name, data } = options;
  const { readsRecords, jobs, strategies, buffers, outline, optimal } = withReaders(
    path,
    { name },
    1,
    (index) => {
      const info = index.info();
      const jobs = jobsOf(index, workload, options);
      const strategies = checkList(
        options.strategies ?? usualStrategies(workload, info),
        'strategies',
        (name) => checkChoice(name, 'strategy', STRATEGIES[workload.kind]),
      );
      const tenth = Math.max(Math.round(info.pages / 10), 1);
      const buffers = checkList(options.bufferPages ?? [tenth], 'bufferPages', (size) =>
        checkWhole(size, 'bufferPages', 1),
      );
      const outline = new Outline(index);
      const readsRecords =
        data === true || hasCondition(options) || info.ids === 'string' || info.shape === 'geometry';
      return {
        readsRecords,
        jobs,
        strategies,
        buffers,
        outline,
        optimal: totalOptimal(index, outline, jobs),
      };
    },
  );
  const estimates = jobs.flatMap(({ estimate }) => estimate ?? []);

  const diskMsOf = (run: Measurements): number => readMs * (mean(run.pageReads) + mean(run.dataReads));
  const rowOf = (
    run: Measurements,
    times: number[],
    trace: StrategyTrace,
    bufferPages: number,
  ): ProfileRow => ({
    strategy: trace.strategy,
    bufferPages,
    nodeAccesses: mean(run.nodeAccesses),
    pageAccesses: mean(run.pageAccesses),
    pageReads: mean(run.pageReads),
    optimal: optimal / run.pageAccesses.length,
    ms: mean(times),
    totalMs: mean(times) + diskMsOf(run),
    ...(estimates.length === jobs.length && { estimate: mean(estimates) }),
    ...(workload.kind === 'follow' && { searches: mean(run.pageAccesses.map(Math.sign)) }),
    ...(readsRecords && { dataAccesses: mean(run.dataAccesses), dataReads: mean(run.dataReads) }),
    accessesByLevel: accessesByLevel(outline, trace).map((count) => count / run.pageAccesses.length),
    flattensAt: trace.curve.flattensAt,
    percentiles: {
      pageAccesses: percentilesOf(run.pageAccesses),
      pageReads: percentilesOf(run.pageReads),
      ms: percentilesOf(times),
    },
    advisedPages: (trace.steadyCurve ?? trace.curve).advisedPages,
    approximate: isApproximate(trace.strategy),
    diskMs: diskMsOf(run),
  });

  const traces: StrategyTrace[] = [];
  let queries = 0;
  const rowsByBuffer = buffers.map((bufferPages) =>
    withReaders(path, { name, bufferPages }, strategies.length, (...indexes) => {
      const runners = strategies.map((strategy, i) => ({ index: indexes[i], strategy }));
      const runs = runners.map(({ index, strategy }) => measure(index, jobs, strategy, options));
      const times = timeInTurns(runners, jobs, options);
      if (traces.length === 0) {
        queries = runs[0].pageAccesses.length;
        traces.push(...runs.map((run, i) => traceOf(strategies[i], run)));
        traces[0].steadyCurve = lengthen(indexes[0], workload, traces[0], runs[0], options);
      }
      return runs.map((run, i) => rowOf(run, times[i], traces[i], bufferPages));
    }),
  );
  return { queries, rows: strategies.flatMap((_, i) => rowsByBuffer.map((rows) => rows[i])), traces };
}
