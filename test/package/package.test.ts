import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ROOT, commitCopy, gitUrlOf, install, offerAddon, pack, run } from './install.js';

const PROGRAM = `
  import { Monitor, NearpageError, open, type ErrorCode, type Item, type Neighbor, type Shape, type SpatialIndex } from 'nearpage';
  export * as profile from 'nearpage/profile';

  const index = open<{ name: string }>(':memory:', { metric: 'geographic' });
  index.insert({ id: 1, point: [8.5, 47.4], data: { name: 'Zürich' } });
  const found: Neighbor<{ name: string }>[] = index.nearest([8, 47], { k: 2, data: true });
  export const code: ErrorCode = new NearpageError('IO', 'an example').code;
  export const monitor: Monitor = Monitor.from(index);
  const areas = open<{ name: string }>(':memory:', { shape: 'geometry', ids: 'string' });
  areas.insert({ id: 'a', geometry: { type: 'Point', coordinates: [1, 2] } });
  const [area] = areas.nearest([0, 0], { where: { name: { ne: 'b' } } });
  export const typed: [string, readonly number[], string | undefined] = [area.id, area.closest, areas.get('a')?.geometry.type];
  export const vans: string[] | undefined = new Monitor({ ids: 'string' }).tick()[0]?.entered;
  // As a program for the first release could have it.
  export function all<D, S extends Shape>(from: SpatialIndex<D, S>, to: SpatialIndex<D, S>): Item<D, S>[] {
    const items: Item<D, S>[] = from.search([0, 0, 1, 1]);
    const one: Item<D, S> | undefined = from.get(1);
    to.load(one === undefined ? items : [one]);
    return from.nearest([0, 0]);
  }
  export const first = (any: ReturnType<typeof open>): [number, Shape] => [any.nearest([0, 0])[0].id, any.info().shape];
  export function refused(): void {
    // @ts-expect-error There is no such strategy.
    index.nearest([0, 0], { strategy: 'guess' });
    // @ts-expect-error These ids are strings.
    areas.delete(1);
    // @ts-expect-error An index of points takes no box.
    index.insert({ id: 2, box: [0, 0, 1, 1] });
  }
  console.log(found[0].data?.name);`;

const USE = `
  const index = open(':memory:');
  index.insert({ id: 7, point: [1, 1], data: { a: [1] } });
  const [found] = index.searchIds({ type: 'Polygon', coordinates: [[[0, 0], [3, 0], [0, 3]]] }, { where: { a: 1 } })`;

/** A point in UTM zone 32, which is at 10, 50. */
const PROJECTED = 'x,y\n571666.448,5539109.815\n';
const CONVERT = `readRoute('utm.csv', { crs: 'EPSG:25832' }).then(([at]) => at.map((n) => n.toFixed(5)).join())`;
const CONVERTED = '10.00000,50.00000';

const RUNTIMES = ['bun@1.5.0', 'deno@2.9.6'];
const STRICT = ['--strict', '--module', 'nodenext', '--target', 'es2022'];
const tool = (name) => join(ROOT, 'node_modules/.bin', name);
const folder = mkdtempSync(join(tmpdir(), 'nearpage-package-'));
const sources = {};
let env;

