import DistanceOp from 'jsts/org/locationtech/jts/operation/distance/DistanceOp.js';
import OverlayOp from 'jsts/org/locationtech/jts/operation/overlay/OverlayOp.js';
import { describe, expect, it } from 'vitest';
import { MinQueue } from '../../../geometry/min-queue.js';
import { forSeeds, indexOf } from '../../support/expectations.js';
import { geometries, lineOf, polygonOf, polygonOfBox, toJsts } from '../../support/geometries.js';
import { distance, idsOf, sorted } from '../../support/oracle.js';
import { callsOf } from '../../support/work.js';
import { METRICS, world } from '../../support/world.js';

const BOX = [0, 0, 1, 1];
const zigzag = (shift) => Array.from({ length: 101 }, (_, i) => [i / 100, 0.1 + 0.8 * (i % 2) + shift]);
const below = (shift) => polygonOf([...zigzag(shift), [1, -1], [0, -1]]);
const above = (shift) => polygonOf([...zigzag(shift), [1, 2], [0, 2]]);

/** The answer, and how many cells it took. */
function countIn(index, allOf) {
  let count;
  const cells = callsOf(MinQueue.prototype, 'pop', () => (count = index.count({ allOf })));
  return { count, cells };
}

describe.each(METRICS)('with the %s metric', (metric) => {
  const unit = distance(metric, [0, 0], [0, 1]);
  const stored = (item) => indexOf([{ id: 1, ...item }], { metric, shape: Object.keys(item)[0] });

  it.each([1e-3, 1e-6, 1e-11, 0])('allOf tells in a few cells whether two zigzags %d apart meet', (gap) => {
    const cases = [
      [{ box: BOX }, [below(0), above(gap)]],
      [{ box: BOX }, [{ anyOf: [below(0), [5, 5, 6, 6]] }, { allOf: [above(gap), [-1, -1, 2, 2]] }]],
      [{ geometry: polygonOfBox(BOX) }, [below(0), above(gap)]],
      [{ geometry: lineOf(...zigzag(0), [2, 1.5], [0.5, 1.5]) }, [above(gap), [-1, -1, 2, 1.2]]],
    ];
    for (const [item, regions] of cases) {
      const { count, cells } = countIn(stored(item), regions);
      expect(count).toBe(gap === 0 ? 1 : 0);
      expect(cells).toBeLessThan(50);
    }
    const found = stored({ box: BOX }).nearest([0.5, 3], { within: { allOf: cases[0][1] } });
    expect(found.length).toBe(gap === 0 ? 1 : 0);
  });

  it('it tells circles and corridors from a border that they nearly touch, at up to a hundred places', () => {
    const around = (radius) =>
      Array.from({ length: 100 }, (_, i) =>
        [Math.cos, Math.sin].map((f) => 0.5 + radius * f((i * Math.PI) / 50)),
      );
    const ring = polygonOf(polygonOfBox([-1, -1, 2, 2]).coordinates[0], around(0.4));
    const clearance = stored({ geometry: ring }).nearest([0.5, 0.5])[0].distance;
    const road = (shift) => lineOf([-1, shift - 1], [2, shift + 2]);
    const apart = stored({ geometry: road(0) }).nearest(road(0.1))[0].distance;
    const cases = [
      (gap) => [ring, { center: [0.5, 0.5], radius: clearance - gap }],
      (gap) => [
        { around: road(0), distance: (metric === 'geographic' ? 1.0003 : 1) * apart - gap },
        road(0.1),
      ],
      (gap) =>
        [0, 0.2].map((y) => ({
          route: [
            [y, -1],
            [y, 2],
          ],
          distance: 0.1 * unit - gap,
        })),
    ];
    for (const [i, regionsOf] of cases.entries()) {
      const gap = (metric === 'geographic' && i > 0 ? 1e-4 : 1e-7) * unit;
      expect(countIn(stored({ box: BOX }), regionsOf(-gap)).count).toBe(1);
      const { count, cells } = countIn(stored({ box: BOX }), regionsOf(gap));
      expect(count).toBe(0);
      expect(cells).toBeLessThan(i === 0 ? 100 * 60 : 1000);
    }
  });
});

it('what stored geometries share with two polygons agrees with jsts', () => {
  forSeeds(10, (seed) => {
    const w = world({}, seed);
    const geometry = geometries(w, () => [3 * w.random(), 3 * w.random()]);
    const polygon = (made = geometry()) => (made.type === 'Polygon' ? made : polygon());
    const items = w.times(20, (id) => ({ id, geometry: geometry() }));
    const allOf = [polygon(), polygon()];
    const shared = OverlayOp.intersection(...allOf.map(toJsts));
    const expected = items.filter(
      (item) => !shared.isEmpty() && DistanceOp.distance(shared, toJsts(item.geometry)) < 1e-13,
    );
    expect(sorted(indexOf(items, { shape: 'geometry' }).searchIds({ allOf }))).toEqual(idsOf(expected));
  });
});

it.each(METRICS)('boxes that all hold the closest point of a %s corridor are equally far', (metric) => {
  forSeeds(5, (seed) => {
    const { random, times } = world({}, seed);
    const boxes = times(8, (id) => ({ id, box: [2, 0.1, 8, 4].map((side) => side + random()) }));
    const route = [0, 10].map((x) => [x, 0.5 * random()]);
    const within = { route, distance: distance(metric, [0, 0], [0, 2]) };
    const found = indexOf(boxes, { metric, shape: 'box' }).nearest([5, 9], { k: 8, within });
    expect(found.map(({ id, distance }) => [id, distance])).toEqual(
      times(8, (id) => [id, found[0].distance]),
    );
  });
});
