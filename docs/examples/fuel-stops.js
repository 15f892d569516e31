// The nearest fuel station all along a GPX trip, among those within 5 km of the road.
//
//   node fuel-stops.js stations.csv trip.gpx
import { open } from 'nearpage';
import { readItems, readRoute } from 'nearpage/formats';

const [stationsFile, tripFile] = process.argv.slice(2);
const stations = open(':memory:', { metric: 'geographic' });
await stations.loadFrom(await readItems(stationsFile));
const trip = await readRoute(tripFile);

const km = (metres) => (metres / 1000).toFixed(1);
const stretches = stations.nearestAlong(trip, { within: { route: trip, distance: 5000 }, data: true });
if (stretches.length === 0) console.log('No station is within 5 km of this trip.');
for (const { from, to, neighbors } of stretches) {
  // JSON keeps a name's control characters off the terminal.
  console.log(`km ${km(from)} to ${km(to)}: ${JSON.stringify(neighbors[0].data?.name ?? neighbors[0].id)}`);
}
