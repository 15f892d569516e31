/** A monitor's options and their checks. */
import { NearpageError, invalid, unsupported } from '../../errors.js';
import type { Box } from '../../geometry/box.js';
import { metricOf } from '../../geometry/metric/metric-of.js';
import type { Metric } from '../../geometry/metric/metric.js';
import type { MetricName } from '../../geometry/metric/name.js';
import type { IdKind } from '../../index/settings.js';
import { AmongTest } from '../../monitor/among-test.js';
import type { Filters } from '../../monitor/fleet.js';
import { MAX_CELLS } from '../../monitor/grid/fit.js';
import { Combination } from '../../query/where/condition.js';
import type { Condition } from '../../query/where/condition.js';
import { MONITOR_STRATEGIES } from '../types/monitor-options.js';
import type { MonitorFromOptions, MonitorSource, MonitorStrategy } from '../types/monitor-options.js';
import { copyAmong } from './among.js';
import {
  checkBoolean,
  checkChoice,
  checkLength,
  checkOptions,
  checkWhole,
  choiceOf,
  describe,
  isObject,
  maxDistanceOf,
  readBox,
  readPoint,
} from './arguments.js';
import type { Space } from './arguments.js';
import { compileRegion } from './regions.js';
import { readWhere } from './where.js';

const OPTION_NAMES = ['adaptive', 'bounds', 'cells', 'ids', 'metric', 'strategy', 'ttl'];

/** Checked options, with their defaults. */
export interface MonitorSettings {
  readonly metric: Metric;
  readonly ids: IdKind;
  readonly ttl: number;
  /** The uniform grid, if the caller named `strategy` or `cells`. */
  readonly grid:
    | { bounds: Box | undefined; cells: number | 'auto'; strategy: MonitorStrategy; adaptive: boolean }
    | undefined;
}

/** Whether the box has both width and height. */
function hasArea([west, south, east, north]: Box): boolean {
  return west < east && south < north;
}

function readBounds(value: unknown, space: Space): Box {
  const box = Array.from(checkLength(value, 4, 'bounds'));
  const [west, south, east, north] = box;
  // Cells are numbered from west to east, so bounds across the antimeridian take in every longitude.
  if (space.wraps && typeof west === 'number' && typeof east === 'number' && west > east) {
    readPoint([west, south], space, 'the south-west corner of bounds', []);
    readPoint([east, north], space, 'the north-east corner of bounds', []);
    box[0] = -180;
    box[2] = 180;
  }
  const bounds = readBox<number[]>(box, space, 'bounds', []);
  if (hasArea(bounds)) return bounds;
  throw invalid(
    `bounds [${bounds.join(', ')}] have no area; leave them out and the grid follows the objects`,
  );
}

/** Checks the options. */
export function readSettings(value: unknown): MonitorSettings {
  const options = checkOptions(value, OPTION_NAMES);
  const { bounds, cells = bounds === undefined ? 'auto' : 256 } = options;
  const { metric = 'euclidean', strategy = MONITOR_STRATEGIES[0] } = options;
  const space = metricOf({
    metric: checkChoice<MetricName>(metric, 'metric', ['euclidean', 'geographic']),
    dimensions: 2,
  });
  const grid: MonitorSettings['grid'] = {
    bounds: bounds === undefined ? undefined : readBounds(bounds, space),
    cells: cells === 'auto' ? cells : checkWhole(cells, 'cells', 1, MAX_CELLS),
    strategy: checkChoice(strategy, 'strategy', MONITOR_STRATEGIES),
    adaptive: checkBoolean(options.adaptive ?? false, 'adaptive'),
  };
  const { ttl = Infinity } = options;
  if (typeof ttl !== 'number' || !(ttl > 0))
    throw invalid(`ttl must be a number of milliseconds above 0, not ${describe(ttl)}`);
  return {
    metric: space,
    ids: choiceOf(options.ids, 'ids', ['number', 'string']),
    ttl,
    grid: options.strategy === undefined && options.cells === undefined ? undefined : grid,
  };
}

/** The options of a monitor over an index's points: the index's own metric, ids and bounds, unless others are given. */
export function optionsForSource(
  index: unknown,
  given: unknown,
  further: readonly string[] = [],
): MonitorFromOptions<IdKind> {
  if (!isObject(index) || typeof index.info !== 'function' || typeof index.items !== 'function')
    throw invalid(`index must be an open index, not ${describe(index)}`);
  const info: ReturnType<MonitorSource['info']> & { ids?: IdKind } = (
    index as unknown as MonitorSource
  ).info();
  const { metric, shape, dimensions, bounds, ids = 'number' } = info;
  if (shape !== 'point')
    throw unsupported(
      `a monitor follows points, and this index holds ${shape === 'box' ? 'boxes' : 'geometries'}`,
    );
  if (dimensions !== 2)
    throw unsupported(`a monitor works in 2 dimensions, and this index has ${dimensions}`);
  const options: MonitorFromOptions<IdKind> = checkOptions(given, [...OPTION_NAMES, ...further]);
  for (const [name, own] of [
    ['metric', metric],
    ['ids', ids],
  ] as const) {
    if (options[name] !== undefined && options[name] !== own)
      throw new NearpageError(
        'OPTION_MISMATCH',
        `the index's ${name} is ${own}, not ${describe(options[name])}`,
      );
  }
  const inherited = bounds !== null && hasArea(bounds) ? bounds : undefined;
  const cells = options.cells ?? (options.strategy === undefined ? undefined : 'auto');
  return { ...options, metric, ids, cells, bounds: options.bounds ?? inherited };
}

/** Checks that the options are all `known`, and reads those that say which objects count. */
export function readFilters(given: unknown, metric: Metric, known: readonly string[]): Filters {
  const options = checkOptions(given, known);
  const { within, where } = options;
  return {
    maxDistance: maxDistanceOf(options),
    region: within === undefined ? undefined : compileRegion(within, metric, 'within'),
    condition: readWhere(where),
  };
}

/** A standing query's `among` becomes a part of its condition, so queries with the same ids share their cells. */
export function withAmong(
  condition: Condition | undefined,
  among: unknown,
  kind: IdKind,
): Condition | undefined {
  if (among === undefined) return condition;
  const test = new AmongTest(copyAmong(among, kind));
  return condition === undefined ? test : new Combination('allOf', [test, condition]);
}
