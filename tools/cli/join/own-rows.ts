/** The rows of a self-join: the index's own items, in id order. */
import type { AnyItem } from '../../../api/types/values.js';
import { compareIds } from '../../../index/settings.js';
import type { ItemId } from '../../../main.js';
import type { FileRecord, Location } from '../../formats/records/records.js';
import { itemColumns } from '../../formats/write/csv.js';
import { coordinatesOf } from '../../formats/write/json.js';
import { titleOf } from '../common/index-name.js';
import type { AnyIndex } from '../common/open-index.js';
import { whereAll } from '../where/observed.js';
import { parseCondition } from '../where/parse.js';
import { rowBatches } from './batches.js';
import type { Catalog } from './catalog.js';
import type { JoinFlags, JoinJob, RowListener, Rows } from './job.js';
import { RowLocator } from './row-locator.js';
import { NO_TEXT, columnWriter } from './row-text.js';
import type { RowWriter } from './row-text.js';
import { summandReader } from './summands.js';

/** So many items are read at a time. They may be large geometries. */
const STEP = 64;
const POINTS_PER_BATCH = 4096;

type ItemRecord = FileRecord & { item: AnyItem };

function locationOf(item: AnyItem): Location {
  if ('point' in item) return item.point as number[];
  const geometry = 'geometry' in item ? item.geometry : undefined;
  if (!geometry) return { type: 'Box', box: [...item.box] };
  return geometry.type === 'Point' ? geometry.coordinates.slice(0, 2) : geometry;
}

/** Both items of a pair must pass the conditions and meet the region, or the answer would depend on which id is lower. */
function eligibleIds(index: AnyIndex, ids: ItemId[], { where: texts, within, ellipsoid }: JoinJob): ItemId[] {
  if (!texts && !within) return ids;
  const where = texts && whereAll(texts.map(parseCondition)).where;
  const eligible = new Set(index.searchIds(within ?? { allOf: [] }, { where, ellipsoid }));
  return ids.filter((id) => eligible.has(id));
}

/** The points that have another within the distance, by id. Most have none, and a batch of searches tells so quickly. */
function idsWithCompany(index: AnyIndex, catalog: Catalog, { maxDistance, ellipsoid }: JoinJob): ItemId[] {
  const found: ItemId[] = [];
  let [ids, coordinates]: [ItemId[], number[]] = [[], []];
  const ask = (): void => {
    const { distances } = index.nearestMany(Float64Array.from(coordinates), { k: 2, maxDistance, ellipsoid });
    found.push(...ids.filter((_, i) => distances[2 * i + 1] < Infinity));
    [ids, coordinates] = [[], []];
  };
  for (const item of catalog.all()) {
    coordinates.push(...coordinatesOf(item));
    if (ids.push(item.id) === POINTS_PER_BATCH) ask();
  }
  ask();
  return found.sort(compareIds);
}

export function ownRows(
  index: AnyIndex,
  catalog: Catalog,
  job: JoinJob,
  flags: JoinFlags,
  { onProgress, onNotice }: RowListener,
): Rows {
  const info = index.info();
  const name = titleOf(job.path);
  const skipsLoners = job.pairs && !job.perItem && job.format !== 'jsonl' && info.shape === 'point';
  const listed = skipsLoners ? idsWithCompany(index, catalog, job) : catalog.ids();
  const ids = job.pairs ? eligibleIds(index, listed, job) : listed;

  function* records(): Generator<ItemRecord[]> {
    for (let first = 0; first < ids.length; first += STEP) {
      const step = ids.slice(first, first + STEP);
      onProgress((step.length * info.size) / ids.length);
      yield step.map((id, i) => {
        const item = catalog.get(id, true) as AnyItem;
        return { line: first + i + 1, location: locationOf(item), id, data: item.data, item };
      });
    }
  }

  function chooseWriter(): RowWriter<ItemRecord> {
    if (job.perItem) return NO_TEXT;
    const columns = itemColumns(catalog.all(), info);
    return columnWriter(columns.names, ({ item }) => columns.valuesOf(item), {
      format: job.format,
      metric: info.metric,
    });
  }

  const writer = chooseWriter();
  // The items are matched as they are stored. `--antimeridian` is left for the files of regions.
  const locator = new RowLocator(name, info, { ...flags, antimeridian: 'keep', onNotice });
  const summands = summandReader(name, flags.sum, onNotice);
  return {
    names: writer.names,
    batches: (size) => rowBatches(records(), size, { writer, locator, summands, areItems: true }),
    isAllWrong: () => false,
    close() {},
  };
}
