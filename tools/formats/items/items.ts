/** Files as a stream of items. */
import { checkChoice, checkFunction, checkId, describe } from '../../../api/input/arguments.js';
import type { GeometryItem, Item } from '../../../api/types/values.js';
import { invalid } from '../../../errors.js';
import type { MetricName } from '../../../geometry/metric/name.js';
import type { AnyShape, IdKind, ItemId, Shape } from '../../../index/settings.js';
import { peekRecords } from '../bytes/peek.js';
import type { Source } from '../bytes/source.js';
import { PLANE } from '../projection/crs.js';
import { crsToStore } from '../projection/plan.js';
import { checkFileOptions, openFile } from '../readers/open-file.js';
import type { OpenFile } from '../readers/open-file.js';
import { Flaw } from '../records/records.js';
import type {
  FileRecord,
  GeometryReadOptions,
  ItemOptions,
  Location,
  ReadOptions,
} from '../records/records.js';
import { degreesNotice } from './degrees-notice.js';
import { IdCandidates, wholeId } from './ids.js';
import { ItemMaker, LayoutChanged } from './item-maker.js';
import type { AnyItemInput, ItemLayout } from './item-maker.js';
import { shapeOf } from './places.js';

/** The items of some files, to be read once. It says which options their index needs. */
export interface ItemStream<Id extends ItemId = number> extends AsyncIterable<Item<unknown, Shape, Id>> {
  /** What the coordinates mean. */
  readonly metric: MetricName;
  /** The coordinate system of euclidean items, if it is known. It is that of the first file, or `targetCrs`. */
  readonly crs?: string;
  /** Whether the items have a `point` or a `box`. */
  readonly shape: Shape;
  /** The numbers in a point. */
  readonly dimensions: number;
  /** The same items many at a time, which `loadFrom` takes faster. */
  batches(): AsyncIterable<Item<unknown, Shape, Id>[]>;
  /** One line on what was understood so far: format, columns, metric and ids. */
  describe(): string;
  /** Lets go of the files. Reading to the end, or leaving the loop, does so too. */
  close(): Promise<void>;
}

/** As `ItemStream`, with items that have their `geometry`. */
export interface GeometryStream<Id extends ItemId = number>
  extends
    AsyncIterable<GeometryItem<unknown, Id>>,
    Pick<ItemStream, 'metric' | 'dimensions' | 'describe' | 'close'> {
  /** As `ItemStream`'s. */
  readonly crs?: string;
  /** The shape that their index needs. */
  readonly shape: 'geometry';
  /** The same items many at a time, which `loadFrom` takes faster. */
  batches(): AsyncIterable<GeometryItem<unknown, Id>[]>;
}

/** As `ItemStream`, for a reader that learns the shape and the kind of ids from the files. */
export interface AnyItemStream
  extends
    AsyncIterable<AnyItemInput>,
    Omit<ItemLayout, 'ownIds'>,
    Pick<ItemStream, 'crs' | 'describe' | 'close'> {
  batches(): AsyncIterable<AnyItemInput[]>;
}

/** Starts to read files as geometries with string ids. */
export function readItems(
  sources: Source | readonly Source[],
  options: GeometryReadOptions & { ids: 'string' },
): Promise<GeometryStream<string>>;
/** Starts to read files as geometries with ids of this kind. */
export function readItems(
  sources: Source | readonly Source[],
  options: GeometryReadOptions & { ids: IdKind },
): Promise<GeometryStream<ItemId>>;
/** Starts to read files as items with their whole geometry. */
export function readItems(
  sources: Source | readonly Source[],
  options: GeometryReadOptions,
): Promise<GeometryStream>;
/** Starts to read files as items with string ids: the text of the column `id`, or of the one that the option names. */
export function readItems(
  sources: Source | readonly Source[],
  options: ReadOptions & { ids: 'string' },
): Promise<ItemStream<string>>;
/** Starts to read files as items with ids of this kind, such as that of an open index. */
export function readItems(
  sources: Source | readonly Source[],
  options: ReadOptions & { ids: IdKind },
): Promise<ItemStream<ItemId>>;
/**
 * Starts to read CSV, TSV, whitespace tables, GeoJSON, JSON, JSON Lines, GPX, KML, Shapefile, GeoPackage,
 * FlatGeobuf, Parquet or xlsx, as they are, gzipped or in a zip.
 *
 * The first records decide the metric, the shape and the ids. If a later one contradicts them, such as a
 * polygon after thousands of points, reading fails with an error that names the option to give.
 */
