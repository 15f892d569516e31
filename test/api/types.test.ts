/** Programs that must compile against the built declarations. */
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';

const PRELUDE = `
  import type { Feature, FeatureCollection, Point as GeoPoint, Polygon, Position } from 'geojson';
  import { Monitor, open } from 'nearpage';
  import type { FieldCondition, FieldValue, Where } from 'nearpage';
  import type { Item, ItemInput, MonitorTarget, Neighbor, Point, PointItem, Shape, SpatialIndex, Stretch } from 'nearpage';
  import type { Follower } from 'nearpage';
  import { createWorkload, profile, type Workload } from 'nearpage/profile';
  interface Shop { name: string }
  const shops = open<Shop>(':memory:');
  declare const fixed: Point;
`;

const PROGRAMS = {
  'an index of geometries loads Features': `
    declare const all: FeatureCollection;
    declare const areas: Feature<Polygon, Shop>[];
    open(':memory:', { shape: 'geometry' }).load(all.features);
    open<Shop>(':memory:', { shape: 'geometry', ids: 'string' }).load(areas);
    // @ts-expect-error These have other data.
    open<{ size: number }>(':memory:', { shape: 'geometry' }).load(areas);`,
  'an index of points takes Point Features': `
    declare const points: Feature<GeoPoint, Shop>[];
    declare const stream: AsyncIterable<Feature<GeoPoint, Shop>>;
    declare const area: Feature<Polygon, Shop>;
    shops.load(points);
    void shops.loadFrom(stream);
    shops.insert(points[0]);
    shops.upsert({ type: 'Feature', id: 1, geometry: { type: 'Point', coordinates: [1, 2, 3] }, properties: null });
    // @ts-expect-error It is no point.
    shops.insert(area);`,
  "a result's point is a Position": `
    const positions: Position[] = [
      shops.nearest(fixed)[0].point,
      shops.search([0, 0, 1, 1])[0].point,
      shops.get(1)!.point,
      [...shops.items()][0].point,
      [...shops.neighbors(fixed)][0].point,
      shops.follow().moveTo(fixed)[0].point,
      shops.along([fixed])[0].point,
      shops.nearestAlong([fixed])[0].neighbors[0].point,
      new Monitor().result(1)[0].point,
    ];
    const geometries: GeoPoint[] = shops.nearest(fixed).map(({ point }) => ({ type: 'Point', coordinates: point }));`,
  'an attached monitor keeps the type of the data': `
    const name: string | undefined = Monitor.attach(shops).get(1)?.data?.name;
    const named = Monitor.attach(open<Shop>(':memory:', { ids: 'string' }));
    const [{ id, data }] = named.result('query', { data: true });
    const both: [string, Shop | undefined] = [id, data];
    // @ts-expect-error A shop has no size.
    data?.size;`,
  'open takes a connection': `
    import Database from 'better-sqlite3';
    const db = new Database(':memory:');
    const id: string = open<Shop>(db, { name: 'a', shape: 'geometry', ids: 'string' }).nearest(fixed)[0].id;
    open(db, { name: 'b' }).drop();`,
  'conditions nest': `
    const kinds: Where[] = [{ kind: 'cafe' }, { name: { startsWith: 'Sta' } }];
    const where: Where = { anyOf: kinds, noneOf: [{ allOf: [{ open: false }, { rating: { lt: 2 } }] }] };
    shops.count([0, 0, 1, 1], { where: { anyOf: kinds.map((each) => ({ ...each, open: true })) } });
    // @ts-expect-error A list holds further conditions, and no values.
    shops.count([0, 0, 1, 1], { where: { anyOf: [1] } });`,
  'programs for the earlier releases still compile': `
    const item: Item<Shop> = { id: 1, point: fixed };
    const neighbor: Neighbor<Shop> = { ...item, distance: 0 };
    item.point = fixed;
    let [found, near] = [shops.search([0, 0, 1, 1]), shops.nearest(fixed)];
    found = found.concat(item);
    near = [neighbor];
    near[0].point = fixed;
    near = [{ ...found[0], distance: 0 }, ...near.map((each) => ({ ...each, distance: 1 }))];
    const either = (each: Neighbor<Shop, Shape>): Point => ('point' in each ? each.point : each.box);
    const stretch: Stretch<Shop> = { from: 0, to: 0, start: fixed, end: fixed, neighbors: [item] };
    const literal: Stretch = { ...stretch, neighbors: [{ id: 1, point: fixed }] };
    let follower: Follower<Shop> = { moves: 0, searches: 0, moveTo: (point) => [{ id: 1, point, distance: 0 }] };
    let own = shops.follow();
    own = follower;
    follower = own;
    const profiled: [string, Workload, unknown?] = null! as Parameters<typeof profile>;
    const drawn: Workload[] = [
      null! as ReturnType<typeof createWorkload>,
      createWorkload(shops, 'route'),
      createWorkload<Shop, 'point'>(shops, 'nearest'),
    ];
    class Own implements PointItem { id = 1; point = fixed; }
    const placeOf = (input: ItemInput | Parameters<typeof shops.insert>[0]): Point => input.point;
    const path: string = null! as Parameters<typeof open>[0];
    let monitor = Monitor.attach(shops);
    monitor.set(1, fixed, { anything: true });
    monitor = new Monitor();
    const parts = (where: Where): (FieldValue | FieldCondition)[] => Object.values(where);
    const least = ({ size }: Where) => (typeof size === 'object' ? size?.gte : size);
    const released = (where: Where): Readonly<Record<string, FieldValue | FieldCondition>> => where;
    const plain: [Monitor, MonitorTarget] = [monitor, shops];
    function copy<D, S extends Shape>(from: SpatialIndex<D, S>, to: SpatialIndex<D, S>): Neighbor<D, S>[] {
      const items: Item<D, S>[] = from.search([0, 0, 1, 1]);
      to.load(from.items());
      to.insert(items[0]);
      const [first]: Item<D, S>[] = from.nearest(fixed).filter(({ distance, id }) => distance > id);
      from.nearest(fixed).push({ ...first, distance: 0 } as Neighbor<D, S>);
      return from.nearest(fixed);
    }`,
};

const pathOf = (name) =>
  fileURLToPath(new URL(`${Object.keys(PROGRAMS).indexOf(name)}.ts`, import.meta.url)).replaceAll('\\', '/');
const texts = new Map(Object.entries(PROGRAMS).map(([name, text]) => [pathOf(name), PRELUDE + text]));
const options = { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: [] };
const host = ts.createCompilerHost(options);
const program = ts.createProgram([...texts.keys()], options, {
  ...host,
  getSourceFile: (path, version) =>
    texts.has(path) ? ts.createSourceFile(path, texts.get(path), version) : host.getSourceFile(path, version),
});

it.each(Object.keys(PROGRAMS))('%s', (name) => {
  const file = program.getSourceFile(pathOf(name));
  const errors = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  expect(ts.formatDiagnostics(errors, host)).toBe('');
});
