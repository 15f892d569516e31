/** FlatGeobuf: a header, perhaps a packed R-tree, and then the features, each after its length. */
import { ByteReader } from '../../bytes/byte-reader.js';
import { damaged } from '../../bytes/damage.js';
import type { InputFile } from '../../bytes/input-file.js';
import type { Layer, LayerRow } from '../../columns/layer.js';
import { BATCH_RECORDS } from '../../records/records.js';
import { counted } from '../../wording/wording.js';
import { columnOf, locateFeature, valuesOf } from './features.js';
import { Table } from './table.js';

const HEADER = { geometryType: 2, columns: 7, featuresCount: 8, indexNodeSize: 9, crs: 10 };
const CRS = { org: 0, code: 1, wkt: 4, codeString: 5 };
const [MAGIC_BYTES, PREFIX_BYTES, NODE_BYTES, DEFAULT_NODE_SIZE] = [8, 4, 40, 16];

export async function openFlatGeobuf({ name, chunks }: InputFile): Promise<Layer> {
  const reader = new ByteReader(name, chunks);
  const start = await reader.take(MAGIC_BYTES + PREFIX_BYTES, 'its header');
  const header = new Table(await reader.take(start.readUInt32LE(MAGIC_BYTES), 'its header'));
  const columns = header.tables(HEADER.columns).map(columnOf);
  const geometryType = header.integer(HEADER.geometryType, 1);
  // 0 if the writer did not know it.
  const count = header.integer(HEADER.featuresCount, 6);
  await reader.skip(
    indexBytes(count, header.integer(HEADER.indexNodeSize, 2, DEFAULT_NODE_SIZE)),
    'its index',
  );

  async function* readRows(): AsyncGenerator<LayerRow[]> {
    const nextLength = (): number => PREFIX_BYTES + reader.bytes.readUInt32LE(reader.at);
    let line = 0;
    while (await reader.fill(1)) {
      await reader.need(PREFIX_BYTES, `feature ${line + 1}`);
      await reader.need(nextLength(), `feature ${line + 1}`);
      const rows: LayerRow[] = [];
      do {
        const end = reader.at + nextLength();
        const feature = new Table(reader.bytes.subarray(reader.at + PREFIX_BYTES, end));
        reader.at = end;
        rows.push({
          line: ++line,
          location: locateFeature(feature, geometryType),
          values: valuesOf(feature, columns),
        });
      } while (
        rows.length < BATCH_RECORDS &&
        reader.available >= PREFIX_BYTES &&
        reader.available >= nextLength()
      );
      yield rows;
    }
    if (count > 0 && line !== count)
      throw damaged(name, `its header counts ${counted(count, 'feature')}, and it has ${line}`);
  }
  return {
    format: 'FlatGeobuf',
    names: columns.map((column) => column.name),
    hasGeometry: true,
    crs: systemOf(header.table(HEADER.crs)),
    rows: readRows(),
  };
}

function indexBytes(count: number, nodeSize: number): number {
  if (count === 0 || nodeSize === 0) return 0;
  let [level, nodes] = [count, count];
  do {
    level = Math.ceil(level / Math.max(nodeSize, 2));
    nodes += level;
  } while (level > 1);
  return nodes * NODE_BYTES;
}

function systemOf(crs: Table | undefined): string | undefined {
  if (!crs) return undefined;
  const code = crs.integer(CRS.code, 4) || crs.text(CRS.codeString);
  return crs.text(CRS.wkt) || (code ? `${crs.text(CRS.org) || 'EPSG'}:${code}` : undefined);
}