export function readItems(sources: Source | readonly Source[], options?: ReadOptions): Promise<ItemStream>;
export async function readItems(
  sources: Source | readonly Source[],
  options: ItemOptions = {},
): Promise<ItemStream<ItemId> | GeometryStream<ItemId> | AnyItemStream> {
  checkReadOptions(options);
  return openItems(Array.isArray(sources) ? sources : [sources as Source], options);
}

/** `readItems`, with options that are trusted. */
export async function openItems(list: readonly Source[], options: ItemOptions): Promise<AnyItemStream> {
  if (list.length === 0) throw invalid('there is no file to read');
  const first = await openFile(list[0], options);
  const [sample, batches] = await peekRecords(first.records.batches);
  first.records.batches = batches;
  let layout: ItemLayout;
  try {
    layout = chooseLayout(first, sample, options);
  } catch (error) {
    await first.close();
    throw error;
  }
  const candidates = options.onIdColumn && !layout.ownIds ? new IdCandidates(first.records) : undefined;
  const maker = new ItemMaker(layout, options, candidates);
  const files = [first];
  const crs = first.records.crs && (await crsToStore(first.records.crs));
  // On a plane, the other files are converted to the system of the first.
  const further =
    layout.metric === 'euclidean' ? { ...options, targetCrs: first.records.crs ?? PLANE } : options;

  async function* readAll(): AsyncGenerator<AnyItemInput[]> {
    for (let i = 0; i < list.length; i++) {
      const file = (files[i] ??= await openFile(list[i], further));
      try {
        checkAgreement(file, layout, options);
        for await (const records of file.records.batches) yield maker.itemsOf(records, file);
        checkLateMetric(file, layout, options);
        maker.finish(file);
      } finally {
        await file.close();
      }
    }
    // If every record was left out, fail: an empty index is unlikely to be what the user wanted.
    if (maker.allLeftOut) throw invalid(`no row of ${first.text.name} has a valid location`);
    if (candidates?.best !== undefined) options.onIdColumn?.(candidates.best);
  }

  const all = readAll();
  return {
    metric: layout.metric,
    crs,
    shape: layout.shape,
    dimensions: layout.dimensions,
    ids: layout.ids,
    batches: () => all,
    async *[Symbol.asyncIterator]() {
      for await (const batch of all) yield* batch;
    },
    describe: () => describeFiles(files, layout, options),
    close: async () => void (await Promise.all([all.return(undefined), first.close()])),
  };
}

function checkReadOptions(options: ItemOptions): void {
  checkFileOptions(options, ['id', 'ids', 'text', 'firstId', 'shape', 'antimeridian', 'onInvalid']);
  const { id, ids, text, firstId, shape, onInvalid } = options;
  if (id !== undefined && id !== false && typeof id !== 'string') {
    throw invalid(`id must be the name of a column, or false, not ${describe(id)}`);
  }
  if (ids !== undefined) checkChoice(ids, 'ids', ['number', 'string']);
  if (text !== undefined && !(Array.isArray(text) && text.every((name) => typeof name === 'string')))
    throw invalid(`text must be a list of columns' names, not ${describe(text)}`);
  if (firstId !== undefined) checkId(firstId, 'firstId');
  if (shape !== undefined) checkChoice(shape, 'shape', SHAPES);
  if (onInvalid !== undefined) checkFunction(onInvalid, 'onInvalid');
}

