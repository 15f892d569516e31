/** The work of `nearpage load`. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, isObject } from '../../../api/input/arguments.js';
import { checkRoom, readFields, settingsFrom } from '../../../api/input/open-options.js';
import { invalid } from '../../../errors.js';
import type { MergeCounts } from '../../../index/bulk/merge.js';
import { NearpageError, open } from '../../../main.js';
import type { AnyShape, ItemId, OpenOptions } from '../../../main.js';
import { MAX_FIELDS } from '../../../storage/header.js';
import { wholeId } from '../../formats/items/ids.js';
import { LayoutChanged, NUMBER_THE_ROWS } from '../../formats/items/item-maker.js';
import type { ItemOptions } from '../../formats/records/records.js';
import { printable } from '../../formats/wording/printable.js';
import { counted, countedItems, listOf } from '../../formats/wording/wording.js';
import { describeFields, indexingCommand, unusedFieldNotices } from '../common/fields.js';
import { titleOf } from '../common/index-name.js';
import { optionsToMatch } from '../common/input.js';
import { withIndex } from '../common/open-index.js';
import type { AnyIndex } from '../common/open-index.js';
import { notify, printLines, shellWord } from '../common/output.js';
import { createProgress } from '../common/progress.js';
import { inputOf } from './inputs.js';
import { mergeKindOf } from './job.js';
import type { LoadFlags, LoadJob } from './job.js';
import { placeNamedIndex, placeNewIndex, replaceIndex } from './publish.js';
import { Reader } from './reader.js';
import type { Fill, Outcome } from './reader.js';

/** Only `--upsert` and `--sync` have counts. */
type Update = Outcome & { counts?: MergeCounts };

const SAMPLED_ITEMS = 1000;

export async function runLoad(job: LoadJob): Promise<void> {
  const { path, files, flags, folder, exists } = job;
  const inputs = files.map((file) => inputOf(file, folder));
  const known = inputs.every(({ size }) => size !== undefined);
  const progress = await createProgress(
    known ? inputs.reduce((sum, { size = 0 }) => sum + size, 0) : undefined,
  );
  const reader = new Reader(inputs, flags, progress);
  const updating = exists && !flags.replace && statSync(path).size > 0;
  const outcome: Update = await (updating ? update(job, reader) : create(job, reader));
  const { loaded, skipped, items, notices, counts } = outcome;

  for (const notice of notices) notify(notice);
  if (skipped > 0) notify(`skipped ${counted(skipped, 'invalid row')}`);
  const what = countedItems(loaded, items.shape);
  const how = items.describe() + (flags.fields ? `; ${describeFields(flags.fields)}` : '');
  const title = titleOf(path);
  const done = counts
    ? `Updated ${title} from ${what} (${describeCounts(counts)})`
    : updating
      ? `Added ${what} to ${title}`
      : `Loaded ${what} into ${title}`;
  printLines([printable(`${done}: ${how}`)]);
}

function describeCounts(counts: MergeCounts): string {
  return (['added', 'changed', 'deleted', 'unchanged'] as const)
    .map((what) => counted(counts[what], what, what))
    .join(', ');
}

function idsNeededBy(flags: LoadFlags): string | undefined {
  const kind = mergeKindOf(flags);
  return kind && `--${kind}`;
}

function storedOptions({ tree, metric, shape, ids, pageSize }: LoadFlags): OpenOptions<AnyShape> {
  return { tree, metric, shape, ids, pageSize: pageSize && (Number(pageSize) as 4096 | 8192) };
}

/** With many dimensions or fields, a small page holds too few entries to be a node. */
function smallestPageSize(options: OpenOptions<AnyShape>): 4096 | 8192 {
  try {
    settingsFrom(options, options.fields?.length ?? 0);
    return 4096;
  } catch {
    // If something else is wrong, `open` says so.
    return 8192;
  }
}

/** The ids of a new index. Only a column that the user has named can make them strings unasked. */
function idsFor({ id, ids, text }: LoadFlags): ItemOptions['ids'] {
  if (ids !== undefined || typeof id !== 'string') return ids;
  return text?.some((name) => name.toLowerCase() === id.toLowerCase()) ? 'string' : 'auto';
}

/** Builds the index in the temporary folder, and puts it in place only when it is complete. */
async function create({ path, flags, folder, exists }: LoadJob, reader: Reader): Promise<Outcome> {
  let attempt = 0;
  let built = '';
  let idColumn: string | undefined;
  let hadRepeat = false;
  const fill: Fill = async ({ metric, crs, shape, dimensions, ids }, batches) => {
    built = join(folder, `${++attempt}.db`);
    const options = { ...storedOptions(flags), metric, crs, shape, dimensions, ids, fields: flags.fields };
    options.pageSize ??= smallestPageSize(options);
    const index = open<unknown, AnyShape, ItemId>(built, options);
    try {
      await index.loadFrom(batches, { memory: flags.memory });
      return unusedFieldNotices(index, flags.fields);
    } catch (error) {
      // A duplicate id is detected only once all the ids are sorted.
      if (mergeKindOf(flags) !== undefined) throw error;
      if (flags.id !== undefined || ids === 'string' || !isDuplicate(error))
        throw withAdvice(error, NUMBER_THE_ROWS);
      hadRepeat = true;
      throw new LayoutChanged(error.message, NUMBER_THE_ROWS, { id: false });
    } finally {
      index.close();
    }
  };
  const outcome = await reader.readInto(fill, {
    ids: idsFor(flags),
    idsNeededBy: idsNeededBy(flags),
    leastShape: 'point',
    onIdColumn: (flags.id ?? flags.ids) === undefined ? (name) => (idColumn = name) : undefined,
  });
  if (idColumn !== undefined && !hadRepeat)
    outcome.notices.push(
      `${describe(idColumn)} could give the ids in place of row numbers: say --id ${shellWord(idColumn)}`,
    );
  if (exists && flags.replace) outcome.notices.push(...(await droppedFieldNotices(path, flags)));
  if (flags.name !== undefined) await placeNamedIndex(built, path, flags.name, exists);
  else if (exists) await replaceIndex(built, path);
  else placeNewIndex(built, path);
  return outcome;
}

