import { expect, it } from 'vitest';
import { metricOf } from '../../../geometry/metric/metric-of.js';
import { passLines } from '../../../tools/report/pass-lines.js';
import { indexOf } from '../../support/expectations.js';
import { pairsOf } from '../../support/geometries.js';

it('a pass is never drawn across a gap, whichever way its marks were rounded', () => {
  const space = { metric: 'geographic', dimensions: 2 };
  const index = indexOf([{ id: 1, box: [-1, -1, 20, 20] }], { ...space, shape: 'box' });
  for (let end = 1; end < 9; end++) {
    const route = { type: 'MultiLineString', coordinates: [pairsOf(0, 0, end, 0), pairsOf(0, 9, 0, 10)] };
    const lines = passLines(metricOf(space), route, index.along(route), 1000);
    expect(lines.map(({ line }) => [line[0], line.at(-1)])).toEqual(
      route.coordinates.map((ends) => ends.map((point) => point.map((x) => expect.closeTo(x, 8)))),
    );
  }
});
