/** GPX: every waypoint, route point and track point is a record. As geometries, each route and track is one. */
import { MAX_VERTICES, describe } from '../../../../api/input/arguments.js';
import { faultAt } from '../../bytes/text.js';
import { DECIMAL_POINT, readCell } from '../../columns/cells.js';
import type { LocationColumns } from '../../columns/column-names.js';
import { locate, wantedColumns } from '../../columns/columns.js';
import { WGS84 } from '../../projection/crs.js';
import { locateGeometry, oneOrMany } from '../../records/geometry.js';
import { TOO_MANY_VERTICES } from '../../records/limits.js';
import { Flaw, MAX_TEXT_LENGTH } from '../../records/records.js';
import type { FileRecord, RecordFile, RecordOptions } from '../../records/records.js';
import { withTextFields } from '../../records/text-fields.js';
import { FieldSet, feed, withoutPrefix, xmlParser } from './xml.js';

/** The elements that are points, in rising order of preference as the source of a route. */
const POINTS = ['wpt', 'rtept', 'trkpt'];
const WAYS = ['rte', 'trk'];
const ATTRIBUTES = ['lon', 'lat'];
const LOCATION: LocationColumns = { kind: 'point', positions: [0, 1], metric: 'geographic' };
/** The schema makes these text, so a waypoint named `12` keeps its name. */
const TEXT_FIELDS = ['name', 'cmt', 'desc', 'src', 'sym', 'type', 'text'];
const GPX_NAMESPACE = /^(?:https?:\/\/www\.topografix\.com\/GPX\/1\/[01]\/?)?$/i;

export function openGpx(name: string, chunks: AsyncIterable<string>, options: RecordOptions): RecordFile {
  if (wantedColumns(options)) throw faultAt(name, 1, 'GPX has no columns for --x, --y or --columns to name');
  const idName = options.id === false ? undefined : options.id;
  const batches = withTextFields(name, readRecords(name, chunks, idName, options), idName, options);
  return {
    format: 'GPX',
    columns: [],
    dimensions: 2,
    metric: 'geographic',
    crs: WGS84,
    idName,
    names: [],
    batches,
  };
}

/** An element that is open. */
interface Element {
  name: string;
  tag: string;
  /** Whether it is part of an extension, or of another namespace than GPX's. */
  foreign: boolean;
  /** The namespaces in force, by the attributes that declare them. */
  namespaces: Map<string, string>;
}

/** Saxes can track namespaces, but then refuses the many files that use a prefix without declaring it. */
function elementOf(tag: string, attributes: Record<string, string>, open: Element[]): Element {
  const parent = open.at(-1);
  let namespaces = parent?.namespaces ?? new Map<string, string>();
  const declared = Object.entries(attributes).filter(([key]) => key.startsWith('xmlns'));
  if (declared.length > 0) namespaces = new Map([...namespaces, ...declared]);
  const name = withoutPrefix(tag);
  if (!parent) return { name, tag, foreign: false, namespaces };
  const namespace = namespaceOf(tag, namespaces);
  const isGpx = GPX_NAMESPACE.test(namespace) || namespace === namespaceOf(open[0].tag, open[0].namespaces);
  return { name, tag, foreign: parent.foreign || parent.name === 'extensions' || !isGpx, namespaces };
}

function namespaceOf(tag: string, namespaces: Map<string, string>): string {
  const prefix = tag.slice(0, Math.max(0, tag.indexOf(':')));
  return namespaces.get(prefix === '' ? 'xmlns' : `xmlns:${prefix}`) ?? prefix;
}

/** An element that will be a record once it closes. */
interface Draft {
  record: FileRecord;
  depth: number;
  fields: FieldSet;
  /** The field of the link that is open, which its text and type are named after. */
  link?: string;
  /** The fields of extensions, which get their plain names only where GPX's own have not taken them. */
  extras?: { key: string; tag: string; value: unknown }[];
}

/** A route or a track, with a line for each segment. */
interface WayDraft extends Draft {
  lines: Map<number, number[][]>;
  vertices: number;
}

function finished({ record, fields, extras = [] }: Draft, idName: string | undefined): FileRecord {
  const own = new Set(extras.length > 0 ? [idName, ...Object.keys(fields.data)] : []);
  for (const { key, tag, value } of extras)
    fields.add(!own.has(key) ? key : tag.includes(':') ? tag : `extensions:${key}`, value);
  record.data = fields.result;
  return record;
}

