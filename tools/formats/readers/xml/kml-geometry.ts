/** The geometry of a KML placemark. Each element becomes a shape as it closes, so that no tree of them is held. */
import { describe } from '../../../../api/input/arguments.js';
import { invalid } from '../../../../errors.js';
import { parseNumber } from '../../columns/cells.js';
import { locateGeometry } from '../../records/geometry.js';
import type { Shape } from '../../records/geometry.js';
import type { GeometryBudget } from '../../records/limits.js';
import type { Flaw, Location } from '../../records/records.js';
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

/** All the elements of this name at any depth. */
function descendants({ children }: Element, name: string): Element[] {
  return children.flatMap((child) => (child.name === name ? [child] : descendants(child, name)));
}

export function textOf(element: Element, name: string): string | undefined {
  return descendants(element, name).at(0)?.text.trim();
}

const positionOf = (numbers: string[]): number[] => numbers.slice(0, 2).map((number) => parseNumber(number));

/** The shapes that an element stands for, or nothing if it is no geometry. */
function shapesOf(element: Element, budget: GeometryBudget): Shape[] | undefined {
  const positions = (): number[][] => parseCoordinates(textOf(element, 'coordinates') ?? '', budget);
  switch (element.name) {
    case 'Point': {
      const text = textOf(element, 'coordinates') ?? '';
      const [coordinates, ...others] = positions();
      if (others.length > 0 && !/\s/.test(text))
        throw invalid(`the point ${describe(text)} has too many numbers; KML has no decimal comma`);
      return coordinates ? [{ type: 'Point', coordinates }] : [];
    }
    case 'LineString':
    case 'LinearRing':
      return [{ type: 'LineString', coordinates: positions() }];
    case 'Polygon': {
      const boundaries = ['outerBoundaryIs', 'innerBoundaryIs'].flatMap((name) => descendants(element, name));
      return [
        {
          type: 'Polygon',
          coordinates: boundaries.flatMap(({ shapes }) => shapes.map((ring) => ring.coordinates)),
        },
      ];
    }
    case 'Track':
      return [{ type: 'LineString', coordinates: element.positions }];
    case 'Model': {
      const numbers = ['longitude', 'latitude'].map((name) => textOf(element, name) ?? '');
      return [{ type: 'Point', coordinates: positionOf(numbers) }];
    }
    case 'MultiGeometry':
    case 'MultiTrack':
      return combined(element.shapes);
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
  // A track has such a value for each of its points.
  if (parent.name === 'SimpleArrayData') return true;
  const shapes = shapesOf(element, budget);
  if (!shapes) return false;
  if (!element.name.startsWith('Multi')) budget.addParts(1);
  parent.shapes.push(...shapes);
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
