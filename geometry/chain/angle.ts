import { ANY_DOUBLE } from '../double.js';
import { RADIANS, cosLatitude } from '../metric/sphere.js';

/** Of each whole degree. They are exact at right angles, so that a pole is one place, and so is ±180. */
const COSINES = Float64Array.from({ length: 360 }, (_, degrees) =>
  cosLatitude(Math.min(degrees, 360 - degrees)),
);

/** The cosine and sine of so many degrees, by a turn of at most half a degree from a whole one. */
export class Angle {
  cos = ANY_DOUBLE;
  sin = ANY_DOUBLE;

  set(degrees: number): void {
    const whole = Math.floor(degrees + 0.5);
    const turn = (degrees - whole) * RADIANS;
    const cos = COSINES[((whole | 0) + 720) % 360];
    const sin = COSINES[((whole | 0) + 990) % 360];
    // For so small a turn, the terms that these series leave out are below 1e-16 of their sums.
    const square = turn * turn;
    const ahead = 1 - square * (1 / 2 - square * (1 / 24 - square / 720));
    const aside = turn - turn * square * (1 / 6 - square * (1 / 120 - square / 5040));
    this.cos = cos * ahead - sin * aside;
    this.sin = sin * ahead + cos * aside;
  }
}
