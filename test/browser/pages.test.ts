import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { open } from '../../main.js';
import { nearpage } from '../support/cli.js';
import { scratchFolder, uniformIndex } from '../tools/profile/fixture.js';
import { pixelsOf, scrollsSideways, textsPainted, useChromium } from './chromium.js';

const MARKUP = '</script><img src=x onerror="throw 1"> & <b>co</b>';
const QUERY_COLOR = '#d6336c';
const REGION_COLOR = '#efe9fa';
const CLOSEST_COLOR = '#0b8a8f';
const cwd = scratchFolder();
const visit = useChromium();
let pagesWritten = 0;

function pageOf(command: string): string {
  const file = join(cwd, `${++pagesWritten}.html`);
  expect(nearpage([...command.split(' '), '--html', file], { cwd })).toMatchObject({ status: 0 });
  return file;
}

beforeAll(() => {
  uniformIndex(join(cwd, 'mqr.db'), { tree: 'mqr' }).close();
  const plane = uniformIndex(join(cwd, '<i>plane.db'));
  plane.insert({ id: 9000, point: [25, 25], data: { name: MARKUP } });
  plane.close();
  const globe = open(join(cwd, 'globe.db'), { metric: 'geographic', maxEntries: 16 });
  globe.load(
    Array.from({ length: 72 * 35 }, (_, id) => ({
      id,
      point: [(id % 72) * 5 - 177, Math.floor(id / 72) * 5 - 85],
    })),
  );
  globe.close();
  const boxes = open(join(cwd, 'boxes.db'), { shape: 'box' });
  boxes.load(Array.from({ length: 50 }, (_, id) => ({ id, box: [id, id % 7, id + 2, (id % 7) + 1] })));
  boxes.close();
  writeFileSync(join(cwd, 'shapes.csv'), 'name,wkt\nisland,"POLYGON ((175 0, 185 0, 185 9, 175 9))"\n');
  nearpage('load shapes.db shapes.csv --metric geographic'.split(' '), { cwd });
  open(join(cwd, 'empty.db')).close();
  writeFileSync(join(cwd, 'route.csv'), 'x,y\n10,10\n20,14\n16,22\n');
  writeFileSync(join(cwd, 'pacific.csv'), 'lon,lat\n170,10\n-170,20\n');
});

describe('the picture of a query', () => {
  async function visitNearest() {
    const page = await visit(pageOf('nearest <i>plane.db --at 25,25 -k 8'));
    const origin = () => pixelsOf(page, QUERY_COLOR);
    await expect.poll(async () => (await origin()).count).toBeGreaterThan(50);
    return { page, origin, start: await origin() };
  }

  it("shows an item's name on hover, as text", async () => {
    const { page, start } = await visitNearest();
    await page.mouse.move(start.x, start.y);
    await expect.poll(() => page.locator('.tip strong').textContent()).toBe(MARKUP);
    expect(await page.locator('img, b, i').count()).toBe(0);
  });

  it('names a polygon when the pointer is inside it', async () => {
    const page = await visit(pageOf('search shapes.db --at -178,4'));
    await expect.poll(async () => (await pixelsOf(page, QUERY_COLOR)).count).toBeGreaterThan(50);
    const { x, y } = await pixelsOf(page, QUERY_COLOR);
    await page.mouse.move(x - 30, y + 30);
    await expect.poll(() => page.locator('.tip strong').textContent()).toBe('island');
  });

  it('pans, zooms about the pointer, and goes back', async () => {
    const { page, origin, start } = await visitNearest();
    const shift = async () => Math.round(((await origin()).x - start.x) / 10) * 10 + 0;
    await page.mouse.move(start.x, start.y);
    await page.mouse.down();
    await page.mouse.move(start.x + 100, start.y);
    await page.mouse.up();
    await expect.poll(shift).toBe(100);
    await page.mouse.move(start.x, start.y);
    await page.mouse.wheel(0, -500);
    await expect.poll(shift).toBe(200);
    await page.getByRole('button', { name: 'Back to the first view' }).click();
    await expect.poll(shift).toBe(0);
  });

  it('labels an answer that has no name with its id', async () => {
    const page = await visit(pageOf('search boxes.db --at 0.5,0.5'));
    expect((await textsPainted(page)).map(({ text }) => text)).toContain('#0');
  });

  it('labels a polygon whose middle is out of view', async () => {
    const page = await visit(pageOf('nearest shapes.db --at 174.9,-0.1'));
    expect((await textsPainted(page)).map(({ text }) => text)).toContain('island');
  });

  it('numbers the graticule across the antimeridian, unless it is hidden', async () => {
    const page = await visit(pageOf('route globe.db pacific.csv'));
    const degrees = async () =>
      (await textsPainted(page)).map(({ text }) => text).filter((text) => text.includes('°'));
    expect(await degrees()).toEqual(expect.arrayContaining(['170°E', '180°', '170°W', '10°N']));
    await page.getByRole('button', { name: 'Show or hide: graticule' }).click();
    expect(await degrees()).toEqual([]);
  });

  it('has a scale bar that agrees with the graticule at any zoom', async () => {
    const page = await visit(pageOf('nearest globe.db --at 0,0 -k 8'));
    for (let zooms = 0; zooms < 3; zooms++) {
      const [a, b] = (await textsPainted(page)).filter(({ text }) => text.endsWith('°E'));
      const pixelsPerKm = (b.x - a.x) / (111.2 * (parseFloat(b.text) - parseFloat(a.text)));
      const bar = page.locator('.scale');
      const km = Number((await bar.textContent())?.replace(/,| km$/g, ''));
      expect(Number((await bar.boundingBox())?.width) / km / pixelsPerKm).toBeCloseTo(1, 1);
      await page.getByRole('button', { name: 'Zoom in' }).click();
    }
  });

  it('hides a layer when its key is pressed', async () => {
    const { page, origin } = await visitNearest();
    await page.getByRole('button', { name: 'Show or hide: query' }).click();
    await expect.poll(async () => (await origin()).count).toBe(0);
  });

  it.each([
    ['route mqr.db route.csv -k 2', QUERY_COLOR],
    ['follow <i>plane.db route.csv', QUERY_COLOR],
    ['route globe.db pacific.csv', QUERY_COLOR],
    ['along globe.db pacific.csv --distance 300km', REGION_COLOR],
    ['nearest globe.db --near shapes.csv', REGION_COLOR],
    ['nearest globe.db --at 0,90 -k 80', QUERY_COLOR],
    ['nearest empty.db --at 1,1', QUERY_COLOR],
    ['search globe.db --within 170,-10,-170,10', REGION_COLOR],
    ['search globe.db --corridor pacific.csv --corridor-distance 300km', REGION_COLOR],
    ['nearest shapes.db --at 170,4', CLOSEST_COLOR],
    ['search globe.db --within shapes.csv', REGION_COLOR],
    ['search boxes.db --circle 20,3,5', REGION_COLOR],
    ['nearest mqr.db --at 9,9 --within 10,-inf,inf,inf', REGION_COLOR],
  ])('draws "%s" on a phone, with room around it', async (command, color) => {
    const page = await visit(pageOf(command), 360);
    await expect.poll(async () => (await pixelsOf(page, color)).count).toBeGreaterThan(20);
    expect(await page.locator('.scale').textContent()).toMatch(/^[\d,.]+( k?m)?$/);
    // A ring that was wound the wrong way would fill the view.
    expect((await pixelsOf(page, color)).count).toBeLessThan(0.6 * 360 * 500);
    expect(await scrollsSideways(page)).toBe(false);
  });
});

