/** The layers of a scene from the bottom up, each with its legend entry and its tooltip. */
import type { Figure, Link, PageState, Position, Scene } from '../scene.js';
import { dots, fill, stroke } from './brush.js';
import type { Brush } from './brush.js';
import { swatch } from './dom.js';
import type { Projector } from './projector.js';
import { REGION, regionPainter } from './region.js';

export interface Layer {
  name: string;
  key: () => HTMLElement;
  paint(brush: Brush): void;
  /** Lines of text about what lies at a place. The context is untransformed. */
  describe?(at: Position, brush: Brush): string[] | undefined;
  /** Names to write beside places, where there is room. Each goes to the first of its places that is in view. */
  labels?: { places: Position[]; text: string }[];
}

export const INK = '#1c2430';
const CLOSEST = '#0b8a8f';
const LEG_COLORS = ['#d6336c', '#1f9d74', '#5f3dc4', '#f2a900'];
/** Passes lie on a route in the region's violet, and must not look like it. */
const PASS_COLORS = LEG_COLORS.with(2, '#1c7ed6');
const PAGE_STYLES: Record<PageState, { name: string; color: string; width: number; wash: number }> = {
  pruned: { name: 'pruned', color: '#a9b1bf', width: 0.8, wash: 0 },
  buffered: { name: 'found in the buffer', color: '#2f7fd6', width: 1.2, wash: 0.08 },
  read: { name: 'read from disk', color: '#e4701e', width: 1.2, wash: 0.08 },
};
const REACH_OF_POINTER = 7;

function regionLayer({ areas, legsArePasses }: Scene, project: Projector): Layer {
  return {
    name: legsArePasses ? 'route' : 'region',
    key: () => swatch('box', REGION.line),
    paint: regionPainter(areas, project),
  };
}

function pageLayer({ pages }: Scene, state: PageState, project: Projector): Layer {
  const { name, color, width, wash } = PAGE_STYLES[state];
  // Upper pages cover much of the view, so only the lowest are washed with colour.
  const lowest = pages.reduce((most, { level }) => Math.max(most, level), 0);
  const shown = pages
    .filter((page) => page.state === state)
    .sort((a, b) => b.level - a.level)
    .map((page) => ({ ...page, path: project.box(page.box), isLowest: page.level === lowest }));
  return {
    name: `page ${name}`,
    key: () => swatch('box', color),
    paint(brush) {
      for (const { path, isLowest } of shown) {
        if (isLowest && wash > 0) fill(brush, path, color, wash);
        stroke(brush, path, color, width, isLowest ? 1 : 0.45);
      }
    },
    describe(at, { context, pixel }) {
      context.lineWidth = REACH_OF_POINTER * pixel;
      const hit =
        shown.find(({ path }) => context.isPointInStroke(path, ...at)) ??
        shown.find(({ path, isLowest }) => isLowest && context.isPointInPath(path, ...at));
      if (hit === undefined) return undefined;
      const times = hit.accesses > 1 ? `, accessed ${hit.accesses} times` : '';
      return [`Page ${hit.page}`, `level ${hit.level}, ${name}${times}`];
    },
  };
}

/** The middle of a large figure may lie out of view, and then its name goes to the vertex nearest the centre. */
function nearestVertex({ polygons, lines, points }: Figure, center: Position, project: Projector): Position {
  const [x, y] = project.point(center);
  const distance = (at: Position): number => Math.hypot(at[0] - x, at[1] - y);
  return [...polygons.flat(2), ...lines.flat(), ...points]
    .map((vertex) => project.point(vertex))
    .reduce((best, at) => (distance(at) < distance(best) ? at : best), [Infinity, Infinity]);
}

function itemLayer(scene: Scene, isAnswer: boolean, project: Projector): Layer {
  const marks = isAnswer ? scene.answers : scene.nearby;
  const [color, radius] = isAnswer ? [INK, 3] : marks.length > 3000 ? ['#a3abb8', 1.1] : ['#8d96a5', 1.7];
  const placed = marks.map(({ place, figure, id, name }) => ({
    ...{
      id,
      name,
      figure: figure && project.figure(figure),
      outline: place.length === 4 ? project.box(place) : undefined,
    },
    at: project.point(place.length === 4 ? [(place[0] + place[2]) / 2, (place[1] + place[3]) / 2] : place),
  }));
  const spots = placed.flatMap(({ at, figure }) => figure?.points ?? [at]);
  const named = (isAnswer ? marks : []).map(({ figure, id, name }, i) => ({
    places: [placed[i].at, ...(figure ? [nearestVertex(figure, scene.center, project)] : [])],
    text: name || (typeof id === 'string' ? id : `#${id}`),
  }));
  return {
    name: isAnswer ? 'answer' : 'other item',
    key: () => swatch('dot', color),
    // Along a route, the last answer is the destination, whose name matters most.
    labels: [...named.slice(-1), ...named.slice(0, -1)],
    paint(brush) {
      const width = isAnswer ? 1.5 : 0.6;
      for (const { outline, figure } of placed) {
        if (outline) stroke(brush, outline, color, width);
        for (const polygon of figure?.polygons ?? []) {
          fill(brush, polygon, color, 0.12, 'evenodd');
          stroke(brush, polygon, color, isAnswer ? 1 : width);
        }
        if (figure) stroke(brush, figure.lines, color, 1.5 * width);
      }
      const path = dots(spots, radius * brush.pixel);
      if (isAnswer) stroke(brush, path, 'white', 2);
      fill(brush, path, color);
    },
    describe([x, y], { context, pixel }) {
      context.lineWidth = REACH_OF_POINTER * pixel;
      let hit: (typeof placed)[number] | undefined;
      let least = REACH_OF_POINTER * pixel;
      for (const item of placed) {
        for (const spot of item.figure?.points ?? [item.at]) {
          const distance = Math.hypot(spot[0] - x, spot[1] - y);
          if (distance < least) [hit, least] = [item, distance];
        }
      }
      hit ??= placed.find(({ figure }) => figure && context.isPointInStroke(figure.lines, x, y));
      hit ??= placed.find(({ figure }) =>
        figure?.polygons.some((path) => context.isPointInPath(path, x, y, 'evenodd')),
      );
      if (hit === undefined) return undefined;
      return hit.name ? [hit.name, `item ${hit.id}`] : [`Item ${hit.id}`];
    },
  };
}

