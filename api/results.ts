/** Turns rows into objects that belong to the caller. */
import { copyNumbers } from '../geometry/box.js';
import type { Marks } from '../geometry/chain/passes.js';
import type { Path } from '../geometry/metric/path.js';
import { toGeoJson } from '../geometry/shape/flat.js';
import type { Collection } from '../index/collection/collection.js';
import type { RecordReader } from '../index/records.js';
import type { ItemId } from '../index/settings.js';
import { decodeGeometry } from '../index/stored-geometry.js';
import type { ItemList, NeighborList } from '../query/item-list.js';
import type { Found } from '../query/nearest/incremental.js';
import { AT, DISTANCE, FROM, ITEM, TO } from '../query/route/along.js';
import type { PassList } from '../query/route/along.js';
import type { Change } from '../query/route/route-query.js';
import type { Site } from '../query/route/site.js';
import type { StoredRecord } from '../storage/records/stored-record.js';
import { DataBatch } from './data-batch.js';
import type { AnyItem, AnyNeighbor, Point, PointItem, Stretch } from './types/values.js';

/**
 * Repeats `copyNumbers` on purpose. Once a program keeps many arrays from that allocation site, V8 would put results in
 * its old space too, which doubles the time of a query.
 */
function coordinatesAt(rows: Float64Array, at: number, count: number): number[] {
  return count === 2 ? [rows[at], rows[at + 1]] : copyNumbers(rows, at, count);
}

/** What a result carries besides its id and place. */
export interface Detail {
  readonly withData: boolean;
  readonly withGeometry: boolean;
}

export const WHOLE: Detail = { withData: true, withGeometry: true };

/** A string id and the data lie in one record, and cost one access. */
function recordFor(
  { withData, withGeometry }: Detail,
  records: RecordReader,
  rows: Float64Array,
  at: number,
): StoredRecord | undefined {
  return withData || withGeometry ? records.recordOf(rows, at) : undefined;
}

export class Results {
  private readonly isPoint: boolean;
  private readonly width: number;
  private readonly batch = new DataBatch();

  constructor(private readonly collection: Collection) {
    this.isPoint = collection.settings.shape === 'point';
    this.width = collection.tree.items.coordinates;
  }

  item(rows: Float64Array, at: number, detail: Detail, records = this.collection.records): AnyItem {
    this.batch.begin();
    return this.batch.finish(this.create(rows, at, undefined, undefined, detail, records));
  }

  neighbor({ item, distance, closest }: Found, detail: Detail): AnyNeighbor {
    this.batch.begin();
    return this.batch.finish(
      this.create(item, 0, distance, closest, detail, this.collection.records) as AnyNeighbor,
    );
  }

  ids({ count, rows, start, stride }: ItemList): ItemId[] {
    const { records } = this.collection;
    if (records.format.hasNames)
      return Array.from({ length: count }, (_, i) => records.idOf(rows, start + i * stride));
    const ids = new Array<number>(count);
    for (let i = 0, at = start + records.layout.idOffset; i < count; i++, at += stride) ids[i] = rows[at];
    return ids;
  }

  items({ count, rows, start, stride }: ItemList, detail: Detail): AnyItem[] {
    const { records } = this.collection;
    this.batch.begin();
    const items = new Array<AnyItem>(count);
    for (let i = 0; i < count; i++)
      items[i] = this.create(rows, start + i * stride, undefined, undefined, detail, records);
    return this.batch.finish(items);
  }

  neighbors({ count, rows, starts, distances, closest }: NeighborList, detail: Detail): AnyNeighbor[] {
    const { records } = this.collection;
    this.batch.begin();
    const neighbors = new Array<AnyNeighbor>(count);
    for (let rank = 0; rank < count; rank++)
      neighbors[rank] = this.create(
        rows,
        starts[rank],
        distances[rank],
        closest?.[rank],
        detail,
        records,
      ) as AnyNeighbor;
    return this.batch.finish(neighbors);
  }

  passes({ rows, starts }: PassList, detail: Detail): (AnyItem & Marks)[] {
    const { records } = this.collection;
    this.batch.begin();
    const passes = starts.map((start) => {
      const record = recordFor(detail, records, rows, start + ITEM);
      const id = records.idOf(rows, start + ITEM, record);
      const place = coordinatesAt(rows, start + ITEM, this.width);
      const from = rows[start + FROM];
      const to = rows[start + TO];
      const at = rows[start + AT];
      const distance = rows[start + DISTANCE];
      const pass = this.isPoint
        ? { id, point: place, from, to, at, distance }
        : { id, box: place, from, to, at, distance };
      if (record !== undefined) this.addDetail(pass, record, detail, records);
      return pass;
    });
    return this.batch.finish(passes);
  }

  /** Those of one line, which starts `offset` along the route. With no neighbours to report there are none. */
  stretches(
    path: Path,
    offset: number,
    changes: readonly Change[],
    detail: Detail,
  ): Stretch<unknown, ItemId>[] {
    if (changes[0].neighbors.length === 0) return [];
    const { records } = this.collection;
    const itemOf = ({ rows, at }: Site): PointItem<unknown, ItemId> =>
      this.create(rows, at, undefined, undefined, detail, records) as PointItem<unknown, ItemId>;
    let end = path.pointAt(0);
    this.batch.begin();
    const stretches = changes.map(({ from, neighbors }, i) => {
      const to = i + 1 < changes.length ? changes[i + 1].from : path.length;
      const start = end.slice();
      end = path.pointAt(to);
      return { from: offset + from, to: offset + to, start, end, neighbors: neighbors.map(itemOf) };
    });
    return this.batch.finish(stretches);
  }

  private create(
    rows: Float64Array,
    at: number,
    distance: number | undefined,
    closest: number[] | undefined,
    detail: Detail,
    records: RecordReader,
  ): AnyItem | AnyNeighbor {
    const record = recordFor(detail, records, rows, at);
    const id = records.idOf(rows, at, record);
    const place = coordinatesAt(rows, at, this.width);
    let item: AnyItem & { distance?: number; closest?: Point };
    if (distance === undefined) item = this.isPoint ? { id, point: place } : { id, box: place };
    else if (closest !== undefined) item = { id, box: place, distance, closest };
    else item = this.isPoint ? { id, point: place, distance } : { id, box: place, distance };
    if (record !== undefined) this.addDetail(item, record, detail, records);
    return item;
  }

  /** The data comes when the batch is finished. */
  private addDetail(
    item: AnyItem,
    record: StoredRecord,
    { withData, withGeometry }: Detail,
    { format }: RecordReader,
  ): void {
    if (withGeometry && format.hasGeometry)
      Object.assign(item, { geometry: decodeGeometry(format.geometryOf(record), toGeoJson) });
    if (withData) this.batch.add(item, record, format);
  }
}