describe('the report of a profile', () => {
  it("fits the table's main columns on a phone, and shows the rest when asked", async () => {
    const page = await visit(pageOf('profile mqr.db --workload route --queries 3'), 360);
    const table = page.locator('.table').first();
    const columns = () => table.locator('th:visible').allTextContents();
    expect(await columns()).toEqual(['strategy', 'buffer', 'pages', 'optimal', 'reads', 'ms']);
    expect(await table.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0);
    await page.getByRole('button', { name: 'Show all columns' }).click();
    expect(await columns()).toContain('p99');
    expect(await scrollsSideways(page)).toBe(false);
  });

  it.each([1200, 360])(
    'has its charts, its table and a heat map for each strategy, %i pixels wide',
    async (width) => {
      const page = await visit(
        pageOf('profile <i>plane.db --workload route --queries 20 --buffer 2,10%'),
        width,
      );
      await expect.poll(() => page.locator('.plot > svg').count()).toBe(6);
      expect(await page.locator('h1').textContent()).toContain('<i>plane.db');
      expect(await page.locator('table').first().locator('tbody tr').count()).toBe(8);
      const picture = () =>
        page.locator('canvas').evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
      const first = await picture();
      await page.getByRole('button', { name: 'Show sampling' }).click();
      expect(await picture()).not.toBe(first);
      expect(await scrollsSideways(page)).toBe(false);
    },
  );
});

it('keeps both pages under 5 MB for two million items', async () => {
  uniformIndex(join(cwd, 'large.db'), { maxEntries: 32 }, 2_000_000).close();
  for (const command of [
    'profile large.db --queries 20',
    'nearest large.db --at 9,9 -k 30000 --strategy scan',
  ]) {
    const file = pageOf(command);
    expect(statSync(file).size).toBeLessThan(5e6);
    await (await visit(file)).getByText(/ are drawn/).waitFor();
  }
});

it('the picture of along hides no answer, and gives no pass the colour of the route', async () => {
  const page = await visit(pageOf('along mqr.db route.csv --distance 1'));
  await page.locator('.scale').waitFor();
  const legend = await page.locator('.legend button').allTextContents();
  expect(legend.slice(0, 3)).toEqual(['answer', 'pass, its start', 'way from the route']);
  expect(legend).toContain('route');
  expect((await pixelsOf(page, '#5f3dc4')).count).toBe(0);
});
