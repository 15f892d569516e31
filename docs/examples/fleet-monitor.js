// A dispatcher's view: the two nearest taxis to each waiting customer, kept current as the taxis drive.
//
//   node fleet-monitor.js
import { Monitor } from 'nearpage';

const monitor = new Monitor({ metric: 'geographic' });
monitor.watch(1, [13.37, 52.52], 2);
monitor.watch(2, [13.43, 52.51], 2);

// Each taxi circles the city centre at a radius and a pace of its own.
function positionOf(taxi, minute) {
  const angle = taxi + minute * (0.05 + taxi / 400);
  const radius = 0.01 + taxi / 1000;
  return [13.4 + 1.6 * radius * Math.cos(angle), 52.52 + radius * Math.sin(angle)];
}

for (let minute = 0; minute < 10; minute++) {
  for (let taxi = 0; taxi < 40; taxi++) monitor.set(taxi, positionOf(taxi, minute));
  // Only customers whose two nearest have changed are reported.
  for (const { query } of monitor.tick()) {
    const taxis = monitor.result(query).map(({ id, distance }) => `taxi ${id} at ${Math.round(distance)} m`);
    console.log(`minute ${minute}, customer ${query}: ${taxis.join(', ')}`);
  }
}
