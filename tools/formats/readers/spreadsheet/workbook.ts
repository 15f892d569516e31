/** The parts of an xlsx workbook (ECMA-376): its list of sheets, the texts and formats that they share, and their rows. */
import { posix } from 'node:path';
import { describe } from '../../../../api/input/arguments.js';
import { invalid } from '../../../../errors.js';
import { Damage, damaged } from '../../bytes/damage.js';
import { faultAt, readText } from '../../bytes/text.js';
import type { Archive, Member } from '../../bytes/zip.js';
import type { LayerRow } from '../../columns/layer.js';
import { MAX_TEXT_LENGTH } from '../../records/records.js';
import { feed, withoutPrefix, xmlParser } from '../xml/xml.js';
import type { XmlHandler } from '../xml/xml.js';
import { builtInFormat, numberReader, withoutMidnight } from './number-formats.js';
import type { NumberReader } from './number-formats.js';

export interface Sheet {
  name: string;
  isHidden: boolean;
  /** The rows that have a value, from the start each time. `onUncomputed` is told of each formula without a result. */
  rows(onUncomputed?: (line: number) => void): AsyncGenerator<LayerRow[]>;
}

/** What cells refer to by number. */
interface Shared {
  texts: string[];
  formats: (NumberReader | undefined)[];
}

type Attributes = Record<string, string | undefined>;

interface PartHandler extends Partial<Pick<XmlHandler, 'text' | 'close'>> {
  open(tag: string, attributes: Attributes): void;
}

/** Excel's own limit. */
const MAX_COLUMNS = 16_384;

/** Parses a part, and gives way after each chunk. The handler is told of tags without their prefixes. */
async function* parse(file: string, part: Member, handler: PartHandler): AsyncGenerator<number> {
  const path = `${file}/${part.name}`;
  let sinceTag = 0;
  const parser = xmlParser(path, {
    open(tag, attributes) {
      sinceTag = 0;
      handler.open(withoutPrefix(tag), attributes);
      return false;
    },
    text: (text) => handler.text?.(text),
    close: (tag) => handler.close?.(withoutPrefix(tag)),
  });
  const chunks = readText({ path, [Symbol.asyncIterator]: () => part.read()[Symbol.asyncIterator]() });
  for await (const length of feed(parser, chunks)) {
    // The parser holds a text until it ends.
    if ((sinceTag += length) > 2 * MAX_TEXT_LENGTH)
      throw faultAt(path, parser.line, 'the element is longer than 32 MB');
    yield length;
  }
}

async function parseWhole(file: string, part: Member | undefined, handler: PartHandler): Promise<void> {
  const steps = part && parse(file, part, handler);
  while (steps && !(await steps.next()).done);
}

/** Gathers the text of a cell or a shared string, which may come in runs. A guide to its pronunciation is no part of it. */
class CellText {
  private parts: string[] = [];
  private length = 0;
  private inText = false;
  private inGuide = false;

  /** Is told of each tag as it opens or closes. */
  tag(name: string, isOpen: boolean): void {
    if (name === 'rPh') this.inGuide = isOpen;
    this.inText = isOpen && !this.inGuide && (name === 't' || name === 'v');
  }

  add(text: string): void {
    // What is longer than an item's data is refused anyway.
    if (this.inText && this.length <= MAX_TEXT_LENGTH)
      this.length += this.parts[this.parts.push(text) - 1].length;
  }

  take(): string {
    const text = this.parts.join('');
    [this.parts, this.length] = [[], 0];
    // Characters that XML cannot hold are written as `_x000D_`.
    return text
      .replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
      .trim();
  }
}

/** The worksheets. A chart has a sheet of its own, which is left out. */
export async function readSheets(file: string, { members }: Archive): Promise<Sheet[]> {
  const partAt = (path: string): Member | undefined =>
    members.find(({ name }) => name.toLowerCase() === path.toLowerCase());
  const relations: { id?: string; kind?: string; part?: Member }[] = [];
  await parseWhole(file, partAt('xl/_rels/workbook.xml.rels'), {
    open(_, { Id: id, Type: type, Target: target }: Attributes) {
      if (target)
        relations.push({
          id,
          kind: type?.split('/').at(-1),
          part: partAt(posix.resolve('/xl', target).slice(1)),
        });
    },
  });
  const partFor = (kind: string): Member | undefined =>
    relations.find((relation) => relation.kind === kind)?.part ?? partAt(`xl/${kind}.xml`);

  const sheets: Sheet[] = [];
  let from1904 = false;
  await parseWhole(file, partAt('xl/workbook.xml'), {
    open(tag, attributes: Attributes) {
      if (tag === 'workbookPr') from1904 ||= attributes.date1904 === '1' || attributes.date1904 === 'true';
      if (tag !== 'sheet') return;
      const { name = '', state = 'visible' } = attributes;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const { kind = 'worksheet', part } = relations.find((relation) => relation.id === id) ?? {};
      if (kind !== 'worksheet') return;
      if (!part) throw damaged(file, `its sheet ${describe(name)} is missing`);
      sheets.push({
        name,
        isHidden: state !== 'visible',
        rows: (onUncomputed) => readRows(file, part, shared, onUncomputed),
      });
    },
  });
  const shared: Shared = {
    texts: await readTexts(file, partFor('sharedStrings')),
    formats: await readFormats(file, partFor('styles'), from1904),
  };
  return sheets;
}

