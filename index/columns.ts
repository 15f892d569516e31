import { corruptPage } from '../errors.js';
import { MAX_COORDINATE } from '../geometry/box.js';
import type { Numbers } from '../geometry/box.js';
import type { BoxColumns } from '../geometry/columns.js';
import { Frame, OUTSIDE } from '../storage/buffer/frames.js';
import type { Layout } from './layout.js';

const NO_FRAME = Frame.blank(0);

/**
 * Some entries of a page, stored as columns: all their x's, then all their y's, and so on. A loop over one column
 * reads memory in order, and vector instructions can take several entries at once.
 *
 * Float `c` of entry `i` is `floats[start + c * step + i]`, and integer `c` is `ints[intStart + c * step + i]`.
 */
export class Columns<L extends Layout = Layout> implements BoxColumns {
  floats = NO_FRAME.floats;
  ints = NO_FRAME.ints;
  /** Where the page lies in the WebAssembly memory. */
  address = OUTSIDE;
  start = 0;
  intStart = 0;
  step = 0;
  count = 0;
  /** The integer columns that are stored. The layout's others read as 0. */
  intColumns = 0;

  constructor(readonly layout: L) {}

  layOver(
    frame: Frame,
    start: number,
    intStart: number,
    step: number,
    intColumns: number,
    count: number,
  ): void {
    this.floats = frame.floats;
    this.ints = frame.ints;
    this.address = frame.address;
    this.start = start;
    this.intStart = intStart;
    this.step = step;
    this.intColumns = intColumns;
    this.count = count;
  }

  /** The number that a row has at `offset`. */
  valueAt(entry: number, offset: number): number {
    const column = offset - this.layout.floats;
    if (column < 0) return this.floats[this.start + offset * this.step + entry];
    return column < this.intColumns ? this.ints[this.intStart + column * this.step + entry] : 0;
  }

  readCoordinates<Out extends Float64Array | number[]>(entry: number, out: Out): Out {
    const { floats, step } = this;
    for (let c = 0, from = this.start + entry; c < this.layout.coordinates; c++, from += step)
      out[c] = floats[from];
    return out;
  }

  /** Copies an entry to the row at `out[at]`. */
  read(entry: number, out: Float64Array, at = 0): Float64Array {
    const { floats, ints, step, layout, intColumns } = this;
    for (let c = 0, from = this.start + entry; c < layout.floats; c++, from += step) out[at++] = floats[from];
    for (let c = 0, from = this.intStart + entry; c < layout.ints; c++, from += step)
      out[at++] = c < intColumns ? ints[from] : 0;
    return out;
  }

  write(entry: number, row: Numbers, at = 0): void {
    const { floats, ints, step, layout, intColumns } = this;
    for (let c = 0, to = this.start + entry; c < layout.floats; c++, to += step) floats[to] = row[at++];
    for (let c = 0, to = this.intStart + entry; c < intColumns; c++, to += step) ints[to] = row[at++];
  }

  /** As `read` for every entry, a column at a time. */
  readAll(rows: Float64Array): void {
    const { floats, ints, step, count, layout, intColumns } = this;
    const { stride } = layout;
    for (let c = 0, from = this.start; c < layout.floats; c++, from += step)
      for (let i = 0; i < count; i++) rows[i * stride + c] = floats[from + i];
    for (let c = 0, from = this.intStart; c < layout.ints; c++, from += step)
      for (let i = 0, to = layout.floats + c; i < count; i++, to += stride)
        rows[to] = c < intColumns ? ints[from + i] : 0;
  }

  writeAll(rows: Float64Array): void {
    const { floats, ints, step, count, layout, intColumns } = this;
    const { stride } = layout;
    for (let c = 0, to = this.start; c < layout.floats; c++, to += step)
      for (let i = 0; i < count; i++) floats[to + i] = rows[i * stride + c];
    for (let c = 0, to = this.intStart; c < intColumns; c++, to += step)
      for (let i = 0, from = layout.floats + c; i < count; i++, from += stride) ints[to + i] = rows[from];
  }

  /** Writes the box around the entries from `first` to before `end` to the start of `out`. */
  bounds<Out extends Float64Array | number[]>(first: number, end: number, out: Out): Out {
    const { floats, step } = this;
    const { dimensions, maxOffset } = this.layout;
    for (let axis = 0; axis < dimensions; axis++) {
      const minima = this.start + axis * step;
      const maxima = minima + maxOffset * step;
      let low = Infinity;
      let high = -Infinity;
      for (let i = first; i < end; i++) {
        if (floats[minima + i] < low) low = floats[minima + i];
        if (floats[maxima + i] > high) high = floats[maxima + i];
      }
      out[axis] = low;
      out[dimensions + axis] = high;
    }
    return out;
  }

  /** Widens an entry's box to include a point or a box, and tells whether it grew. */
  extend(entry: number, row: Float64Array, maxOffset: number): boolean {
    const { floats, step } = this;
    const { dimensions } = this.layout;
    let hasGrown = false;
    for (let axis = 0, low = this.start + entry; axis < dimensions; axis++, low += step) {
      const high = low + dimensions * step;
      if (row[axis] >= floats[low] && row[maxOffset + axis] <= floats[high]) continue;
      floats[low] = Math.min(floats[low], row[axis]);
      floats[high] = Math.max(floats[high], row[maxOffset + axis]);
      hasGrown = true;
    }
    return hasGrown;
  }

  /** The entry with this number in a float column, or -1. */
  indexOf(offset: number, value: number): number {
    const { floats, count } = this;
    const column = this.start + offset * this.step;
    for (let i = 0; i < count; i++) if (floats[column + i] === value) return i;
    return -1;
  }

  /** Refuses the NaNs and infinities on which a search might never end. */
  checkFinite(page: number): void {
    const { floats, step, count } = this;
    for (let c = 0, column = this.start; c < this.layout.floats; c++, column += step) {
      for (let at = column; at < column + count; at++)
        if (!(Math.abs(floats[at]) <= MAX_COORDINATE)) throw corruptPage(page, 'holds a number out of range');
    }
  }
}

export function checkIds(page: number, { floats, start, step, count }: Columns, idOffset: number): void {
  for (let at = start + idOffset * step, end = at + count; at < end; at++) {
    const id = floats[at];
    if (!(id >= 0 && id <= Number.MAX_SAFE_INTEGER && id === Math.floor(id)))
      throw corruptPage(page, 'holds a malformed id');
  }
}
