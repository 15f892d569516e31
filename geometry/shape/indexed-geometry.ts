/** Searches through the edges of one geometry, laid out as layout.ts says. It may lie in memory, or in a record. */
import { corrupt } from '../../errors.js';
import { boxMeets } from '../box.js';
import type { Numbers } from '../box.js';
import { edgeMeetsBox } from '../predicates.js';
import {
  FAN_OUT,
  PATH_EDGES,
  PATH_START,
  PATH_WIDTH,
  RUN_EDGES,
  RUN_WIDTH,
  indexWords,
  runsOf,
  topSpan,
} from './layout.js';

/** Where a geometry's words come from. */
export interface Words {
  readonly length: number;
  readonly values: Float64Array;
  /** Makes some words readable in `values`, and tells where. They last until the next load at the same depth. */
  load(at: number, count: number, depth: number): number;
}

export function wordsInMemory(values: Float64Array): Words {
  return { length: values.length, values, load: (at) => at };
}

/** Branch and bound over boxes: lesser keys are opened first, and those above the limit, or infinite, never. */
export interface BoxSearch {
  readonly limit: number;
  keyOf(values: Float64Array, at: number): number;
}

export interface EdgeSearch extends BoxSearch {
  takeEdge(xy: Float64Array, at: number): void;
}

type BoxTest = (values: Float64Array, at: number) => boolean;

/** Is given so many edges in a row, whose vertices start at `xy[first]`. */
type RunVisitor<Result = void> = (xy: Float64Array, first: number, edges: number) => Result;

/** Is given a leaf's number, where its entry is in `values`, and the depth at which to load more. */
type LeafVisitor = (leaf: number, at: number, depth: number) => void;

export function malformedGeometry(): Error {
  return corrupt("an item's geometry is malformed");
}

/** A loaded word that counts something in the geometry, or says where something starts. */
export function countAt({ values, length }: Words, at: number): number {
  const count = values[at] | 0;
  if (count >= 1 && count < length && count === values[at]) return count;
  throw malformedGeometry();
}

export class IndexedGeometry {
  constructor(readonly words: Words) {}

  /** Visits the entries of the paths that the search wants. */
  searchPaths(search: BoxSearch, visit: (entry: number, depth: number) => void): void {
    const { words } = this;
    const paths = countAt(words, words.load(0, 1, 0));
    this.descend(search, 1, paths, PATH_WIDTH, 0, (_, entry, depth) => {
      countAt(words, entry + PATH_START);
      countAt(words, entry + PATH_EDGES);
      visit(entry, depth);
    });
  }

  /** Visits the runs of edges that the search wants. A short path is one run. */
  searchRuns(search: BoxSearch, visit: RunVisitor): void {
    const { words } = this;
    const { values } = words;
    const take = (vertices: number, edges: number, depth: number): void =>
      visit(values, words.load(vertices, 2 * (edges + 1), depth), edges);
    this.searchPaths(search, (entry, depth) => {
      const start = values[entry + PATH_START];
      const edges = values[entry + PATH_EDGES];
      const runs = runsOf(edges);
      if (runs === 0) return take(start, edges, depth);
      const vertices = start + indexWords(edges);
      this.descend(search, start, runs, RUN_WIDTH, depth, (run, _, below) => {
        const before = RUN_EDGES * run;
        take(vertices + 2 * before, Math.min(RUN_EDGES, edges - before), below);
      });
    });
  }

  searchEdges(search: EdgeSearch): void {
    this.searchRuns(search, (xy, first, edges) => {
      for (let i = 0; i < edges && search.limit >= 0; i++) search.takeEdge(xy, first + 2 * i);
    });
  }

  /** Whether the test holds for a run of edges, among those whose boxes `mayHold` lets through. */
  someRun(mayHold: BoxTest, test: RunVisitor<boolean>): boolean {
    const search = {
      limit: 0,
      keyOf: (values: Float64Array, at: number) => (mayHold(values, at) ? 0 : Infinity),
    };
    this.searchRuns(search, (xy, first, edges) => {
      if (test(xy, first, edges)) search.limit = -1;
    });
    return search.limit < 0;
  }

  /** Whether a line, a point or a polygon's border has a point in the box. */
  borderMeets(box: Numbers): boolean {
    return this.someRun(
      (values, at) => boxMeets(box, values, at, at + 2),
      (xy, first, edges) => {
        for (let i = 0; i < edges; i++) if (edgeMeetsBox(xy, first + 2 * i, box)) return true;
        return false;
      },
    );
  }

  /** Whether the test holds for the first vertex of a path, among those whose boxes meet `box`. */
  someStart(box: Numbers, test: (x: number, y: number) => boolean): boolean {
    const { words } = this;
    const { values } = words;
    const search = {
      limit: 0,
      keyOf: (_: unknown, at: number) => (boxMeets(box, values, at, at + 2) ? 0 : Infinity),
    };
    this.searchPaths(search, (entry, depth) => {
      const at = words.load(values[entry + PATH_START] + indexWords(values[entry + PATH_EDGES]), 2, depth);
      if (test(values[at], values[at + 1])) search.limit = -1;
    });
    return search.limit < 0;
  }

  /** Searches the tree that starts at word `top`, whose entries are `width` words each. */
  private descend(
    search: BoxSearch,
    top: number,
    leaves: number,
    width: number,
    topDepth: number,
    visit: LeafVisitor,
  ): void {
    const { words } = this;
    // Most geometries have one path, which needs no ranking.
    if (leaves === 1) {
      const at = words.load(top, width, topDepth);
      const key = search.keyOf(words.values, at);
      if (key <= search.limit && key < Infinity) visit(0, at, topDepth + 1);
      return;
    }
    const open = (level: number, span: number, first: number, depth: number): void => {
      const entries = Math.ceil(leaves / span);
      const count = Math.min(FAN_OUT, entries - first);
      const at = words.load(level + first * width, count * width, depth);
      const keys: number[] = [];
      for (let i = 0; i < count; i++) keys.push(search.keyOf(words.values, at + i * width));
      for (;;) {
        let next = 0;
        for (let i = 1; i < count; i++) if (keys[i] < keys[next]) next = i;
        if (!(keys[next] <= search.limit && keys[next] < Infinity)) return;
        keys[next] = Infinity;
        if (span === 1) visit(first + next, at + next * width, depth + 1);
        else open(level + entries * width, span / FAN_OUT, (first + next) * FAN_OUT, depth + 1);
      }
    };
    open(top, topSpan(leaves), 0, topDepth);
  }
}
