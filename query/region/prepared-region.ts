import type { Metric } from '../../index/geometry/metric.js';
import { invalid } from '../../storage/errors.js';
import type { Region } from './region.js';

/**
 * A region that `prepare` has checked, copied and indexed once. It goes wherever a region does, on any index with the
 * same metric and dimensions.
 */
export class PreparedRegion {
  readonly #metric: Metric;
  readonly #region: Region;

  /** @internal */
  constructor(metric: Metric, region: Region) {
    this.#metric = metric;
    this.#region = region;
  }

  /** @internal */
  regionFor({ name, dimensions }: Metric): Region {
    const own = this.#metric;
    if (own.name === name && own.dimensions === dimensions) return this.#region;
    throw invalid(
      `the region was prepared for a ${own.name} index of ${own.dimensions} dimensions, and this is a ${name} one of ${dimensions}`,
    );
  }
}
