/** The picture of one query, as plain data. Positions are the first two coordinates. */
import type { Heading } from './report.js';

export type Position = [number, number];
/** West, south, east and north. */
export type Extent = [number, number, number, number];

/** Polygons, lines and points, whose edges are straight in the coordinates. A polygon's rings count by even-odd. */
export interface Figure {
  polygons: Position[][][];
  lines: Position[][];
  points: Position[];
}

export interface Mark {
  /** A point, or a box. For a figure, the point where its name goes. */
  place: Position | Extent;
  figure?: Figure;
  id: number | string;
  name?: string;
}

/** What the query did with a page. */
export type PageState = 'read' | 'buffered' | 'pruned';

export interface PageBox {
  box: Extent;
  page: number;
  level: number;
  state: PageState;
  accesses: number;
}

export interface Disc {
  center: Position;
  /** In metres on the globe. */
  radius: number;
}

export type Area =
  | { type: 'box'; box: Extent }
  | { type: 'figure'; figure: Figure }
  | ({ type: 'disc' } & Disc)
  | { type: 'corridor'; line: Position[]; radius: number }
  /** What several unions have in common. */
  | { type: 'overlap'; unions: Area[][] };

/** From a query's point to the closest point of a neighbour, or from a route to a point that it passes. */
export type Link = [from: Position, closest: Position];

/** A part of a route with one answer, or a pass. */
export interface Leg {
  line: Position[];
  label: string;
}

export interface Scene extends Heading {
  geographic: boolean;
  /** The middle of the first view, and what that view must show. */
  center: Position;
  focus: Position[];
  nearby: Mark[];
  answers: Mark[];
  pages: PageBox[];
  areas: Area[];
  legs: Leg[];
  /** Otherwise they are stretches. */
  legsArePasses?: boolean;
  vicinities: Disc[];
  links: Link[];
  origin?: Position;
  /** What was left out, or flattened. */
  notes: string[];
}
