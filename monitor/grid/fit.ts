/** Chooses a grid for objects whose extent or number the caller did not give. */
import { clamp } from '../../geometry/box.js';
import type { Grid } from './grid.js';
import type { PointTable } from './point-table.js';
import type { Surface } from './surface.js';

/** The most cells along a side. A cell costs 20 bytes even when empty. */
export const MAX_CELLS = 4096;
/** As in the paper's default setting: 100,000 objects in 256 × 256 cells. */
const OBJECTS_PER_CELL = 1.5;
const SAMPLE_SIZE = 1000;

/** The range of a sample without its lowest and highest 1%, so that an outlier cannot stretch the grid. */
function trimmedRange(values: Float64Array, limit: number): [number, number] {
  values.sort();
  const strays = Math.floor(values.length / 100);
  const low = values[strays];
  const high = values[values.length - 1 - strays];
  const margin = (high - low) / 20;
  return [Math.max(low - margin, -limit), Math.min(high + margin, limit)];
}

/** A box around the bulk of the objects' latest positions. */
export function fitBounds(objects: PointTable, surface: Surface): readonly number[] {
  if (objects.size === 0) return [0, 0, 0, 0];
  const slots = objects.slotsIn(objects.latest);
  const length = Math.min(slots.length, SAMPLE_SIZE);
  const sample = (axis: number): Float64Array =>
    Float64Array.from(
      { length },
      (_, i) => objects.latest[2 * slots[Math.floor((i * slots.length) / length)] + axis],
    );
  const [west, east] = trimmedRange(sample(0), surface.maxX);
  const [south, north] = trimmedRange(sample(1), surface.maxY);
  return [west, south, east, north];
}

/** How many cells the longer side of `bounds` should have for `count` objects. */
export function fitCells([west, south, east, north]: readonly number[], count: number): number {
  const longer = Math.max(east - west, north - south);
  if (longer === 0 || count === 0) return 1;
  const wanted = count / OBJECTS_PER_CELL;
  const aspect = longer / Math.min(east - west, north - south);
  return clamp(Math.round(Math.min(Math.sqrt(wanted * aspect), wanted)), 1, MAX_CELLS);
}

/** Whether `grid` is close enough to `ideal` to keep. Replacing it means computing every query again. */
export function isCloseTo(grid: Grid, ideal: Grid): boolean {
  const tolerance = (Math.max(ideal.columns.count, ideal.rows.count) / 4 + 1) * ideal.side;
  return (
    Math.max(grid.side / ideal.side, ideal.side / grid.side) < 1.5 &&
    grid.bounds.every((edge, i) => Math.abs(edge - ideal.bounds[i]) <= tolerance)
  );
}
