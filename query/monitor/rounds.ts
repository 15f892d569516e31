/** The seam between CircularTrip's search and the shape that a circle has on the grid. */

/** Takes the cells of a round. */
export interface RoundSink {
  /** `distance` is the cell's mindist. No cell comes twice in one search. */
  encounter(cell: number, distance: number): void;
}

/**
 * Ever wider circles around one point. Both methods return the radius within which no cell is left to come.
 */
export interface Rounds {
  /** The first round. It may leave out cells that lie wholly nearer than `knownRadius`. */
  first(x: number, y: number, knownRadius: number): number;
  /** The next round, which need not reach past `bound`. */
  next(bound: number): number;
}
