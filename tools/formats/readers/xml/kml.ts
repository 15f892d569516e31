/** KML: every placemark is a record. Links to other documents are not followed. */
import { isObject } from '../../../../api/input/arguments.js';
import { invalid } from '../../../../errors.js';
import { peekRecords } from '../../bytes/peek.js';
import { faultAt } from '../../bytes/text.js';
import { readBoolean, readCell } from '../../columns/cells.js';
import { idAmong, wantedColumns } from '../../columns/columns.js';
import { WGS84 } from '../../projection/crs.js';
import { chooseLayer } from '../../records/choose-layer.js';
import { orFlaw } from '../../records/geometry.js';
import { GeometryBudget } from '../../records/limits.js';
import { Flaw, MAX_TEXT_LENGTH, mapBatches } from '../../records/records.js';
import type { FileRecord, RecordFile, RecordOptions } from '../../records/records.js';
import { withTextFields } from '../../records/text-fields.js';
import { counted } from '../../wording/wording.js';
import { foldGeometry, locatePlacemark, textOf } from './kml-geometry.js';
import type { Element } from './kml-geometry.js';
import { FieldSet, feed, withoutPrefix, xmlParser } from './xml.js';

export interface KmlDocument {
  name: string;
  chunks: AsyncIterable<string>;
}

/** What the documents of a file have shown so far. */
interface Survey {
  /** The names of the folders and documents that hold placemarks. */
  layers: Set<string>;
  /** The type that a schema gives each field, under the schema's id and under its name. */
  schemas: Map<string, Map<string, string>>;
  /** The tags of placemarks. Until KML 2.2, a schema could declare one, with an element for each of its fields. */
  placemarkTags: Set<string>;
  links: number;
  /** The geometries outside placemarks and overlays. */
  strays: number;
}

const CONTAINERS = ['Folder', 'Document'];
const EXTENSIONS = ['ExtendedData', 'Metadata'];
const TEXT_FIELDS = ['name', 'description', 'address', 'phoneNumber'];
const PROSE = [...TEXT_FIELDS, 'value', 'SimpleData'];
/** Those of one placemark, apart from its geometry. */
const MAX_ELEMENTS = 250_000;

/** A KMZ may have several documents, which are read as one. */
export async function openKml(
  name: string,
  format: string,
  documents: KmlDocument[],
  options: RecordOptions,
): Promise<RecordFile> {
  if (wantedColumns(options)) throw invalid(`${name}: KML has no columns for --x, --y or --columns to name`);
  async function* readAll(): AsyncGenerator<FileRecord[]> {
    const survey: Survey = {
      layers: new Set(),
      schemas: new Map(),
      placemarkTags: new Set(['Placemark']),
      links: 0,
      strays: 0,
    };
    for (const document of documents) yield* readPlacemarks(document, survey, options);
    if (options.layer !== undefined)
      chooseLayer(
        name,
        'folders',
        [...survey.layers].map((name) => ({ name })),
        options.layer,
      );
    if (survey.strays > 0)
      options.onNotice?.(`${name}: left out ${counted(survey.strays, 'shape')} outside any placemark`);
    // One link to each further document of a KMZ loses nothing.
    if (survey.links >= documents.length)
      options.onNotice?.(`${name}: its links to other files were not followed`);
  }
  const [sample, batches] = await peekRecords(readAll());
  const names = [...new Set(sample.flatMap(({ data }) => Object.keys(data ?? {})))];
  const idName = sample.length === 0 ? undefined : idAmong(names, options);
  if (idName instanceof Flaw) throw invalid(`${name}: ${idName.problem}`);
  const withIds = mapBatches(batches, (batch) =>
    idName === undefined ? batch : batch.map((record) => takeId(record, idName)),
  );
  return {
    format,
    columns: [],
    dimensions: 2,
    metric: 'geographic',
    crs: WGS84,
    idName,
    names,
    batches: withTextFields(name, withIds, idName, options),
  };
}

function takeId(record: FileRecord, name: string): FileRecord {
  if (!isObject(record.data) || !Object.hasOwn(record.data, name)) return record;
  const { [name]: id, ...rest } = record.data;
  return { ...record, id, data: Object.keys(rest).length > 0 ? rest : undefined };
}