/** Each holds all that those before it do. */
const SHAPES: readonly AnyShape[] = ['point', 'box', 'geometry'];

function chooseShape(
  locations: NonNullable<Location>[],
  { records }: OpenFile,
  options: ItemOptions,
): AnyShape {
  if (options.shape !== undefined) return options.shape;
  const shapes = locations.map(shapeOf);
  if (options.leastShape === undefined) return shapes.every((shape) => shape === 'point') ? 'point' : 'box';
  shapes.push(options.leastShape, records.shape ?? 'point');
  return SHAPES.findLast((shape) => shapes.includes(shape)) ?? 'point';
}

function chooseLayout(file: OpenFile, sample: FileRecord[], options: ItemOptions): ItemLayout {
  const { text, records } = file;
  const located = sample.filter(({ location }) => location !== undefined && !(location instanceof Flaw));
  const locations = located.map(({ location }) => location as NonNullable<Location>);
  const { dimensions, idName } = records;
  const metric = options.metric ?? records.metric ?? 'euclidean';
  const notice = options.metric === undefined ? degreesNotice(records, locations) : undefined;
  if (notice) options.onNotice?.(`${text.name} ${notice}`);
  const shape = chooseShape(locations, file, options);
  if (shape === 'geometry' && dimensions !== 2)
    throw invalid(`a geometry has 2 dimensions, and ${text.name} has ${dimensions}`);
  if (options.ids === 'string')
    return { metric, shape, dimensions, ids: 'string', ownIds: options.id !== false };
  const ids = new Set(located.map(({ id }) => wholeId(id)));
  const usable = idName !== undefined && !ids.has(undefined) && ids.size === located.length;
  return {
    metric,
    shape,
    dimensions,
    ids: 'number',
    ownIds: options.id === undefined ? usable || options.idsNeededBy !== undefined : options.id !== false,
  };
}

function checkAgreement({ text, records }: OpenFile, layout: ItemLayout, options: ItemOptions): void {
  if (records.dimensions !== layout.dimensions) {
    throw invalid(
      `${text.name} has ${records.dimensions} dimensions, and the first file has ${layout.dimensions}`,
    );
  }
  if (options.metric === undefined && (records.metric ?? layout.metric) !== layout.metric) {
    throw invalid(
      `${text.name} is ${records.metric}, and the first file is ${layout.metric}; choose with --metric`,
    );
  }
}

function checkLateMetric(
  { text, records: { metric } }: OpenFile,
  layout: ItemLayout,
  options: ItemOptions,
): void {
  if (options.metric !== undefined || metric === undefined || metric === layout.metric) return;
  throw new LayoutChanged(`${text.name} names its crs after its features`, `--metric ${metric}`, { metric });
}

function describeFiles(files: OpenFile[], layout: ItemLayout, options: ItemOptions): string {
  const formats = files.map(({ text, records: { format, columns, system } }) => {
    const encoding = text.encoding === 'UTF-8' ? '' : ` in ${text.encoding}`;
    const names = columns.length > 4 ? [columns[0], '…', columns.at(-1)] : columns;
    return (
      format +
      encoding +
      (names.length === 0 ? '' : `, column${names.length > 1 ? 's' : ''} ${names.join(', ')}`) +
      (system === undefined ? '' : `, ${system}`)
    );
  });
  const { idName } = files[0].records;
  const kept = idName === undefined ? '' : ` (${describe(idName)} is kept as data)`;
  const source =
    idName === undefined ? 'the records' : /^\d+$/.test(idName) ? `column ${idName}` : describe(idName);
  const ids = layout.ownIds
    ? `${layout.ids === 'string' ? 'string ' : ''}ids from ${source}`
    : `rows numbered from ${options.firstId ?? 1}${kept}`;
  const space =
    layout.dimensions === 2 ? layout.metric : `${layout.metric} in ${layout.dimensions} dimensions`;
  return [...new Set(formats), space, ids].join('; ');
}
