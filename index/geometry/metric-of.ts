import type { Settings } from '../settings.js';
import { euclidean } from './euclidean.js';
import { geographic } from './geographic.js';
import type { Metric } from './metric.js';

export function metricOf({ metric, dimensions }: Pick<Settings, 'metric' | 'dimensions'>): Metric {
  return metric === 'geographic' ? geographic : euclidean(dimensions);
}