/** A value without a type is a number only if it is spelt as that number would be. */
function valueOf(text: string, type: string | undefined): unknown {
  if (type === undefined)
    return String(Number(text)) === text && Number.isFinite(Number(text)) ? Number(text) : text;
  if (/^bool(?:ean)?$/.test(type)) return readBoolean(text);
  return /^u?(?:int|short)$|^(?:float|double)$/.test(type) ? readCell(text) : text;
}

/** Data that names no known schema has the type on which all schemas agree, or else stays text. */
function typeOf({ schemas }: Survey, schemaUrl: string | undefined, field: string): string | undefined {
  const own = schemas.get(schemaUrl?.slice(schemaUrl.indexOf('#') + 1) ?? '');
  if (own) return own.get(field);
  const types = new Set([...schemas.values()].flatMap((fields) => fields.get(field) ?? []));
  return types.size > 1 ? 'string' : [...types].at(0);
}

type Entry = [name: string | undefined, text: string | undefined, type?: string];

function entriesOf(child: Element, survey: Survey): Entry[] {
  if (TEXT_FIELDS.includes(child.name)) return [[child.name, child.text.trim(), 'string']];
  if (child.name === 'TimeStamp') return [['timestamp', textOf(child, 'when'), 'string']];
  if (child.name === 'TimeSpan') return ['begin', 'end'].map((end) => [end, textOf(child, end), 'string']);
  if (child.name === 'Data') return [[child.attributes.name, textOf(child, 'value')]];
  if (child.name !== 'ExtendedData' && child.name !== 'SchemaData') return [];
  return child.children.flatMap((field): Entry[] => {
    if (field.name !== 'SimpleData') return field.name.endsWith('Data') ? entriesOf(field, survey) : [];
    const { name } = field.attributes;
    return [[name, field.text.trim(), typeOf(survey, child.attributes.schemaUrl, name)]];
  });
}

/** The innermost elements of a writer's own XML. */
function leavesOf({ name, text, children }: Element): Entry[] {
  if (name === 'Data' || name === 'SchemaData' || name === 'SimpleData') return [];
  return children.length > 0 ? children.flatMap(leavesOf) : [[name, text.trim()]];
}

function oldSchemaOf(placemark: Element, { schemas }: Survey): Map<string, string> | undefined {
  return placemark.name === 'Placemark' ? undefined : schemas.get(placemark.name);
}

/** The fields that are elements of their own names: those of an old schema, and untyped extended data. */
function customEntries(placemark: Element, survey: Survey): Entry[] {
  const schema = oldSchemaOf(placemark, survey);
  return placemark.children.flatMap(({ name, text, children }): Entry[] => {
    if (EXTENSIONS.includes(name)) return children.flatMap(leavesOf);
    return schema?.has(name) && !TEXT_FIELDS.includes(name) ? [[name, text.trim(), schema.get(name)]] : [];
  });
}

function dataOf(
  placemark: Element,
  folder: string | undefined,
  survey: Survey,
  asText: readonly string[],
): object | undefined {
  const [own, extended] = [false, true].map((isExtended) =>
    placemark.children
      .filter(({ name }) => (name === 'ExtendedData') === isExtended)
      .flatMap((child) => entriesOf(child, survey)),
  );
  // These are no elements, so they leave their names to a field that has them.
  const outer: Entry[] = [
    ['id', placemark.attributes.id],
    ['folder', folder, 'string'],
  ];
  const isTaken = ([name]: Entry): boolean => extended.some(([other, text]) => other === name && text);
  const fields = new FieldSet();
  for (const [name, text, type] of [
    ...outer.filter((entry) => !isTaken(entry)),
    ...own,
    ...extended,
    ...outer.filter(isTaken),
    ...customEntries(placemark, survey),
  ]) {
    if (name !== undefined && text) fields.add(name, valueOf(text, asText.includes(name) ? 'string' : type));
  }
  return fields.result;
}

/** A placemark that is open. */
interface Draft {
  element: Element;
  line: number;
  budget: GeometryBudget;
  /** Why its geometry cannot be read. */
  flaw?: Flaw;
}

