/** What the parts of a join tell each other. All of it can be sent to a thread. */
import type { Geometry } from 'geojson';
import type { ItemId, Region } from '../../../main.js';
import type { Extent } from '../../formats/records/records.js';
import type { Distance } from '../common/flags.js';
import type { RegionFlags } from '../common/region-flags.js';

export type JoinFormat = 'csv' | 'jsonl' | 'geojson';

export interface JoinFlags extends RegionFlags {
  k: number;
  maxDistance?: Distance;
  ellipsoid?: boolean;
  containing?: boolean;
  intersecting?: boolean;
  whole?: boolean;
  pairs?: boolean;
  perItem?: boolean;
  sum?: string[];
  regionLayer?: string;
  where?: string[];
  format: JoinFormat;
  matchFields?: string[];
  threads: number;
}

/** A field of the items' data, or `null` for data that is no object. */
export type MatchField = string | null;

/** What to ask of the index for each row, and how to print the answer. */
export interface JoinJob extends Pick<
  JoinFlags,
  'k' | 'ellipsoid' | 'containing' | 'intersecting' | 'pairs' | 'perItem' | 'where' | 'format'
> {
  path: string;
  maxDistance: number | undefined;
  within: Region | undefined;
  /** What is printed of the data. JSON Lines print all of it by default. */
  fields: MatchField[] | undefined;
  /** The names of a match's columns, in CSV and GeoJSON. */
  columns?: string[];
  /** Whether the rows are the index's own items. */
  isSelfJoin: boolean;
}

/** A row that is matched as a whole. Only a box of other than two dimensions stays a box. */
export type RowShape = Geometry | Extent;

/** Rows that follow each other in the file. */
export interface RowBatch {
  /** Each row's own part of the output. */
  texts: string[];
  /** Whether each row has a point. */
  located: boolean[];
  /** The points of the rows that have one, as flat coordinates. */
  coordinates: Float64Array;
  /** The rows that are matched as a whole, by the number of their point, which then only orders the queries. */
  shapes: Map<number, RowShape>;
  /** In a self-join, the id of each point's item. */
  owners: ItemId[];
  /** For each point, its row's value in each column of `--sum`. */
  summands: number[];
}

/** The matches of point `i` are in the slots from `starts[i]`, up to `ends[i]`. */
export interface Matches {
  ids: Float64Array | (ItemId | null)[];
  distances: Float64Array | number[];
  starts: Uint32Array;
  ends: Uint32Array;
}

/** What a batch comes to: its lines of output or, if they are to be totalled, its matches. */
export type Joined = { lines: Iterable<string> & object } | { matches: Matches };

/** Takes what the batches come to, in their order. */
export interface JoinOutput {
  add(joined: Joined, batch: RowBatch): void;
  finish(): void;
}

/** The rows of a join, from a file or from the index. */
export interface Rows {
  /** The names of the rows' own columns. */
  names: readonly string[];
  batches(size: number): AsyncIterable<RowBatch>;
  /** Whether the batches had locations, and all were wrong. */
  isAllWrong(): boolean;
  close(): void | Promise<void>;
}

export interface RowListener {
  /** Is told of each step through the rows: so many bytes of a file, or so many items. */
  onProgress: (amount: number) => void;
  onNotice: (message: string) => void;
}

/** Joins batches and hands them to the output, in order. */
export interface JoinRunner {
  /** Resolves when there is room for another batch. */
  add(batch: RowBatch): void | Promise<void>;
  /** Hands over what is left, and gives the fields of `--where` that no item had. */
  finish(): string[] | Promise<string[]>;
  close(): void | Promise<void>;
}
