/** Decides from a file's start which system its coordinates are in, and which they are wanted in. */
import { describe } from '../../../api/input/arguments.js';
import { NearpageError, invalid } from '../../../errors.js';
import type { MetricName } from '../../../geometry/metric/name.js';
import { fitsDegrees } from '../records/limits.js';
import { ownCrs } from '../records/own-crs.js';
import type { Location, RecordFile, RecordOptions } from '../records/records.js';
import { WGS84, codeOf, isDefinition, isLocal, isWgs84, nameOfCrs } from './crs.js';
import { identify, systemOf, whyNoSystem } from './system.js';

export interface Plan {
  /** The system of the records that name none of their own, if it is known. */
  source: string | undefined;
  /** Absent if no system is involved, so that the format and the columns decide. */
  metric: MetricName | undefined;
  onGlobe: boolean;
  /** Absent for a plane whose system is not known. */
  target: string | undefined;
}

/** A local system is as good as none. */
export const placed = (crs: string | undefined): string | undefined =>
  crs === undefined || isLocal(crs) ? undefined : crs;

async function isGeographic(crs: string): Promise<boolean> {
  return isWgs84(crs) || ((await systemOf(crs))?.isGeographic ?? false);
}

/** `sample` holds the file's first locations. */
export async function planFor(
  file: RecordFile,
  sample: NonNullable<Location>[],
  options: RecordOptions,
  notify: (message: string) => void,
): Promise<Plan> {
  const [stated, wanted] = [placed(options.crs), placed(options.targetCrs)];
  if (stated !== undefined && !isWgs84(stated) && !(await systemOf(stated)))
    throw invalid(
      `the option crs must name a system that PROJ knows, as EPSG:25832 does; ${describe(stated)} ${await whyNoSystem(stated)}`,
    );
  const unnamed = file.crs === undefined ? sample.filter((location) => ownCrs(location) === undefined) : [];
  const looksLikeDegrees =
    file.metric === 'geographic' && unnamed.length > 0 && unnamed.every((at) => fitsDegrees(at, 360));
  // GeoJSON and columns named for longitude and latitude say so. In one column of geometries it is a guess.
  const saysDegrees = looksLikeDegrees && file.columns.length !== 1;
  let source = placed(file.crs) ?? stated;
  if (saysDegrees && stated !== undefined && !(await isGeographic(stated))) {
    notify(
      `its coordinates are longitudes and latitudes, so they are not taken to be in ${nameOfCrs(stated)}`,
    );
    source = WGS84;
  } else if (source === undefined && looksLikeDegrees && wanted !== undefined) {
    if (!saysDegrees)
      notify('its coordinates are taken as longitude and latitude; if they are not, give the option crs');
    source = WGS84;
  }

  const own = sample.length > 0 ? ownCrs(sample[0]) : undefined;
  const leading = placed(own) ?? source;
  let metric = options.metric ?? (wanted === undefined ? undefined : 'euclidean');
  if (leading === undefined) metric ??= (own ?? file.crs) === undefined ? undefined : 'euclidean';
  else metric ??= await defaultMetric(file, leading, own !== undefined);
  const onGlobe = (metric ?? file.metric) === 'geographic';
  const target = onGlobe ? WGS84 : options.targetCrs === undefined ? leading : wanted;
  const isInvolved = (own ?? file.crs ?? source ?? wanted) !== undefined;
  return { source, metric: isInvolved ? metric : undefined, onGlobe, target };
}

/** Projected GeoJSON, and geometries that bring their own system, keep their units unless the globe is asked for. */
export async function defaultMetric(file: RecordFile, crs: string, isOwn = false): Promise<MetricName> {
  const isGeoJson = file.format.startsWith('GeoJSON');
  // It was exported from a euclidean index.
  if (isGeoJson && file.metric === 'euclidean') return 'euclidean';
  const keepsUnits = isGeoJson || (isOwn && file.crs === undefined);
  return keepsUnits && !(await isGeographic(crs)) ? 'euclidean' : 'geographic';
}

/** The text for an index to remember: the system's code, or its definition if it has no code. */
export async function crsToStore(crs: string): Promise<string> {
  if (isWgs84(crs)) return WGS84;
  if (!isDefinition(crs)) return codeOf(crs) ?? crs;
  try {
    const system = await systemOf(crs);
    return (system && identify(system)) ?? crs;
  } catch (error) {
    // Keeping a file's units must work without WebAssembly too.
    if (error instanceof NearpageError) return crs;
    throw error;
  }
}
