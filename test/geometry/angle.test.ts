import { expect, it } from 'vitest';
import { Angle } from '../../geometry/chain/angle.js';

it('the cosine and sine of any longitude agree with Math to the last digit or two', () => {
  const angle = new Angle();
  const errors = Array.from({ length: 5000 }, (_, i) => i * 0.216 - 540).map((degrees) => {
    const radians = ((degrees - 360 * Math.round(degrees / 360)) * Math.PI) / 180;
    angle.set(degrees);
    return Math.hypot(angle.cos - Math.cos(radians), angle.sin - Math.sin(radians));
  });
  expect(Math.max(...errors)).toBeLessThan(1e-15);
});
