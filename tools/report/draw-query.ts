/** One traced query as a scene: its answer, its surroundings, and what it did with each page. */
import { coordinateLimit } from '../../api/input/arguments.js';
import { metricOf } from '../../geometry/metric/metric-of.js';
import type { AnyShape, DataStats, IndexInfo, ItemId, Region, Trace } from '../../main.js';
import type { IndexView } from '../profile/space.js';
import { markOf, partsOf } from './answer-parts.js';
import type { AnsweredQuery } from './answered-query.js';
import { areasOf, extremesOf, mapAreaFigures } from './areas.js';
import { sampleOf, simplified, simplifiedToBytes } from './figures.js';
import { cornersOf, extentOf, positionOf, thinned, thinnedToBytes } from './flat.js';
import { frame } from './framing.js';
import { rounded } from './numbers.js';
import type { Disc, Extent, Figure, Mark, PageBox, Position, Scene } from './scene.js';
import { describeIndex } from './wording.js';

export interface Drawing {
  title: string;
  query: AnsweredQuery;
  within?: Region;
  trace: Omit<Trace<unknown>, 'result'> & { stats: DataStats };
  /** The attribution for the data. */
  credit?: string;
}

/** The bytes that each layer may take. With the script they stay under 5 MB. */
const BUDGET = { nearby: 1e6, answers: 8e5, pages: 8e5, areas: 6e5, legs: 9e5, vicinities: 2e5, links: 1e5 };
const MAX_MARKS = 12_000;
/** Around a point, the first view takes in the pages accessed, unless they are many, or hold geometries, whose pages may span the world. */
const MAX_PAGES_FRAMED = 12;
/** Items are fetched from this much farther out than the first view needs, since a window is not round. */
const SURROUNDINGS = 2.5;

/** The pages accessed, and those that their nodes point to. An mqr page shows as the subtrees that it holds. */
function pagesOf(index: IndexView, trace: Drawing['trace']): PageBox[] {
  const counts = new Map<number, number>();
  for (const page of trace.pages) counts.set(page, (counts.get(page) ?? 0) + 1);
  const read = new Set(trace.reads);
  const boxes: PageBox[] = [];
  const path: PageBox[] = [];
  index.walk(({ page, depth, box }) => {
    const parent = depth > 0 ? path[depth - 1] : undefined;
    const accesses = counts.get(page) ?? 0;
    if (parent?.page === page) path[depth] = parent;
    else {
      const state = accesses === 0 ? 'pruned' : read.has(page) ? 'read' : 'buffered';
      boxes.push(
        (path[depth] = { box: extentOf(box), page, level: parent ? parent.level + 1 : 0, state, accesses }),
      );
    }
    return accesses > 0;
  });
  return boxes;
}

/** Where an open side of a region is drawn: well outside the data. */
function limitsOf({ bounds, metric }: IndexInfo<AnyShape>): Extent {
  const space = metricOf({ metric, dimensions: 2 });
  const [west, south, east, north] = extentOf(bounds ?? [0, 0]);
  const margin = metric === 'geographic' ? Infinity : 10 * (Math.max(east - west, north - south) || 1);
  return [west - margin, south - margin, east + margin, north + margin].map((side, i) =>
    Math.abs(side) > coordinateLimit(space, i % 2) ? Math.sign(side) * coordinateLimit(space, i % 2) : side,
  ) as Extent;
}

function idsAround(
  index: IndexView,
  { metric, dimensions }: IndexInfo<AnyShape>,
  { center, radius }: Disc,
): ItemId[] {
  const reach = SURROUNDINGS * radius;
  if (metric === 'geographic') return index.searchIds({ center, radius: reach });
  const sides = (by: number): number[] =>
    Array.from({ length: dimensions }, (_, axis) => {
      const side = axis < 2 ? center[axis] + by * reach : Infinity;
      return Math.abs(side) > coordinateLimit(metricOf({ metric, dimensions }), axis) ? by * Infinity : side;
    });
  return index.searchIds([...sides(-1), ...sides(1)]);
}

function mapMarkFigure(mark: Mark, change: (figure: Figure) => Figure): Mark {
  return mark.figure ? { ...mark, figure: change(mark.figure) } : mark;
}

function extremesOfMark({ place, figure }: Mark): Position[] {
  return figure ? sampleOf(figure, 100) : place.length === 2 ? [place] : cornersOf(place);
}