async function droppedFieldNotices(path: string, { fields: kept = [] }: LoadFlags): Promise<string[]> {
  const before = await withIndex(path, { readonly: true }, (index) => index.info().fields).catch(
    (error: unknown) => {
      // What is replaced may be too damaged to open.
      if (error instanceof NearpageError) return [];
      throw error;
    },
  );
  const dropped = before.filter((field) => !kept.includes(field));
  if (dropped.length === 0) return [];
  const all = [...new Set([...before, ...kept])];
  const remedy = `; to index ${dropped.length === 1 ? 'it' : 'them'} again, run: ${indexingCommand(path, all)}`;
  return [`--replace no longer indexes ${listOf(dropped)}${all.length > MAX_FIELDS ? '' : remedy}`];
}

/** `--append`, `--upsert` and `--sync`, each of which is one transaction on the index itself. */
function update({ path, flags }: LoadJob, reader: Reader): Promise<Update> {
  const kind = mergeKindOf(flags);
  let counts: MergeCounts | undefined;
  return withIndex(path, storedOptions(flags), async (index) => {
    const info = index.info();
    const fields = readFields([...new Set([...info.fields, ...(flags.fields ?? [])])]);
    checkRoom(info, fields.length);
    const fill: Fill = async ({ metric, dimensions }, batches) => {
      if (dimensions !== info.dimensions) {
        throw invalid(
          `${path} has ${info.dimensions} dimensions and the files have ${dimensions}; see --columns`,
        );
      }
      if (metric !== info.metric) {
        throw invalid(
          `${path} is ${info.metric} and the files look ${metric}; if they are not, say --metric ${info.metric}`,
        );
      }
      const [wanted, options] = [flags.fields && fields, { memory: flags.memory }];
      if (kind !== undefined)
        counts = await index.mergeFrom(kind === 'sync' ? notEmpty(batches) : batches, kind, wanted, options);
      else
        await index.loadWithFields(batches, wanted, options).catch((error: unknown) => {
          throw withAdvice(
            error,
            '--upsert to replace such items, or --sync to also delete those that the files lack',
          );
        });
      return unusedFieldNotices(index, flags.fields);
    };
    const mayNumber = kind === undefined && (info.ids === 'number' || flags.id === false);
    const outcome = await reader.readInto(fill, {
      targetCrs: optionsToMatch(info).targetCrs,
      shape: info.shape,
      shapeAdvice: `load all the files into a new index, without --${kind ?? 'append'}`,
      idsNeededBy: idsNeededBy(flags),
      ids: info.ids,
      codes: fieldsOfCodes(index),
      firstId: mayNumber ? await withIndex(path, { snapshot: true }, nextId) : 1,
    });
    return { ...outcome, counts };
  });
}

/** The fields in which a sample of the items has digits as text, and no number. New rows may lack the zero that showed it. */
function fieldsOfCodes(index: AnyIndex): string[] {
  const [codes, numbers] = [new Set<string>(), new Set<string>()];
  let seen = 0;
  for (const { data } of index.items({ data: true })) {
    for (const [name, value] of Object.entries(isObject(data) ? data : {})) {
      if (typeof value === 'number') numbers.add(name);
      else if (typeof value === 'string' && /^\d+$/.test(value)) codes.add(name);
    }
    if (++seen === SAMPLED_ITEMS) break;
  }
  return [...codes].filter((name) => !numbers.has(name));
}

/** Files without a row are more likely a failed export than a wish to delete everything. */
async function* notEmpty<T>(batches: AsyncIterable<T[]>): AsyncGenerator<T[]> {
  let count = 0;
  for await (const batch of batches) {
    count += batch.length;
    yield batch;
  }
  if (count === 0)
    throw invalid('the files hold no item, so --sync would delete them all; --replace does that');
}

/** The number after the highest id that is one. If none is left, numbering the rows fails as a duplicate would. */
function nextId(index: AnyIndex): number {
  let highest = 0;
  for (const { id } of index.items()) highest = Math.max(highest, wholeId(id) ?? 0);
  return Math.min(highest + 1, Number.MAX_SAFE_INTEGER);
}

function isDuplicate(error: unknown): error is NearpageError {
  return error instanceof NearpageError && error.code === 'DUPLICATE_ID';
}

function withAdvice(error: unknown, advice: string): unknown {
  return isDuplicate(error) ? new NearpageError(error.code, `${error.message}; say ${advice}`) : error;
}