beforeAll(() => {
  const repository = commitCopy(folder);
  sources.git = gitUrlOf(repository);
  sources.tarball = pack(repository, folder);
  env = offerAddon(folder);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

it('publint finds nothing to say about the tarball', () => {
  expect(run(folder, tool('publint'), ['run', '--strict', sources.tarball])).toContain('All good');
});

describe.each(['tarball', 'git'])('installed from %s', (source) => {
  const project = join(folder, source);
  const node = (...args) => run(project, process.execPath, args);
  const nearpage = (...args) => run(project, join(project, 'node_modules/.bin/nearpage'), args);
  const compile = (...args) => run(project, tool('tsc'), [...STRICT, ...args]);
  const write = (name, text) => writeFileSync(join(project, name), text);
  beforeAll(() => install(project, sources[source], env));

  it('holds the built code, the licence and the README, and no tests or benchmarks', () => {
    const files = readdirSync(join(project, 'node_modules/nearpage'), { recursive: true });
    expect(files).toEqual(
      expect.arrayContaining([
        'LICENSE',
        'README.md',
        'dist/main.d.ts',
        'dist/proj/LICENSES.md',
        'dist/proj/APACHE-2.0.txt',
      ]),
    );
    const links = readFileSync(join(ROOT, 'README.md'), 'utf8').matchAll(/\]\((?!http)([^)#]+)/g);
    expect([...links].map(([, path]) => path).filter((path) => !files.includes(path))).toEqual([]);
    expect(files.filter((file) => /^(test|storage|dist\/tools\/dev)\//.test(file))).toEqual([]);
  });

  it("runs the README's first example", () => {
    write('example.js', /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'))[1]);
    expect(node('example.js')).not.toBe('');
  });

  it('runs the command, and has the script that its reports need', () => {
    write('places.csv', 'name,lon,lat\nBern,7.45,46.95\nOslo,10.75,59.91\n');
    nearpage('load', 'command.db', 'places.csv');
    const answer = nearpage('nearest', 'command.db', '--at', '10,60', '--format', 'json');
    expect(JSON.parse(answer)).toMatchObject([{ data: { name: 'Oslo' } }]);
    nearpage('check', 'command.db');
    nearpage('profile', 'command.db', '--workload', 'nearest', '--queries', '5', '--html', 'report.html');
    expect(readFileSync(join(project, 'report.html'), 'utf8')).toContain('<script');
  });

  it('converts coordinates by the PROJ that it holds: imported, required, bundled and as a command', () => {
    expect(readdirSync(join(project, 'node_modules'))).not.toContain('proj-wasm');
    write('utm.csv', PROJECTED);
    write('convert.js', `import { readRoute } from 'nearpage/formats'; ${CONVERT}.then(console.log);`);
    write('convert.cjs', `const { readRoute } = require('nearpage/formats'); ${CONVERT}.then(console.log);`);
    const flags = ['--bundle', '--platform=node', '--external:better-sqlite3', '--outfile=bundle.cjs'];
    run(project, tool('esbuild'), ['convert.js', ...flags]);
    for (const args of [['convert.js'], ['--no-experimental-require-module', 'convert.cjs'], ['bundle.cjs']])
      expect(node(...args)).toBe(`${CONVERTED}\n`);
    nearpage('load', 'utm.db', 'utm.csv', '--crs', 'EPSG:25832');
    const [{ distance }] = JSON.parse(nearpage('nearest', 'utm.db', '--at', '10,50', '--format', 'json'));
    expect(distance).toBeLessThan(0.01);
  });

  it('compiles a strict TypeScript program, with no other types installed, that then runs', () => {
    write('program.ts', PROGRAM);
    compile('program.ts');
    expect(node('program.js')).toBe('Zürich\n');
  });

  it("compiles one that reads a stream, given Node's types", () => {
    write('reader.ts', `import { readItems } from 'nearpage/formats'; await readItems(process.stdin);`);
    expect(compile('reader.ts', '--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types'))).toBe(
      '',
    );
  });

  it('works in a CommonJS bundle by esbuild', () => {
    write('app.js', `import { open } from 'nearpage'; ${USE}; console.log(found);`);
    run(project, tool('esbuild'), [
      'app.js',
      '--bundle',
      '--platform=node',
      '--external:better-sqlite3',
      '--outfile=app.cjs',
    ]);
    expect(node('app.cjs')).toBe('7\n');
  });

  it.runIf(source === 'tarball')("works in Jest's default set-up", () => {
    const tested = join(folder, 'jest');
    install(tested, sources.tarball, env);
    writeFileSync(join(tested, 'package.json'), '{ "private": true }');
    run(tested, 'npm', [
      'install',
      '--no-audit',
      '--no-fund',
      '--prefer-offline',
      '--ignore-scripts',
      'jest@30',
      sources.tarball,
    ]);
    writeFileSync(join(tested, 'places.csv'), 'lon,lat\n1,2\n');
    writeFileSync(join(tested, 'utm.csv'), PROJECTED);
    const program = `
      const { open } = require('nearpage');
      test('it answers', async () => {
        ${USE};
        expect(found).toBe(7);
        await index.loadFrom(await require('nearpage/formats').readItems('places.csv'));
        expect(index.nearestMany(Float64Array.of(1, 2)).ids[0]).toBe(1);
        index.close();
        const { readRoute } = require('nearpage/formats');
        expect(await ${CONVERT}).toBe('${CONVERTED}');
      });`;
    writeFileSync(join(tested, 'index.test.js'), program);
    expect(JSON.parse(run(tested, join(tested, 'node_modules/.bin/jest'), ['--json'])).numPassedTests).toBe(
      1,
    );
  });

  it.runIf(source === 'tarball')(
    'does the main job on Bun, on Deno and from a bundle, with either SQLite',
    () => {
      const elsewhere = join(folder, 'runtimes');
      // These two take only better-sqlite3 13, which needs no compiler.
      install(elsewhere, [sources.tarball, 'better-sqlite3@13', ...RUNTIMES], env);
      for (const home of [project, elsewhere])
        cpSync(join(ROOT, 'test/package/main-job.js'), join(home, 'job.js'));
      const quiet = { DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(folder, 'deno'), DO_NOT_TRACK: '1' };
      const bun = (cwd, ...args) =>
        run(cwd, join(elsewhere, 'node_modules/.bin/bun'), ['--no-install', ...args], quiet);
      const deno = (cwd, ...args) =>
        run(
          cwd,
          join(elsewhere, 'node_modules/.bin/deno'),
          ['run', '--allow-all', '--cached-only', ...args],
          quiet,
        );
      for (const runtime of [bun, deno])
        for (const library of ['node:sqlite', 'better-sqlite3'])
          expect(runtime(elsewhere, 'job.js', library)).toBe('done\n');

      const flags = [
        '--bundle',
        '--platform=node',
        '--format=esm',
        '--external:better-sqlite3',
        '--outfile=job.mjs',
      ];
      run(project, tool('esbuild'), ['job.js', ...flags]);
      expect(node('job.mjs', 'better-sqlite3')).toBe('done\n');
      // With node:sqlite the bundle is all that there is to ship.
      const alone = join(folder, 'alone');
      cpSync(join(project, 'job.mjs'), join(alone, 'job.mjs'));
      expect(deno(alone, 'job.mjs', 'node:sqlite')).toBe('done\n');
    },
  );

  it('can be required', () => {
    const script = `
      for (const name of ['nearpage/formats', 'nearpage/profile']) require(name);
      console.log(String(require('nearpage').open(':memory:').size));`;
    write('required.cjs', script);
    expect(node('required.cjs')).toBe('0\n');
  });
});
