/** Small writers of the formats that we read ourselves, made from their specifications and sharing no code with the readers. */
import { crc32 } from 'node:zlib';

/** Bytes, a number at a time. */
function packer(method: string, size: number) {
  return (...values: number[]): Buffer => {
    const bytes = Buffer.alloc(size * values.length);
    values.forEach((value, i) => bytes[method](value, size * i));
    return bytes;
  };
}
export const [u8, u16, u32, f64] = [
  packer('writeUInt8', 1),
  packer('writeUInt16LE', 2),
  packer('writeUInt32LE', 4),
  packer('writeDoubleLE', 8),
];
export const [u32be, f64be] = [packer('writeUInt32BE', 4), packer('writeDoubleBE', 8)];
export const join = (...parts): Buffer =>
  Buffer.concat(parts.flat(Infinity).map((part) => Buffer.from(part)));
const padded = (bytes, length: number, filler = 0): Buffer =>
  join(bytes, Buffer.alloc(length - Buffer.byteLength(bytes), filler));

const CODES = [
  '',
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
];
const membersOf = ({ type, coordinates, geometries }) =>
  geometries ?? coordinates.map((part) => ({ type: type.slice('Multi'.length), coordinates: part }));

/** `extra` are the numbers after x and y. PostGIS marks them with bits, and ISO with thousands. */
export function wkb(geometry, { little = true, extra = 0, postgis = false } = {}): Buffer {
  const [integer, double] = little ? [u32, f64] : [u32be, f64be];
  const { type, coordinates } = geometry;
  const code = CODES.indexOf(type) + (postgis ? [0, 2 ** 31, 3 * 2 ** 30] : [0, 1000, 3000])[extra];
  const position = (xy) => double(...xy, ...Array(extra).fill(7));
  const list = (members, write) => [integer(members.length), members.map(write)];
  const line = (positions) => list(positions, position);
  const bodies = { Point: position, LineString: line, Polygon: (rings) => list(rings, line) };
  const body =
    bodies[type]?.(coordinates) ??
    list(membersOf(geometry), (member) => wkb(member, { little, extra, postgis }));
  return join(u8(+little), integer(code), body);
}

export function wkt(geometry, { space = ' ', extra = 0, lower = false } = {}): string {
  const list = (members) => `(${members.join(`,${space}`)})`;
  const write = (part) =>
    typeof part[0] === 'number' ? [...part, ...Array(extra).fill(7)].join(' ') : list(part.map(write));
  const { type, coordinates, geometries } = geometry;
  const body = geometries
    ? list(geometries.map((member) => wkt(member, { space, extra, lower })))
    : write(type === 'Point' ? [coordinates] : coordinates);
  return (lower ? type.toLowerCase() : type.toUpperCase()) + ['', ' Z', ' ZM'][extra] + space + body;
}