async function readTexts(file: string, part: Member | undefined): Promise<string[]> {
  const texts: string[] = [];
  const content = new CellText();
  await parseWhole(file, part, {
    open: (tag) => content.tag(tag, true),
    text: (text) => content.add(text),
    close(tag) {
      content.tag(tag, false);
      if (tag === 'si') texts.push(content.take());
    },
  });
  return texts;
}

async function readFormats(
  file: string,
  part: Member | undefined,
  from1904: boolean,
): Promise<Shared['formats']> {
  const codes = new Map<number, string | undefined>();
  const ids: number[] = [];
  let section = '';
  await parseWhole(file, part, {
    open(tag, { numFmtId, formatCode }: Attributes) {
      if (tag === 'numFmt' && section === 'numFmts') codes.set(Number(numFmtId), formatCode);
      else if (tag === 'xf' && section === 'cellXfs') ids.push(Number(numFmtId ?? 0));
      else if (tag === 'numFmts' || tag === 'cellXfs') section = tag;
    },
    close(tag) {
      if (tag === section) section = '';
    },
  });
  return ids.map((id) => numberReader(codes.get(id) ?? builtInFormat(id), from1904));
}

function valueOf(
  text: string,
  { t: type = 'n', s: style = '0' }: Attributes,
  { texts, formats }: Shared,
): unknown {
  // An error, such as #N/A, is no value.
  if (text === '' || type === 'e') return undefined;
  if (type === 'b') return text === '1' || text === 'true';
  if (type === 'd') return withoutMidnight(text);
  if (type === 's') {
    if (!(Number(text) in texts)) throw new Damage('a cell refers to a text that is missing');
    return texts[Number(text)] || undefined;
  }
  const number = type === 'n' ? Number(text) : NaN;
  return Number.isFinite(number) ? (formats[Number(style)]?.(number) ?? number) : text;
}

/** From 0, for a reference such as `AB12`. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; i < reference.length && reference[i] > '9'; i++)
    column = 26 * column + (reference.charCodeAt(i) & 31);
  return column - 1;
}

async function* readRows(
  file: string,
  part: Member,
  shared: Shared,
  onUncomputed?: (line: number) => void,
): AsyncGenerator<LayerRow[]> {
  const rows: LayerRow[] = [];
  const content = new CellText();
  let values: unknown[] = [];
  let cell: Attributes = {};
  let hasFormula = false;
  let [line, column] = [0, -1];
  const steps = parse(file, part, {
    open(tag, attributes: Attributes) {
      content.tag(tag, true);
      // A row or a cell that does not say where it is follows the one before.
      if (tag === 'row') [line, column, values] = [Number(attributes.r) || line + 1, -1, []];
      if (tag === 'f') hasFormula = true;
      if (tag !== 'c') return;
      [cell, hasFormula] = [attributes, false];
      column = cell.r === undefined ? column + 1 : columnOf(cell.r);
      content.take();
    },
    text: (text) => content.add(text),
    close(tag) {
      content.tag(tag, false);
      if (tag === 'row' && values.length > 0)
        rows.push({ line, location: undefined, values: Array.from(values) });
      if (tag !== 'c') return;
      const text = content.take();
      // A result that is an empty text has the type `str`.
      if (hasFormula && text === '' && cell.t !== 'str') onUncomputed?.(line);
      const value = valueOf(text, cell, shared);
      if (value === undefined) return;
      if (column < 0 || column >= MAX_COLUMNS)
        throw invalid(`${file}, row ${line}: a sheet has the columns A to XFD`);
      values[column] = value;
    },
  });
  try {
    while (!(await steps.next()).done) if (rows.length > 0) yield rows.splice(0);
  } finally {
    await steps.return(undefined);
  }
}
