/** A join, from opening the index and the file to the last notice. */
import { statSync } from 'node:fs';
import { describe, isObject } from '../../../api/input/arguments.js';
import { invalid } from '../../../errors.js';
import { UsageError } from '../common/failure.js';
import { checkFormatFits, distanceIn } from '../common/flags.js';
import { titleOf } from '../common/index-name.js';
import { checkInputUsedOnce, nameOfPath } from '../common/input.js';
import { withIndex } from '../common/open-index.js';
import type { AnyIndex } from '../common/open-index.js';
import { notify } from '../common/output.js';
import { createProgress } from '../common/progress.js';
import { regionFilesOf, regionOf } from '../common/region-flags.js';
import { checkUnitsOfFile } from '../common/region-units.js';
import { unknownFieldNotices } from '../where/notices.js';
import { createCatalog } from './catalog.js';
import { itemTotals } from './item-totals.js';
import type { JoinFlags, JoinJob, JoinOutput, JoinRunner, RowListener } from './job.js';
import { createJoiner } from './joiner.js';
import type { Joiner } from './joiner.js';
import { matchColumns, scanFields } from './match-text.js';
import { MAX_BATCHED_K } from './matches.js';
import { ownRows } from './own-rows.js';
import { rowOutput } from './row-output.js';
import { openRows, sizeOfFile } from './rows.js';

export const MATCHES_PER_BATCH = 1 << 13;
const MAX_THREADS = 64;
/** The scan for the header reads all the items anyway. Those of an index up to this size are kept, and not read again. */
const MAX_KEPT_BYTES = 32 * 2 ** 20;

/** Without a file, the index is joined with itself. */
export async function runJoin(
  path: string,
  file: string | undefined,
  flags: JoinFlags,
  worker: URL,
): Promise<void> {
  checkFlags(file, flags);
  // A list of all the items must hold still until the end.
  const opening = file === undefined || flags.perItem ? { snapshot: true } : { readonly: true };
  await withIndex(path, opening, async (index) => {
    const info = index.info();
    checkFormatFits(flags.format, info);
    const job = await jobOf(path, index, flags, file === undefined);
    const name = file === undefined ? titleOf(path) : nameOfPath(file);
    const keeps = (flags.threads === 1 || job.isSelfJoin) && statSync(path).size <= MAX_KEPT_BYTES;
    const catalog = createCatalog(index, keeps);
    // On one terminal, the bar and the rows would overwrite each other. Totals come only at the end.
    const total = file === undefined ? index.size : sizeOfFile(file);
    const progress = process.stdout.isTTY && !flags.perItem ? undefined : await createProgress(total, 'row');
    let done = 0;
    const listener: RowListener = {
      onProgress: (amount) => (done += amount),
      onNotice(message) {
        progress?.clear();
        notify(message);
      },
    };
    const rows =
      file === undefined
        ? ownRows(index, catalog, job, flags, listener)
        : await openRows(file, flags, info, listener);
    let runner: JoinRunner | undefined;
    try {
      if (job.format !== 'jsonl' && !job.perItem)
        job.columns = matchColumns(rows.names, (job.fields ??= scanFields(catalog.all())));
      const output = job.perItem
        ? itemTotals(catalog, info, job, flags.sum)
        : rowOutput(rows.names, job, info);
      runner =
        flags.threads === 1
          ? ownRunner(createJoiner(index, job, catalog), output)
          : (await import('./threads.js')).threadRunner(worker, job, flags.threads, output);
      let count = 0;
      for await (const batch of rows.batches(batchSize(job, index.size))) {
        if (count === 0 && batch.coordinates.length > 0)
          checkUnitsOfFile(name, [[...batch.coordinates.subarray(0, 2)]], info);
        await runner.add(batch);
        progress?.show(done, (count += batch.texts.length), 'joining');
      }
      const unknownFields = await runner.finish();
      progress?.clear();
      output.finish();
      unknownFieldNotices({ unknownFields: () => unknownFields }).forEach(notify);
      if (rows.isAllWrong()) throw invalid(`no row of ${name} has a valid location`);
    } finally {
      progress?.clear();
      await runner?.close();
      await rows.close();
    }
  });
}

function checkFlags(file: string | undefined, flags: JoinFlags): void {
  if (flags.threads > MAX_THREADS) throw new UsageError(`--threads can be at most ${MAX_THREADS}`);
  if (flags.pairs && file !== undefined)
    throw new UsageError("--pairs is for the index's own items, so give no file; with a file, say -k all");
  if (flags.pairs && !flags.maxDistance) throw new UsageError('--pairs needs --max-distance');
  if (flags.sum && !flags.perItem) throw new UsageError('--sum needs --per-item');
  checkInputUsedOnce([file, ...regionFilesOf(flags)]);
}

async function jobOf(path: string, index: AnyIndex, flags: JoinFlags, isSelfJoin: boolean): Promise<JoinJob> {
  const { ellipsoid, containing, intersecting, pairs, perItem, where, format, matchFields: fields } = flags;
  const k = pairs ? Infinity : flags.k;
  const info = index.info();
  // An index that cannot be measured so is refused before anything is printed.
  if (ellipsoid) index.nearestMany(new Float64Array(0), { ellipsoid });
  if (containing && info.shape === 'point')
    notify(`${path} holds points, so --containing matches only those at exactly a row's coordinates`);
  for (const field of missingFields(index, fields))
    notify(`--match-fields: none of the first items has a field ${describe(field)}`);
  const maxDistance = flags.maxDistance && distanceIn(info.metric, flags.maxDistance);
  // But for --crs, the flags that say how to read a file are meant for the rows, and not for the files of regions.
  const { within, circle, corridor, corridorDistance, antimeridian, gaps, crs, regionLayer: layer } = flags;
  const { around, aroundDistance } = flags;
  const region = await regionOf(
    { within, circle, corridor, corridorDistance, around, aroundDistance, antimeridian, gaps, crs, layer },
    index,
    info,
  ).catch((error: unknown) => {
    if (error instanceof Error) error.message = error.message.replaceAll('--layer', '--region-layer');
    throw error;
  });
  return {
    path,
    k,
    ellipsoid,
    containing,
    intersecting,
    pairs,
    perItem,
    isSelfJoin,
    where,
    format,
    fields,
    maxDistance,
    within: region,
  };
}

/** Those that are probably misspelt, judging by a sample of the items. */
function missingFields(index: AnyIndex, fields: readonly string[] = []): string[] {
  let missing = [...fields];
  let left = 10_000;
  for (const { data } of index.items({ data: true })) {
    missing = missing.filter((field) => !(isObject(data) && Object.hasOwn(data, field)));
    if (missing.length === 0 || --left === 0) break;
  }
  return missing;
}

/** The more matches a row may have, the fewer rows make a batch. */
function batchSize({ k, maxDistance }: JoinJob, items: number): number {
  const likely = Math.min(k, items, maxDistance === undefined ? Infinity : MAX_BATCHED_K);
  return Math.ceil(MATCHES_PER_BATCH / Math.max(1, likely));
}

function ownRunner(joiner: Joiner, output: JoinOutput): JoinRunner {
  return {
    add: (batch) => output.add(joiner.join(batch), batch),
    finish: () => joiner.unknownFields(),
    close() {},
  };
}