function vicinityLayer({ vicinities }: Scene, project: Projector): Layer {
  const paths = vicinities.map((disc) => project.disc(disc));
  const alpha = Math.max(0.3, 1 / Math.sqrt(paths.length));
  return {
    name: 'vicinity circle',
    key: () => swatch('ring', '#46536a'),
    paint: (brush) => paths.forEach((path) => stroke(brush, path, '#46536a', 0.9, alpha)),
  };
}

function routeLayer({ legs, legsArePasses }: Scene, project: Projector): Layer {
  const paths = legs.map(({ line }) => project.line(line));
  const colors = legsArePasses ? PASS_COLORS : LEG_COLORS;
  const splits = legs.map(({ line }) => project.point(line[0]));
  const gaps = splits.map(([x, y], i) =>
    i === 0 ? Infinity : Math.hypot(x - splits[i - 1][0], y - splits[i - 1][1]),
  );
  return {
    name: legsArePasses ? 'pass, its start' : 'stretch, split point',
    key: () => swatch('line', LEG_COLORS[0]),
    paint(brush) {
      for (const path of paths) stroke(brush, path, 'white', 7);
      paths.forEach((path, i) => stroke(brush, path, colors[i % colors.length], 4));
      // Split points that would crowd the line out appear as the reader zooms in.
      const path = dots(
        splits.filter((_, i) => gaps[i] > 9 * brush.pixel),
        2.2 * brush.pixel,
      );
      stroke(brush, path, INK, 2);
      fill(brush, path, 'white');
    },
    describe(at, { context, pixel }) {
      context.lineWidth = REACH_OF_POINTER * pixel;
      const i = paths.findIndex((path) => context.isPointInStroke(path, ...at));
      return i < 0 ? undefined : [`${legsArePasses ? 'Pass' : 'Stretch'} ${i + 1}`, legs[i].label];
    },
  };
}

function closestLayer(links: Link[], project: Projector): Layer {
  const paths = links.map((link) => project.line(link));
  const ends = links.map(([, closest]) => project.point(closest));
  return {
    name: 'closest point',
    key: () => swatch('dot', CLOSEST),
    paint(brush) {
      for (const path of paths) stroke(brush, path, CLOSEST, 1.5);
      const path = dots(ends, 4 * brush.pixel);
      stroke(brush, path, 'white', 2);
      fill(brush, path, CLOSEST);
    },
  };
}

/** These end at the answers themselves, which a dot would hide. */
function offsetLayer(links: Link[], project: Projector): Layer {
  const paths = links.map((link) => project.line(link));
  return {
    name: 'way from the route',
    key: () => swatch('line', CLOSEST),
    paint: (brush) => paths.forEach((path) => stroke(brush, path, CLOSEST, 1.5)),
  };
}

function originLayer(origin: Position, project: Projector): Layer {
  return {
    name: 'query',
    key: () => swatch('dot', LEG_COLORS[0]),
    paint(brush) {
      const path = dots([project.point(origin)], 5.5 * brush.pixel);
      stroke(brush, path, 'white', 4);
      fill(brush, path, LEG_COLORS[0]);
    },
  };
}

/** The layers that have something to show. They are the same, and in the same order, at any size. */
export function layersOf(scene: Scene, project: Projector): Layer[] {
  const { areas, pages, nearby, vicinities, legs, answers, links, origin, legsArePasses } = scene;
  const states = (Object.keys(PAGE_STYLES) as PageState[]).filter((state) =>
    pages.some((page) => page.state === state),
  );
  return [
    areas.length > 0 && regionLayer(scene, project),
    ...states.map((state) => pageLayer(scene, state, project)),
    nearby.length > 0 && itemLayer(scene, false, project),
    vicinities.length > 0 && vicinityLayer(scene, project),
    links.length > 0 && legsArePasses === true && offsetLayer(links, project),
    legs.length > 0 && routeLayer(scene, project),
    answers.length > 0 && itemLayer(scene, true, project),
    links.length > 0 && !legsArePasses && closestLayer(links, project),
    origin !== undefined && originLayer(origin, project),
  ].filter((layer) => layer !== false);
}
