/** The one place where a file's coordinates are converted: to longitude and latitude, or to the system of an index. */
import { invalid } from '../../../errors.js';
import { pipelineFor } from '../bytes/not-read.js';
import { peek, peekRecords } from '../bytes/peek.js';
import { extentOf } from '../records/geometry.js';
import { fitsDegrees } from '../records/limits.js';
import { ownCrs } from '../records/own-crs.js';
import { Flaw } from '../records/records.js';
import type { FileRecord, Location, RecordFile, RecordOptions } from '../records/records.js';
import { conversionBetween, hasNorthFirst, isSameSystem } from './conversion.js';
import { convertLocation } from './convert-location.js';
import type { Convert } from './convert-location.js';
import { nameOfCrs } from './crs.js';
import { defaultMetric, placed, planFor } from './plan.js';

type Place = NonNullable<Location>;

/** So many records that cannot be degrees are held back, in case the file names its system after them. */
const MAX_HELD_RECORDS = 200_000;
/** Each costs PROJ a search of its database. */
const MAX_SYSTEMS = 1000;

const isPlace = (location: Location | Flaw): location is Place =>
  location !== undefined && !(location instanceof Flaw);

/** The file's first locations, and all its records. */
async function lookAhead(
  file: RecordFile,
  options: RecordOptions,
): Promise<[Place[], RecordFile['batches']]> {
  const [first, all] = await peekRecords(file.batches);
  const sample = first.map(({ location }) => location).filter(isPlace);
  const waits =
    file.format === 'GeoJSON' &&
    options.metric === 'geographic' &&
    options.crs === undefined &&
    !sample.some((place) => ownCrs(place) !== undefined || fitsDegrees(place, 360));
  if (!waits) return [sample, all];
  return [sample, (await peek(all, (count) => count >= MAX_HELD_RECORDS || file.crs !== undefined))[1]];
}

/** The file, with its records converted if their systems and the options call for that. */
export async function inWantedSystem(
  name: string,
  file: RecordFile,
  options: RecordOptions,
): Promise<RecordFile> {
  if (file.dimensions !== 2) {
    if (options.crs === undefined) return file;
    throw invalid(`${name} has ${file.dimensions} dimensions, and the option crs is for 2`);
  }
  const notify = (message: string): void => options.onNotice?.(`${name}: ${message}`);
  const [sample, batches] = await lookAhead(file, options);
  const named = file.crs;
  const plan = await planFor(file, sample, options, notify);
  const { onGlobe } = plan;
  const converted = new Set<string>();
  // Only their boxes are kept while the file is read, since a geometry may take a good part of the heap.
  const extents = sample.map(extentOf);

  /** On a plane, coordinates that cannot be converted may still be right, so they are kept with a notice. */
  async function toTarget(crs: string | undefined): Promise<Convert | Flaw | undefined> {
    const { target } = plan;
    if (crs === undefined) {
      if (target !== undefined && !onGlobe)
        notify(
          `no coordinate system is named, so it is taken as ${nameOfCrs(target)}; if it is another, give the option crs`,
        );
      return undefined;
    }
    if (target === undefined) {
      notify(
        `its coordinates are in ${nameOfCrs(crs)}, and those that they join are in no known system, so they are not converted`,
      );
      return undefined;
    }
    const conversion = await conversionBetween(crs, target, notify);
    if (typeof conversion === 'function') converted.add(nameOfCrs(crs));
    if (onGlobe || !(conversion instanceof Flaw)) return conversion;
    return void notify(`${conversion.problem}, so the coordinates are not converted`);
  }

  const conversions = new Map<string | undefined, Convert | Flaw | undefined>();
  async function prepare(crs: string | undefined): Promise<Convert | Flaw | undefined> {
    if (conversions.size >= MAX_SYSTEMS)
      throw invalid(`${name} names over ${MAX_SYSTEMS} coordinate systems`);
    let convert = await toTarget(placed(crs) ?? plan.source);
    if (crs !== undefined && !(convert instanceof Flaw) && (await hasNorthFirst(crs))) {
      const then = convert ?? ((x, y) => [x, y]);
      convert = (y, x) => then(x, y);
    }
    conversions.set(crs, convert);
    return convert;
  }

  const refusal = plan.source !== undefined && (await prepare(undefined));
  if (refusal instanceof Flaw) {
    throw invalid(
      `${name}: ${refusal.problem}; keep its units in an index loaded with --metric euclidean, or convert it: ${pipelineFor(name)}`,
    );
  }

  /** GeoJSON may name its system after its features. All is well if those were read as that system would have them. */
  async function checkLateSystem(crs: string): Promise<void> {
    if (plan.source !== undefined && isSameSystem(crs, plan.source)) return;
    const problem = `names its crs, ${nameOfCrs(crs)}, after its features; give it beforehand in the option crs`;
    // Whoever reads the file sees the metric change, and starts again.
    if ((options.metric ?? plan.metric) === undefined) {
      plan.metric = await defaultMetric(file, crs);
      if (plan.metric === 'euclidean') return;
    }
    if (plan.target === undefined) return notify(`it ${problem}, for the index to remember it`);
    const convert = await conversionBetween(crs, plan.target, notify);
    const stays = ([x, y]: number[]): boolean => {
      const moved = typeof convert === 'function' ? convert(x, y) : convert ? [NaN, NaN] : [x, y];
      return Math.hypot(moved[0] - x, moved[1] - y) < 1e-9;
    };
    if (conversions.get(undefined) || !extents.every(stays)) throw invalid(`${name} ${problem}`);
  }

  async function* convertAll(): AsyncGenerator<FileRecord[]> {
    const mayCut = onGlobe && options.antimeridian === undefined;
    for await (const batch of batches) {
      for (const record of batch) {
        if (!isPlace(record.location)) continue;
        const crs = ownCrs(record.location);
        const convert = conversions.has(crs) ? conversions.get(crs) : await prepare(crs);
        if (convert instanceof Flaw) record.location = convert;
        else if (convert) record.location = convertLocation(record.location, convert, mayCut);
      }
      yield batch;
    }
    if (file.crs === named) return;
    const late = placed(file.crs);
    if (late === undefined) plan.metric ??= 'euclidean';
    else await checkLateSystem(late);
  }

  const summary = (): string | undefined => {
    const plane = onGlobe || plan.target === undefined ? undefined : nameOfCrs(plan.target);
    if (converted.size === 0) return plane && `in ${plane}`;
    const names = converted.size > 3 ? `${converted.size} systems` : [...converted].join(' and ');
    return `converted from ${names}${plane === undefined ? '' : ` to ${plane}`}`;
  };
  // The file's own getters stay live, since some of what they tell is known only at its end.
  return Object.create(file, {
    metric: { get: () => plan.metric ?? file.metric },
    crs: { value: onGlobe ? undefined : plan.target },
    system: { get: summary },
    batches: { value: convertAll(), writable: true },
  }) as RecordFile;
}
