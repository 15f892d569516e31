import { expect, it } from 'vitest';
import { writeWkt } from '../../../tools/formats/columns/wkt.js';

it.each([
  ['LineString', '[[1,-2.5e-9,3],[1e30,4,5]]', 'LINESTRING (1 -2.5e-9 3, 1e+30 4 5)'],
  ['LineString', '[[1,2,null],[3,4,5]]', 'LINESTRING (1 2 , 3 4 5)'],
  ['MultiPoint', '[[0,0],[1,1e999]]', 'MULTIPOINT ((0 0), (1 Infinity))'],
  ['MultiPolygon', '[[],[[[0,0],[1,0],[0,1],[0,0]]]]', 'MULTIPOLYGON (EMPTY, ((0 0, 1 0, 0 1, 0 0)))'],
])('the %s %s is written as %s', (type, json, text) => {
  expect(writeWkt({ type, coordinates: JSON.parse(json) })).toBe(text);
});
