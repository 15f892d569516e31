/** Finds what each row is matched by, and keeps count of the rows that have none. */
import type { Geometry } from 'geojson';
import { coordinateLimit } from '../../../api/input/arguments.js';
import { metricOf } from '../../../geometry/metric/metric-of.js';
import type { Metric } from '../../../geometry/metric/metric.js';
import { faultAt } from '../../formats/bytes/text.js';
import { AntimeridianRule } from '../../formats/items/antimeridian.js';
import { boundsOf, padded, partsOf } from '../../formats/records/geometry.js';
import { coordinateFlaw, geometryFlaw, withoutOvershoot } from '../../formats/records/limits.js';
import { Flaw } from '../../formats/records/records.js';
import type { Extent, FileRecord } from '../../formats/records/records.js';
import { counted } from '../../formats/wording/wording.js';
import type { ItemSpace } from '../../formats/write/json.js';
import type { JoinFlags, RowListener, RowShape } from './job.js';
import { centerOf, pointOn } from './row-point.js';
import { geometryOfLocation } from './row-text.js';

const MAX_LISTED = 10;
/** Some files count longitude from 0 to 360. Anything beyond is no longitude, though a query would wrap it. */
const MAX_LONGITUDE = 360;

/** A point, or a whole shape with a corner of its bounds. */
export type Place = number[] | { shape: RowShape; corner: number[] };

type LocatorOptions = Pick<JoinFlags, 'antimeridian' | 'whole' | 'intersecting' | 'pairs'> &
  Pick<RowListener, 'onNotice'>;

export class RowLocator {
  private readonly metric: Metric;
  private readonly antimeridian: AntimeridianRule;
  private readonly limits: number[];
  private unlocated = 0;
  private wrong = 0;
  private located = 0;
  private shapes = 0;

  constructor(
    private readonly name: string,
    private readonly space: ItemSpace,
    private readonly options: LocatorOptions,
  ) {
    const { metric, dimensions } = space;
    this.antimeridian = new AntimeridianRule(options);
    this.metric = metricOf({ metric, dimensions });
    this.limits = Array.from({ length: dimensions }, (_, axis) => coordinateLimit(this.metric, axis));
    if (metric === 'geographic') this.limits[0] = MAX_LONGITUDE;
  }

  placeOf({ location, line }: FileRecord): Place | undefined {
    if (location === undefined) return void this.unlocated++;
    const place = Array.isArray(location) || location instanceof Flaw ? location : this.placeFor(location);
    const checked = Array.isArray(place) ? (this.flawOf(place) ?? place) : place;
    if (!(checked instanceof Flaw)) {
      this.located++;
      return checked;
    }
    if (++this.wrong <= MAX_LISTED)
      this.options.onNotice(faultAt(this.name, line, checked.problem, checked.column).message);
    return undefined;
  }

  /** Gives the notices for a file that has been read. */
  finish(): void {
    const notify = (count: number, message: (rows: string) => string): void => {
      if (count > 0) this.options.onNotice(`${this.name}: ${message(counted(count, 'row'))}`);
    };
    notify(this.unlocated, (rows) => `kept ${rows} with no location, unmatched`);
    notify(this.wrong, (rows) => `kept ${rows} with a wrong location, unmatched`);
    notify(
      this.shapes,
      (rows) =>
        `matched ${rows} with a line, polygon or box by one point on it; to use all of it, say --whole or --intersecting`,
    );
    this.antimeridian.finish(this.name);
  }

  /** Whether there were locations, and all were wrong. A row may well have none, as an address not yet geocoded. */
  get isAllWrong(): boolean {
    return this.located === 0 && this.wrong > 0;
  }

  private placeFor(shape: RowShape): Place | Flaw {
    const { whole, intersecting, pairs } = this.options;
    // Only between whole shapes is the distance the same from either end of a pair.
    if (!whole && !intersecting && !pairs) return this.pointFor(shape);
    if (shape.type === 'Box') return this.wholeBox(shape);
    const geometry = this.antimeridian.apply(withoutEmptyParts(padded(shape)), this.space.metric);
    return geometry instanceof Flaw ? geometry : this.wholeGeometry(geometry);
  }

  private wholeGeometry(shape: Geometry): Place | Flaw {
    const bounds = boundsOf(shape);
    return geometryFlaw(bounds, this.metric, []) ?? { shape, corner: bounds.slice(0, 2) };
  }

  private wholeBox(shape: Extent): Place | Flaw {
    const { box } = shape;
    const { metric, dimensions } = this.space;
    // On the globe, west may lie east of east.
    const flaw = coordinateFlaw(
      metric === 'geographic' ? withoutOvershoot([0, box[1], 0, box[3]]) : box,
      this.metric,
      [],
    );
    if (flaw) return flaw;
    if (dimensions !== 2) return { shape, corner: box.slice(0, dimensions) };
    return this.wholeGeometry(geometryOfLocation(shape, metric));
  }

  private pointFor(shape: RowShape): number[] | Flaw {
    this.shapes++;
    if (shape.type === 'Box') {
      const [west, south, east, north] = shape.box;
      const crossesAntimeridian = this.space.metric === 'geographic' && west > east;
      return centerOf(crossesAntimeridian ? [west, south, east + 360, north] : shape.box);
    }
    const geometry = this.antimeridian.apply(padded(shape), this.space.metric);
    return geometry instanceof Flaw ? geometry : pointOn(geometry);
  }

  private flawOf(point: number[]): Flaw | undefined {
    const { limits } = this;
    if (point.length !== limits.length)
      return new Flaw(`it has ${counted(point.length, 'dimension')}, and the index has ${limits.length}`);
    for (let axis = 0; axis < limits.length; axis++) {
      if (Math.abs(point[axis]) <= limits[axis]) continue;
      const name = this.space.metric === 'geographic' ? ['longitude', 'latitude'][axis] : 'coordinate';
      return new Flaw(`${name} ${point[axis]} is not within ±${limits[axis]}`);
    }
    return undefined;
  }
}

/** A query refuses an empty polygon, even as a member of a collection. */
function withoutEmptyParts(geometry: Geometry): Geometry {
  if (geometry.type !== 'GeometryCollection') return geometry;
  return { ...geometry, geometries: partsOf(geometry).filter((part) => boundsOf(part)[0] !== Infinity) };
}