async function* readPlacemarks(
  { name, chunks }: KmlDocument,
  survey: Survey,
  { layer, text = [] }: RecordOptions,
): AsyncGenerator<FileRecord[]> {
  const records: FileRecord[] = [];
  const open: Element[] = [];
  /** Only the elements of a placemark keep their children. Outside one, a container's text is its name. */
  let placemark: Draft | undefined;
  /** How many elements are held, and how many were as each open one began. */
  let held = 0;
  const heldBefore: number[] = [];
  let recordLength = 0;
  let schema = new Map<string, string>();

  function finish({ element, line, flaw }: Draft): void {
    const containers = open.filter((outer) => CONTAINERS.includes(outer.name) && outer.text !== '');
    for (const container of containers) survey.layers.add(container.text);
    if (layer !== undefined && !containers.some((outer) => outer.text.toLowerCase() === layer.toLowerCase()))
      return;
    const folder = containers.findLast((outer) => outer.name === 'Folder')?.text;
    records.push({
      line,
      location: flaw ?? locatePlacemark(element),
      id: undefined,
      data: dataOf(element, folder, survey, text),
    });
  }

  function noteOutside({ name: kind, attributes }: Element): void {
    if (kind === 'NetworkLink') survey.links++;
    else if (kind === 'coordinates' && !open.some((outer) => /Overlay$|^Update$/.test(outer.name)))
      survey.strays++;
    else if (kind === 'SimpleField')
      schema.set(attributes.name, attributes.type && withoutPrefix(attributes.type));
    else if (kind === 'Schema') {
      schema = new Map();
      if (survey.placemarkTags.has(attributes.parent)) survey.placemarkTags.add(attributes.name);
      if (attributes.name && !survey.schemas.has(attributes.name))
        survey.schemas.set(attributes.name, schema);
      survey.schemas.set(attributes.id ?? attributes.name ?? '#', schema);
    }
  }

  /** Tells whether the element has to be kept. */
  function closeInside(draft: Draft, element: Element, parent: Element): boolean {
    // A track has such a value for each of its points.
    if (parent.name === 'SimpleArrayData') return false;
    // Data is no geometry, even if it is called `Model`.
    if (open.some(({ name }) => EXTENSIONS.includes(name) || name === 'TimeStamp' || name === 'TimeSpan'))
      return true;
    if (parent === draft.element && oldSchemaOf(parent, survey)?.has(element.name)) return true;
    // After a flaw, the rest of the geometry is dropped unread.
    if (draft.flaw && parent !== draft.element) return false;
    const folded = orFlaw(() => foldGeometry(element, parent, draft.budget));
    if (folded instanceof Flaw) draft.flaw ??= folded;
    return !folded;
  }

  const parser = xmlParser(name, {
    open(tag, attributes, attributeCount) {
      const element: Element = {
        name: withoutPrefix(tag),
        attributes,
        text: '',
        children: [],
        shapes: [],
        positions: [],
      };
      open.push(element);
      heldBefore.push(held);
      // Every four attributes take about as much memory as an element.
      held += 1 + Math.floor(attributeCount / 4);
      if (held > MAX_ELEMENTS)
        throw faultAt(name, parser.line, 'the placemark has more than 250,000 elements beside its geometry');
      if (!placemark && survey.placemarkTags.has(element.name))
        placemark = { element, line: parser.line, budget: new GeometryBudget() };
      else if (!placemark) noteOutside(element);
      return PROSE.includes(element.name);
    },
    isCustom: () => open.some(({ name }) => EXTENSIONS.includes(name)),
    text(part) {
      const element = open.at(-1);
      if (!element || (element.text === '' && !/\S/.test(part))) return;
      if (PROSE.includes(element.name) || (placemark && element.children.length === 0)) element.text += part;
    },
    close() {
      const [element, before, parent] = [open.pop() as Element, heldBefore.pop() as number, open.at(-1)];
      if (element === placemark?.element) {
        finish(placemark);
        placemark = undefined;
      } else if (placemark && parent && closeInside(placemark, element, parent)) {
        parent.children.push(element);
        return;
      } else if (!placemark && element.name === 'name' && parent) parent.text = element.text.trim();
      held = before;
      if (!placemark) recordLength = 0;
    },
  });

  for await (const length of feed(parser, chunks)) {
    if ((recordLength += length) > 4 * MAX_TEXT_LENGTH)
      throw faultAt(name, parser.line, 'the element is longer than 64 MB');
    yield records.splice(0);
  }
}
