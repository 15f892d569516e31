/** The file of a join, as batches of rows with their query points. */
import { statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { invalid } from '../../../errors.js';
import { peekRecords } from '../../formats/bytes/peek.js';
import { openFile } from '../../formats/readers/open-file.js';
import type { OpenFile } from '../../formats/readers/open-file.js';
import type { FileRecord, RecordOptions } from '../../formats/records/records.js';
import { printableJson } from '../../formats/wording/printable.js';
import { counted, listOf } from '../../formats/wording/wording.js';
import type { ItemSpace } from '../../formats/write/json.js';
import { STANDARD_INPUT, fileOptionsOf, optionsToMatch, sourceOf } from '../common/input.js';
import { inputOf } from '../load/inputs.js';
import { rowBatches } from './batches.js';
import type { JoinFlags, RowListener, Rows } from './job.js';
import { RowLocator } from './row-locator.js';
import { NO_TEXT, fieldsMaker, recordWriter, tableWriter } from './row-text.js';
import type { RowWriter } from './row-text.js';
import { summandReader } from './summands.js';

/** The size of a file that can be read twice, as a pipe cannot. */
export function sizeOfFile(path: string): number | undefined {
  const stats = path === STANDARD_INPUT ? undefined : statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() ? stats.size : undefined;
}

export async function openRows(
  path: string,
  flags: JoinFlags,
  space: ItemSpace,
  { onProgress, onNotice }: RowListener,
): Promise<Rows> {
  const { metric, dimensions } = space;
  const { format } = flags;
  const style = { format, metric };
  const options: RecordOptions = {
    ...fileOptionsOf(flags),
    ...optionsToMatch(space),
    leastShape: 'point',
    cells: true,
  };
  const isFile = sizeOfFile(path) !== undefined;
  const source = isFile ? inputOf(path, tmpdir()).read(onProgress) : sourceOf(path);
  const file = await openFile(source, { ...options, onNotice });
  const { records, text } = file;

  async function chooseWriter(): Promise<[RowWriter, AsyncIterable<FileRecord[]>]> {
    if (flags.perItem) return [NO_TEXT, records.batches];
    if (records.header) return [tableWriter(records.header, style), records.batches];
    const fieldsOf = fieldsMaker(records, style);
    if (format === 'jsonl')
      return [{ names: [], textOf: (record) => printableJson(fieldsOf(record)) }, records.batches];
    // Any record may bring a new field, and the header must name them all. Of a pipe, only the start can be known.
    const [sample, all] = await peekRecords(records.batches);
    const names = new Set<string>();
    for await (const batch of isFile ? (await openFile(path, options)).records.batches : [sample])
      for (const record of batch) for (const name in fieldsOf(record)) names.add(name);
    return [recordWriter(fieldsOf, names, style), all];
  }

  try {
    checkFits(file, dimensions);
    if (records.metric === 'geographic' && metric === 'euclidean')
      onNotice(
        `${text.name} has longitudes and latitudes, and the index is euclidean: they are taken as its x and y`,
      );
    const [writer, all] = await chooseWriter();
    const locator = new RowLocator(text.name, space, { ...flags, onNotice });
    const summands = summandReader(text.name, flags.sum, onNotice, records.header);
    return {
      names: writer.names,
      isAllWrong: () => locator.isAllWrong,
      async *batches(size) {
        yield* rowBatches(all, size, { writer, locator, summands });
        if (writer.leftOut?.size)
          onNotice(
            `${text.name}: left out ${listOf([...writer.leftOut])}, which the first rows lack; to keep every field, join a file and not a pipe, or say --format jsonl`,
          );
      },
      close: () => file.close(),
    };
  } catch (error) {
    await file.close();
    throw error;
  }
}

function checkFits({ records, text }: OpenFile, dimensions: number): void {
  if (records.dimensions === dimensions) return;
  throw invalid(
    `${text.name} has ${counted(records.dimensions, 'dimension')}, and the index has ${dimensions}; name ${counted(dimensions, 'column')} with --columns`,
  );
}