/** A way's first wrong point is its own fault. */
function extendWay(way: WayDraft, { location, line, segment = 0 }: FileRecord): void {
  const { record, lines } = way;
  if (location instanceof Flaw && record.location === undefined) Object.assign(record, { location, line });
  if (!Array.isArray(location)) return;
  if (++way.vertices > MAX_VERTICES) record.location ??= new Flaw(TOO_MANY_VERTICES);
  else if (!lines.get(segment)?.push(location)) lines.set(segment, [location]);
}

function finishedWay(way: WayDraft, idName: string | undefined): FileRecord {
  way.record.location ??= locateGeometry(oneOrMany('LineString', [...way.lines.values()]));
  return finished(way, idName);
}

async function* readRecords(
  name: string,
  chunks: AsyncIterable<string>,
  idName: string | undefined,
  { text: asText = [], shape }: RecordOptions,
): AsyncGenerator<FileRecord[]> {
  const records: FileRecord[] = [];
  const open: Element[] = [];
  let point: Draft | undefined;
  let way: WayDraft | undefined;
  let segment = 0;
  /** The name of the route or track that is open. */
  let title: Record<string, string> = {};
  let text = '';
  let recordLength = 0;

  const parser = xmlParser(name, {
    open: onOpen,
    isCustom: () => open[open.length - 1].foreign,
    text: (part) => (text += part),
    close: onClose,
  });

  function onOpen(tag: string, attributes: Record<string, string>): boolean {
    const opened = elementOf(tag, attributes, open);
    const { name: element, foreign } = opened;
    if (open.length === 0 && element !== 'gpx') {
      throw faultAt(
        name,
        parser.line,
        `this XML is ${describe(element)}, not GPX or KML; convert it to GeoJSON`,
      );
    }
    open.push(opened);
    text = '';
    if (foreign) return false;
    const owner = point ?? way;
    if (owner && element === 'link')
      owner.link = attributes.href ? owner.fields.add('link', attributes.href) : 'link';
    if (!point && (element === 'trkseg' || WAYS.includes(element))) segment++;
    if (!point && !way && shape === 'geometry' && WAYS.includes(element)) {
      const record = { line: parser.line, location: undefined, id: undefined, data: undefined };
      way = { record, depth: open.length, fields: new FieldSet(), lines: new Map(), vertices: 0 };
    }
    if (point || !POINTS.includes(element)) return TEXT_FIELDS.includes(element);
    const location = locate([attributes.lon, attributes.lat], LOCATION, ATTRIBUTES, DECIMAL_POINT);
    const record = {
      line: parser.line,
      location,
      id: undefined,
      data: undefined,
      rank: POINTS.indexOf(element),
      segment: element === 'wpt' ? undefined : segment,
    };
    point = { record, depth: open.length, fields: new FieldSet() };
    Object.assign(point.fields.data, title);
    return false;
  }

  function onClose(): void {
    const { name: element, tag, foreign } = open.pop() as Element;
    const parent = open.at(-1)?.name;
    const value = text.trim();
    text = '';
    const owner = point ?? way;
    if (point && open.length < point.depth) {
      if (way) extendWay(way, point.record);
      else records.push(finished(point, idName));
      point = undefined;
    } else if (way && open.length < way.depth) {
      records.push(finishedWay(way, idName));
      way = undefined;
    } else if (owner && value !== '') {
      const key = parent === 'link' ? `${owner.link ?? 'link'}_${element}` : element;
      const typed = TEXT_FIELDS.includes(element) || asText.includes(key) ? value : readCell(value);
      if (key === idName && !(foreign && owner.record.id !== undefined))
        Object.assign(owner.record, { id: readCell(value), idText: value });
      else if (foreign) (owner.extras ??= []).push({ key, tag, value: typed });
      else owner.fields.add(key, typed);
    } else if (!foreign && element === 'name' && value !== '' && (parent === 'trk' || parent === 'rte')) {
      title = parent === 'trk' ? { track: value } : { route: value };
    } else if (!foreign && WAYS.includes(element)) title = {};
    if (!point) recordLength = 0;
  }

  for await (const length of feed(parser, chunks)) {
    if ((recordLength += length) > MAX_TEXT_LENGTH)
      throw faultAt(name, parser.line, 'the element is longer than 16 MB');
    yield records.splice(0);
  }
}
