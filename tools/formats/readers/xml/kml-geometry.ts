/** The geometry of a KML placemark. Each element becomes a shape as it closes, so that no tree of them is held. */
import { describe } from '../../../../api/input/arguments.js';
import { invalid } from '../../../../errors.js';
import { parseNumber } from '../../columns/cells.js';
import { locateGeometry } from '../../records/geometry.js';
import type { Shape } from '../../records/geometry.js';
import type { GeometryBudget } from '../../records/limits.js';
import type { Flaw, Location } from '../../records/records.js';
import { polygonsOfRings } from '../../records/rings.js';
import { parseCoordinates } from './kml-coordinates.js';

/** An element inside a placemark. Its name has no prefix. */
export interface Element {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: Element[];
  /** What the geometries among its children have become. */
  shapes: Shape[];
  /** The `coord`s of a track. */
  positions: number[][];
}

/** KML has only the first two, but files have the others, and GDAL reads them. */
const GROUP = /^(?:Multi(?:Geometry|Track|Point|LineString|Polygon)|GeometryCollection)$/;

/** All the elements of this name at any depth. */
function descendants({ children }: Element, name: string): Element[] {
  return children.flatMap((child) => (child.name === name ? [child] : descendants(child, name)));
}

export function textOf(element: Element, name: string): string | undefined {
  return descendants(element, name).at(0)?.text.trim();
}

const positionOf = (numbers: string[]): number[] => numbers.slice(0, 2).map((number) => parseNumber(number));

function coordinatesOf(element: Element): string {
  const lists = descendants(element, 'coordinates').filter(({ text }) => text !== '');
  if (lists.length > 1) throw invalid(`a ${element.name} has ${lists.length} lists of coordinates`);
  return lists.at(0)?.text.trim() ?? '';
}

/** A point with more tuples is at its first, unless they may be the halves of numbers, as in `10,5, 50,2`. */
function pointOf(text: string, budget: GeometryBudget): Shape[] {
  const [coordinates, ...others] = parseCoordinates(text, budget);
  const hasOthers = others.some(([x, y]) => x !== coordinates[0] || y !== coordinates[1]);
  if (hasOthers && !(/\s/.test(text) && text.includes('.')))
    throw invalid(`the point ${describe(text)} has too many numbers; KML has no decimal comma`);
  return coordinates ? [{ type: 'Point', coordinates }] : [];
}

/** KML allows one outer ring. Writers that give more mean islands or holes, which only their nesting tells apart. */
function polygonsOf(element: Element): Shape[] {
  const [outer, inner] = ['outerBoundaryIs', 'innerBoundaryIs'].map((name) =>
    descendants(element, name).flatMap(({ shapes }) =>
      shapes.map((ring) => (ring.coordinates ?? []) as number[][]),
    ),
  );
  const rings = [...outer, ...inner];
  const polygons =
    outer.length > 1
      ? polygonsOfRings(
          rings.filter(({ length }) => length > 0),
          false,
        )
      : [rings];
  return polygons.map((coordinates) => ({ type: 'Polygon', coordinates }));
}

/** The shapes that an element stands for, or nothing if it is no geometry. */
function shapesOf(element: Element, budget: GeometryBudget): Shape[] | undefined {
  if (GROUP.test(element.name)) return combined(element.shapes);
  switch (element.name) {
    case 'Point':
      return pointOf(coordinatesOf(element), budget);
    case 'LineString':
    case 'LinearRing':
      return [{ type: 'LineString', coordinates: parseCoordinates(coordinatesOf(element), budget) }];
    case 'Polygon':
      return polygonsOf(element);
    case 'Track':
      return [{ type: 'LineString', coordinates: element.positions }];
    case 'Model': {
      const numbers = ['longitude', 'latitude'].map((name) => textOf(element, name) ?? '');
      return [{ type: 'Point', coordinates: positionOf(numbers) }];
    }
    default:
      return undefined;
  }
}

/** Hands what a closed element adds to the geometry to its parent. Tells whether that is all that it has to give. */
export function foldGeometry(element: Element, parent: Element, budget: GeometryBudget): boolean {
  if (parent.name === 'Track') {
    const tuple = element.name === 'coord' ? element.text.trim() : '';
    if (tuple !== '') budget.addPositions(1);
    if (tuple !== '') parent.positions.push(positionOf(tuple.split(/[\s,]+/, 2)));
    return true;
  }
  const shapes = shapesOf(element, budget);
  if (!shapes) return false;
  if (!GROUP.test(element.name)) budget.addParts(1);
  for (const shape of shapes) parent.shapes.push(shape);
  return true;
}

function combined(parts: Shape[]): Shape[] {
  if (parts.length === 0) return [];
  const { type } = parts[0];
  if (/^Multi|Collection$/.test(type) || parts.some((part) => part.type !== type))
    return [{ type: 'GeometryCollection', geometries: parts }];
  return [{ type: `Multi${type}`, coordinates: parts.map(({ coordinates }) => coordinates) }];
}

export function locatePlacemark({ shapes }: Element): Location | Flaw {
  return locateGeometry(shapes.length > 1 ? combined(shapes)[0] : shapes[0]);
}
