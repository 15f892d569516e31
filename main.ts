export { open, SpatialIndex, type LoadOptions } from './spatial-index.js';
export { Monitor } from './query/monitor/monitor.js';
export type {
  MonitorEvent,
  MonitorOptions,
  MonitorSource,
  MonitorStats,
  MonitorStrategy,
} from './query/monitor/monitor.js';
export { NearpageError, type ErrorCode } from './storage/errors.js';
export type { MetricName } from './index/geometry/metric.js';
export type { Settings } from './index/settings.js';
export type { TreeName } from './index/tree.js';
export type { CheckResult, IndexInfo, Stats, Trace } from './index/upkeep.js';
export type { Box, BoxItem, Item, Neighbor, Point, PointItem, Shape, Stretch } from './index/values.js';
export type { NodeInfo } from './index/walk.js';
export type { OpenOptions } from './query/input/open-options.js';
export type { Follower, FollowStrategy, MoveOptions } from './query/moving/follower.js';
export type { NearestBatch } from './query/nearest/many.js';
export type { NearestStrategy } from './query/nearest/strategies.js';
export type { PreparedRegion } from './query/region/prepared-region.js';
export type { RouteEstimate } from './query/route/cost-model.js';
export type { RouteStrategy } from './query/route/nearest-along.js';
export type {
  FollowOptions,
  NearestOptions,
  NeighborsOptions,
  Region,
  Route,
  RouteOptions,
  SearchOptions,
} from './query/types.js';