/** Call it before the next write. It runs a search of its own, which counts in the index's `stats`. */
export function drawQuery(index: IndexView, { title, query, within, trace, credit }: Drawing): Scene {
  const info = index.info();
  const plane = metricOf({ metric: info.metric, dimensions: 2 });
  const notes = [
    ...(info.dimensions > 2 ? ['Only the first two axes are shown.'] : []),
    ...(credit ? [credit] : []),
  ];
  const layer = <T>(
    name: keyof typeof BUDGET,
    what: string,
    list: readonly T[],
    total = list.length,
  ): T[] => {
    const kept = thinnedToBytes(list, BUDGET[name]);
    if (kept.length < total) notes.push(`${rounded(kept.length)} of ${rounded(total)} ${what} are drawn.`);
    return kept;
  };
  const around = (center: Position, radius: number): Position[] =>
    radius < Infinity ? cornersOf(extentOf(plane.boundsOfBall(center, radius))) : [center];

  const parts = partsOf(query, metricOf(info));
  const found = new Map(parts.items.map((item) => [item.id, item]));
  const geographic = info.metric === 'geographic';
  // A query's results need not carry their geometry.
  const marks = thinned([...found.values()], MAX_MARKS).map((item) =>
    markOf((info.shape === 'geometry' && index.get(item.id)) || item),
  );
  const links = layer(
    'links',
    query.kind === 'along' ? 'ways from the route' : 'closest points',
    parts.links,
  );
  const legs = layer('legs', query.kind === 'along' ? 'passes' : 'stretches', parts.legs);
  const discs = parts.circles.flatMap(({ center, radius }) =>
    radius < Infinity ? { center: positionOf(center), radius } : [],
  );
  const vicinities = layer('vicinities', 'circles', discs);
  const wholeAreas = [within, parts.source].flatMap((region) =>
    region ? areasOf(region, limitsOf(info), geographic) : [],
  );
  const pages = layer('pages', 'boxes of pages', pagesOf(index, trace));
  const origin = 'at' in query && query.at ? positionOf(query.at) : undefined;

  const accessed = pages.filter(({ accesses }) => accesses > 0);
  const regionGroups = thinned(wholeAreas, 50).flatMap((area) => extremesOf(area, around));
  const asked = [
    ...(origin
      ? [origin]
      : thinned(
          legs.flatMap(({ line }) => line),
          500,
        )),
    // A geometry may be far larger than the part of it that the query is about.
    ...(links.length > 0 || query.kind === 'along'
      ? thinned(links, 500).flat()
      : thinned(marks, 500).flatMap(extremesOfMark)),
  ];
  const core = [asked, regionGroups.flat(), cornersOf(extentOf(info.bounds ?? [0, 0]))].find(
    (list) => list.length,
  );
  const { center, radius, focus } = frame(plane, core ?? [], [
    ...regionGroups,
    ...thinned(vicinities, 100).map((disc) => around(disc.center, disc.radius)),
    ...(origin && info.shape !== 'geometry' && accessed.length <= MAX_PAGES_FRAMED
      ? accessed.map(({ box }) => cornersOf(box))
      : []),
  ]);

  const view = { center, radius: radius / plane.distance([0, 0], [0, 1]), geographic };
  const markLayer = (name: 'answers' | 'nearby', what: string, list: Mark[], total: number): Mark[] =>
    layer(
      name,
      what,
      info.shape === 'geometry' ? simplifiedToBytes(list, mapMarkFigure, view, BUDGET[name]) : list,
      total,
    );
  const answers = markLayer('answers', 'answers', marks, found.size);
  const areas = layer(
    'areas',
    'parts of the region',
    simplifiedToBytes(wholeAreas, mapAreaFigures, view, BUDGET.areas),
  );
  const others = idsAround(index, info, { center, radius }).filter((id) => !found.has(id));
  const sample = thinned(others, MAX_MARKS).flatMap((id) => {
    const item = index.get(id);
    return item ? mapMarkFigure(markOf(item), (figure) => simplified(figure, view)) : [];
  });
  const nearby = markLayer('nearby', 'items nearby', sample, others.length);
  const count = (label: string, value: number): Scene['facts'][number] => ({ label, value: rounded(value) });
  return {
    title,
    subtitle: describeIndex(info),
    facts: [
      query.kind === 'route' ? count('stretches', query.stretches.length) : count('items found', found.size),
      ...(query.kind === 'along' ? [count('passes', query.passes.length)] : []),
      count('page accesses', trace.pages.length),
      count('read from disk', trace.reads.length),
      count('found in the buffer', trace.pages.length - trace.reads.length),
      count('data pages read', trace.stats.dataReads),
    ],
    geographic,
    ...(query.kind === 'along' && { legsArePasses: true }),
    ...{
      center,
      focus: thinned(focus, 4000),
      nearby,
      answers,
      pages,
      areas,
      legs,
      vicinities,
      links,
      origin,
      notes,
    },
  };
}
