import { distance, interpolate } from './oracle.js';

/** Walks a route in small steps, and lists what the passes of one item get wrong. `gapAt` measures from a point. */
export function faultsOf(passes, metric, route, reach, gapAt, steps) {
  const tolerance = metric === 'geographic' ? 1e-3 : 1e-9;
  const marks = [0];
  route.slice(1).forEach((vertex, i) => marks.push(marks[i] + distance(metric, route[i], vertex)));
  const length = marks.at(-1);
  const gap = (at) => {
    const i = marks.findIndex((mark) => mark > at) - 1;
    return gapAt(
      i < 0
        ? route.at(-1)
        : interpolate(metric, route[i], route[i + 1], (at - marks[i]) / (marks[i + 1] - marks[i])),
    );
  };
  const faults = [];
  const demand = (holds, fault) => holds || faults.push(fault);
  const walk = (from, to, count) =>
    Array.from({ length: count }, (_, i) => from + ((i + 0.5) / count) * (to - from));
  for (const at of [
    0,
    length,
    ...walk(0, length, steps),
    ...passes.flatMap(({ from, to }) => walk(from, to, 3)),
  ]) {
    const pass = passes.find(({ from, to }) => at >= from - tolerance && at <= to + tolerance);
    const here = gap(at);
    if (pass === undefined) demand(here > Math.max(reach - tolerance, 0), `none at ${at}`);
    else demand(here <= reach + 2 * tolerance && here >= pass.distance - tolerance, `${here} away at ${at}`);
  }
  passes.forEach(({ from, to, at, distance }, i) => {
    demand(from <= at && at <= to && Math.abs(gap(at) - distance) <= tolerance, `wrong closest place ${at}`);
    for (const end of [from, to])
      demand(
        end === 0 || end > length - tolerance || Math.abs(gap(end) - reach) <= tolerance,
        `no end at ${end}`,
      );
    demand(
      i === 0 || gap((passes[i - 1].to + from) / 2) > Math.max(reach - tolerance, 0),
      `no break at ${from}`,
    );
    const step = (to - from) / 1000;
    if (distance === 0 && at > from + step && step > tolerance)
      demand(gap(at - step) > 0, `${at} is not the first`);
    for (const near of [at - step, at + step])
      if (near > from && near < to) demand(gap(near) >= distance - tolerance, `closer beside ${at}`);
  });
  return faults;
}
