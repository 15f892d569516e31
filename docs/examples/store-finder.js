// A store finder on a small HTTP server. Its page, store-finder.html, is a map that clusters the stores, filters
// them, and lists the best-rated in view. It expects the fields name, kind and rating.
//
//   nearpage load stores.db stores.csv --fields kind,rating
//   node store-finder.js stores.db 8080
//   open http://127.0.0.1:8080/
//   curl 'http://127.0.0.1:8080/nearest?lon=-122.42&lat=37.77&k=3&kind=cafe'
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { NearpageError, open } from 'nearpage';

const SQUARE = 64;
/** In pixels. It bounds the markers that one request can ask for. */
const LARGEST_VIEW = 4096;

const [path = 'stores.db', port = '8080'] = process.argv.slice(2);
// Another process may go on writing to the file. Each request sees its latest commit.
const stores = open(path, { readonly: true });
const page = readFileSync(new URL('store-finder.html', import.meta.url));

// parseFloat makes a missing value NaN, which the index refuses. Number would make it 0.
const numbersIn = (query, ...names) => names.map((name) => parseFloat(query.get(name)));

function whereOf(query) {
  const where = {};
  if (query.get('name')) where.name = { startsWith: query.get('name') };
  if (query.get('kind')) where.kind = query.get('kind');
  if (query.get('rating')) where.rating = { gte: parseFloat(query.get('rating')) };
  return where;
}

/** The box in degrees of some pixels of a Web Mercator map. What lies beyond its top or bottom counts as on that edge. */
function boxOf(zoom, left, top, right, bottom) {
  const world = 256 * 2 ** zoom;
  const longitude = (x) => (360 * x) / world - 180;
  const latitude = (y) =>
    y <= 0 ? 90 : y >= world ? -90 : (Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / world))) * 180) / Math.PI;
  return [longitude(left), latitude(bottom), longitude(right), latitude(top)];
}

function view(query) {
  const [zoom, left, top] = numbersIn(query, 'zoom', 'left', 'top');
  const [width, height] = numbersIn(query, 'width', 'height').map((side) =>
    Math.min(Math.abs(side), LARGEST_VIEW),
  );
  const around = (margin) =>
    boxOf(zoom, left - margin, top - margin, left + width + margin, top + height + margin);
  const where = whereOf(query);
  return {
    count: stores.count(around(0), { where }),
    // With a square to spare, the clusters at the edge of the screen are whole, and keep still as it pans.
    clusters: stores.clusters(around(SQUARE), { zoom, size: SQUARE, where, data: true }),
    best: stores.search(around(0), { where, orderBy: { rating: 'desc' }, limit: 10, data: true }),
  };
}

function nearest(query) {
  const k = Math.min(Number(query.get('k') || 5), 100);
  return stores
    .nearest(numbersIn(query, 'lon', 'lat'), { k, where: whereOf(query), data: true })
    .map(({ id, distance, data }) => ({ id, metres: Math.round(distance), store: data }));
}

const routes = new Map([
  ['/view', view],
  ['/nearest', nearest],
  ['/bounds', () => stores.info().bounds],
]);

const server = createServer((request, response) => {
  const reply = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  const [route, query] = request.url.split(/\?(.*)/);
  if (route === '/') return response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(page);
  if (!routes.has(route)) return reply(404, { error: 'no such page' });
  try {
    reply(200, routes.get(route)(new URLSearchParams(query)));
  } catch (error) {
    if (error instanceof NearpageError && error.code === 'INVALID_ARGUMENT')
      return reply(400, { error: error.message });
    console.error(error);
    reply(500, { error: 'the search failed' });
  }
});
server.listen(Number(port), '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
