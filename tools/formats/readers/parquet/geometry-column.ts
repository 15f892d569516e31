/** Which column of a Parquet file holds its geometries, and how: by GeoParquet's metadata, or by its type. */
import { parquetSchema } from 'hyparquet';
import type { FileMetaData } from 'hyparquet';
import { isObject } from '../../../../api/input/arguments.js';
import { GEOMETRY_TYPES } from '../../../../geometry/shape/flat.js';
import { locateGeometry, locatePoint } from '../../records/geometry.js';
import { Flaw } from '../../records/records.js';
import type { Location } from '../../records/records.js';
import { locateWkb } from '../../records/wkb.js';

export interface GeometryColumn {
  name: string;
  crs: string | undefined;
  /** The column that only repeats each geometry's box. */
  covering?: unknown;
  /** Whether its edges follow the globe, and are not straight in the coordinates. */
  hasArcs?: boolean;
  locate(value: unknown): Location | Flaw;
}

interface GeoMetadata {
  primary_column?: string;
  columns?: Record<
    string,
    { encoding?: string; edges?: string; crs?: unknown; covering?: { bbox?: { xmin?: unknown[] } } }
  >;
}

const DEFAULT_CRS = 'OGC:CRS84';

/** The primary one comes first. */
export function geometryColumnsOf(metadata: FileMetaData): GeometryColumn[] {
  const entry = (name: string): string | undefined =>
    metadata.key_value_metadata?.find(({ key }) => key === name)?.value;
  const geo = JSON.parse(entry('geo') ?? '{}') as GeoMetadata;
  const described = new Map(Object.entries(geo.columns ?? {}));
  const columns = parquetSchema(metadata).children.flatMap(({ element }): GeometryColumn[] => {
    const { name, logical_type: logical } = element;
    const column = described.get(name);
    if (column) {
      // An absent system is longitude and latitude, while null is an unknown one.
      const {
        crs = DEFAULT_CRS,
        encoding = 'WKB',
        edges = logical?.type === 'GEOGRAPHY' ? 'spherical' : 'planar',
        covering,
      } = column;
      const text =
        typeof crs === 'string' ? crs.trim() || undefined : crs === null ? undefined : JSON.stringify(crs);
      const locate = /^wkb$/i.test(encoding)
        ? locateBytes
        : (value: unknown) => locateNative(encoding, value);
      return [
        {
          name,
          crs: text,
          covering: covering?.bbox?.xmin?.[0],
          hasArcs: !!edges && edges !== 'planar',
          locate,
        },
      ];
    }
    if (logical?.type === 'GEOMETRY' || logical?.type === 'GEOGRAPHY') {
      const crs = logical.crs?.replace(/^srid:/, 'EPSG:') ?? DEFAULT_CRS;
      return [
        {
          name,
          crs: crs === 'EPSG:0' ? undefined : (entry(crs.replace(/^projjson:/, '')) ?? crs),
          hasArcs: logical.type === 'GEOGRAPHY',
          locate: locateBytes,
        },
      ];
    }
    const isBinary = element.type === 'BYTE_ARRAY' && !logical && !element.converted_type;
    return isBinary && /^(?:wkb_)?geom(?:etry)?$|^wkb$/i.test(name)
      ? [{ name, crs: undefined, locate: locateBytes }]
      : [];
  });
  return columns.sort(
    (a, b) => Number(b.name === geo.primary_column) - Number(a.name === geo.primary_column),
  );
}

function locateBytes(value: unknown): Location | Flaw {
  if (value === null || value === undefined) return undefined;
  return value instanceof Uint8Array ? locateWkb(value) : new Flaw('the geometry is no WKB');
}

/** GeoArrow's encodings are nested lists of `{ x, y }`. */
function locateNative(encoding: string, value: unknown): Location | Flaw {
  if (value === null || value === undefined) return undefined;
  if (isObject(value)) return locatePoint(Number(value.x ?? NaN), Number(value.y ?? NaN));
  const positions = (part: unknown): unknown => {
    if (!isObject(part)) return Array.isArray(part) ? part.map(positions) : part;
    // An empty point is written as NaN.
    return Number.isNaN(part.x) && Number.isNaN(part.y) ? [] : [part.x, part.y];
  };
  const type = GEOMETRY_TYPES.find((name) => name.toLowerCase() === encoding) ?? encoding;
  return locateGeometry({ type, coordinates: positions(value) });
}