export const escaped = (text): string =>
  String(text).replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`);

export function kmlGeometry(geometry, { comma = ',', gap = ' ', extra = 0 } = {}): string {
  const tuples = (positions) =>
    `<coordinates>${positions.map((xy) => (extra ? [...xy, 7] : xy).join(comma)).join(gap)}</coordinates>`;
  const ring = (positions, i) => {
    const tag = i === 0 ? 'outerBoundaryIs' : 'innerBoundaryIs';
    return `<${tag}><LinearRing>${tuples(positions)}</LinearRing></${tag}>`;
  };
  const { type, coordinates } = geometry;
  if (type === 'Polygon') return `<Polygon>${coordinates.map(ring).join('')}</Polygon>`;
  if (type === 'Point' || type === 'LineString')
    return `<${type}>${tuples(type === 'Point' ? [coordinates] : coordinates)}</${type}>`;
  return `<MultiGeometry>${membersOf(geometry)
    .map((member) => kmlGeometry(member, { comma, gap, extra }))
    .join('')}</MultiGeometry>`;
}

/** One record of a .shp. `paths` are as the file has them. */
export function shape(type: number, paths: number[][][]): Buffer {
  const points = paths.flat().map((xy) => f64(...xy));
  // The types from 10 have a range and a list of heights.
  const heights = type > 10 ? Buffer.alloc(8 * (points.length + 2)) : [];
  if (type % 10 === 1) return join(u32(type), points, heights);
  const starts = paths.map((_, i) => paths.slice(0, i).flat().length);
  const counts = type % 10 === 8 ? u32(points.length) : u32(paths.length, points.length, ...starts);
  return join(u32(type), Buffer.alloc(32), counts, points, heights);
}

/** `order` is that of the records in the .shp. A number may come twice, as after an edit, and then its last record counts. */
export function shapefile(shapes: Buffer[], order = [...shapes.keys()]): { shp: Buffer; shx: Buffer } {
  const withHeader = (body) =>
    join(u32be(9994, 0, 0, 0, 0, 0, 50 + body.length / 2), u32(1000, 0), Buffer.alloc(64), body);
  const entries = [];
  let offset = 50;
  const records = order.map((i) => {
    entries[i] = u32be(offset, shapes[i].length / 2);
    offset += 4 + shapes[i].length / 2;
    return [u32be(i + 1, shapes[i].length / 2), shapes[i]];
  });
  return { shp: withHeader(join(records)), shx: withHeader(join(entries)) };
}

export type DbfField = [name: string, type: string, width: number, flags?: number];

/** Cells are bytes, or text to be written as UTF-8. */
export function dbf(
  fields: DbfField[],
  rows: (string | Buffer)[][],
  { version = 3, language = 0 } = {},
): Buffer {
  const [nameBytes, size, driver] = version === 4 ? [32, 48, 36] : [11, 32, 0];
  const descriptions = fields.map(([name, type, width, flags = 0]) =>
    padded(
      join(padded(name, nameBytes), type, Buffer.alloc(version === 4 ? 0 : 4), u16(width), u8(flags)),
      size,
    ),
  );
  const rowLength = fields.reduce((sum, [, , width]) => sum + width, 1);
  const header = join(
    u8(version, 0, 0, 0),
    u32(rows.length),
    u16(33 + driver + size * fields.length, rowLength),
  );
  const body = rows.map((cells) => [' ', cells.map((cell, i) => padded(cell, fields[i][2], 32))]);
  return join(padded(header, 29), u8(language, 0, 0), Buffer.alloc(driver), descriptions, '\r', body, '\x1a');
}

/** A FlatBuffers table, as the bytes that its offset points at less `lead`. Fields are bytes, or what they refer to. */
function table(fields): { bytes: Buffer; lead: number } {
  const sizes = Array.from(fields, (field) =>
    field === undefined ? 0 : Buffer.isBuffer(field) ? field.length : 4,
  );
  const starts = sizes.map((_, i) => sizes.slice(0, i).reduce((sum, size) => sum + size, 4));
  let end = starts.at(-1) + sizes.at(-1);
  const slots = u16(4 + 2 * sizes.length, end, ...starts.map((start, i) => sizes[i] && start));
  const tails = [];
  const inline = fields.flatMap((field, i) => {
    if (field === undefined || Buffer.isBuffer(field)) return field ? [field] : [];
    tails.push(field.bytes);
    end += field.bytes.length;
    return [u32(end - field.bytes.length + field.lead - starts[i])];
  });
  return { bytes: join(slots, u32(slots.length), inline, tails), lead: slots.length };
}
const vector = (bytes: Buffer, size = 1) => ({ bytes: join(u32(bytes.length / size), bytes), lead: 0 });
function tables(members) {
  let end = 4 * members.length;
  const offsets = members.map(({ bytes, lead }, i) =>
    u32((end += bytes.length) - bytes.length + lead - 4 * i),
  );
  return {
    bytes: join(
      u32(members.length),
      offsets,
      members.map(({ bytes }) => bytes),
    ),
    lead: 0,
  };
}
const prefixed = ({ bytes, lead }) => [u32(4 + bytes.length, 4 + lead), bytes];

function fgbGeometry(geometry) {
  const { type, coordinates } = geometry;
  const code = u8(CODES.indexOf(type));
  if (type === 'MultiPolygon' || type === 'GeometryCollection')
    return table([...Array(6), code, tables(membersOf(geometry).map(fgbGeometry))]);
  const hasEnds = type === 'Polygon' || type === 'MultiLineString';
  const ends = hasEnds
    ? vector(u32(...coordinates.map((_, i) => coordinates.slice(0, i + 1).flat().length)), 4)
    : undefined;
  return table([
    ends,
    vector(Buffer.from(Float64Array.from(coordinates.flat(2)).buffer), 8),
    ...Array(4),
    code,
  ]);
}

/** With the columns `name`, of text, and `size`, of doubles. A feature may have its own `names` for them. */
export function flatGeobuf(features): Buffer {
  const columns = (names) =>
    tables(names.map((name, i) => table([vector(Buffer.from(name)), u8([11, 10][i])])));
  const header = table([...Array(7), columns(['name', 'size']), u32(features.length, 0), u16(0)]);
  const body = features.map(({ geometry, names, data: { name, size } }) => {
    const properties = join(u16(0), u32(Buffer.byteLength(name)), name, u16(1), f64(size));
    return prefixed(table([fgbGeometry(geometry), vector(properties), names && columns(names)]));
  });
  return join('fgb\x03fgb\0', prefixed(header), body);
}

/** Without compression. */
export function zip(files: Record<string, string | Buffer>): Buffer {
  let offset = 0;
  const members = Object.entries(files).map(([name, content]) => {
    const size = Buffer.byteLength(content);
    const common = join(u16(10, 0, 0, 0, 0), u32(crc32(content), size, size), u16(name.length, 0));
    const local = join('PK\x03\x04', common, name, content);
    const entry = join('PK\x01\x02', u16(10), common, u16(0, 0, 0), u32(0, offset), name);
    offset += local.length;
    return { local, entry };
  });
  const list = join(members.map(({ entry }) => entry));
  return join(
    members.map(({ local }) => local),
    list,
    'PK\x05\x06',
    u16(0, 0, members.length, members.length),
    u32(list.length, offset),
    u16(0),
  );
}

/**
 * A cell is a value, a number with its format as `[number, format]`, or XML that starts with `<c`. A sheet that is `null`
 * holds a chart, and one whose name starts with a dot is hidden.
 */
export function xlsx(
  sheets: Record<string, unknown[][] | null>,
  { date1904 = false, texts = '' } = {},
): Buffer {
  const formats = [0];
  const cell = (value) => {
    if (Array.isArray(value)) return `<c s="${formats.push(value[1]) - 1}"><v>${value[0]}</v></c>`;
    if (typeof value !== 'string') return `<c><v>${value ?? ''}</v></c>`;
    return value.startsWith('<c') ? value : `<c t="inlineStr"><is><t>${escaped(value)}</t></is></c>`;
  };
  const files = {};
  let [list, relations] = ['', ''];
  Object.entries(sheets).forEach(([name, rows], i) => {
    const kind = rows ? 'worksheet' : 'chartsheet';
    const data = rows?.map((cells) => `<row>${cells.map(cell).join('')}</row>`).join('');
    files[`xl/${kind}s/${i}.xml`] = `<${kind}><sheetData>${data ?? ''}</sheetData></${kind}>`;
    list += `<sheet name="${name}" state="${name[0] === '.' ? 'hidden' : 'visible'}" r:id="r${i}"/>`;
    relations += `<Relationship Id="r${i}" Type="relationships/${kind}" Target="${kind}s/${i}.xml"/>`;
  });
  const idOf = (format, i) => (typeof format === 'number' ? format : 164 + i);
  const codes = formats.map((format, i) =>
    typeof format === 'number' ? '' : `<numFmt numFmtId="${164 + i}" formatCode="${escaped(format)}"/>`,
  );
  const styles = formats.map((format, i) => `<xf numFmtId="${idOf(format, i)}"/>`);
  return zip({
    ...files,
    'xl/workbook.xml': `<workbook><workbookPr date1904="${+date1904}"/><sheets>${list}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relations}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${texts}</sst>`,
  });
}
