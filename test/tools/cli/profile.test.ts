import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { nearpage } from '../../support/cli.js';
import { scratchFolder, uniformIndex, writePlaces } from '../profile/fixture.js';

const cwd = scratchFolder();
const index = uniformIndex(join(cwd, 'a.db'), {}, 1000);
const { pages } = index.info();
const fromTheFile = index.trace(() => [index.nearest([5, 5], { k: 40 }), index.nearest([30, 9], { k: 2 })]);
index.close();
writePlaces(join(cwd, 'places.db'), { fields: ['kind'] });
writeFileSync(join(cwd, 'own.jsonl'), '{"at": [5, 5], "k": 40}\n{"at": [30, 9]}\n');
writeFileSync(join(cwd, 'broken.jsonl'), '{"at": [5, 5]}\n{"at": \n');
writeFileSync(join(cwd, 'trip.csv'), 'x,y\n1,1\n2,2\n3,3\n');

const run = (line: string) => nearpage(line.split(' '), { cwd });
const dataOf = (file: string) =>
  JSON.parse(/id="data">(.*?)<\/script>/s.exec(readFileSync(join(cwd, file), 'utf8'))?.[1] ?? '');

describe('nearpage profile', () => {
  it('prints a row of JSON for each strategy and buffer, and writes the report', () => {
    const { stdout } = run(
      'profile a.db --workload route --queries 5 --strategy best-first,sampling --buffer 3,50% --format json --html r.html',
    );
    const rows = JSON.parse(stdout) as Record<string, unknown>[];
    const half = Math.round(pages / 2);
    expect(rows.map((row) => `${row.strategy} ${row.bufferPages}`)).toEqual([
      'best-first 3',
      `best-first ${half}`,
      'sampling 3',
      `sampling ${half}`,
    ]);
    for (const name of ['nodeAccesses', 'pageAccesses', 'pageReads', 'optimal', 'ms'])
      expect(rows[0][name]).toBeGreaterThan(0);
    expect(dataOf('r.html').sections).toHaveLength(4);
  });

  it('gives a route from a file the reach of generated ones', () => {
    const pagesOf = (flags: string) =>
      JSON.parse(run(`profile a.db --workload along --from trip.csv --format json${flags}`).stdout)[0]
        .pageAccesses;
    expect(pagesOf('')).toBe(pagesOf(' --reach 0.1%'));
    expect(pagesOf(' --reach 50%')).toBeGreaterThan(2 * pagesOf(''));
  });

  it.each([
    ['along -k 3', 'takes no -k'],
    ['clusters -k 1', 'takes no -k'],
    ['clusters --from trip.csv', 'from a .jsonl file'],
    ['along --from own.jsonl --reach 1%', 'in place of --reach'],
    ['route --from trip.csv --reach 1%', '--reach is for --workload along'],
  ])('refuses --workload %s', (flags, message) => {
    expect(run(`profile a.db --workload ${flags}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it('says what the optimal of clusters leaves out, and names no k', () => {
    const { stdout } = run('profile a.db --workload clusters --queries 3 --html c.html');
    const { title, sections } = dataOf('c.html');
    expect(title).toBe('a.db: clusters queries');
    for (const text of [stdout, sections[0].text]) expect(text).toContain('counts and boxes alone');
  });

  it('asks for no more queries when they access nothing', () => {
    expect(run('profile a.db -k 0 --strategy best-first').stdout).toContain('needs no buffer');
  });

  it("runs a user's own queries, each with its own k if it has one", () => {
    const [names, first] = run('profile a.db --from own.jsonl -k 2 --format csv')
      .stdout.split('\n')
      .map((line) => line.split(','));
    expect(Number(first[names.indexOf('pageAccesses')])).toBe(fromTheFile.pages.length / 2);
  });

  it('follows a route from a file, and says that it is too short for advice', () => {
    const { stdout } = run('profile a.db --workload follow --from trip.csv --within 0,0,9,9');
    expect(stdout).toMatch(
      /^strategy .* searches .*dual-buffer.*one move, of 3\..*too short to advise a buffer/s,
    );
  });

  it.each(['nearest', 'along --reach 1%', 'clusters'])('advises a buffer for %s unasked', (workload) => {
    expect(run(`profile a.db --workload ${workload}`).stdout).toMatch(
      / ms +disk ms .*a buffer of \d+ pages/s,
    );
  });

  it('advises a buffer for a long workload', () => {
    const { stdout } = run('profile a.db --queries 1000 --strategy best-first');
    expect(stdout).toMatch(/advised\n.* (\d+)\n.*a buffer of \1 pages .* serves 95% of the page accesses/s);
  });

  it('marks sampling as approximate in the table, the report and the last column of CSV', () => {
    const command = 'profile a.db --workload route --queries 2 --strategy sampling';
    const shown = run(`${command} --html s.html`).stdout + JSON.stringify(dataOf('s.html'));
    expect(shown).toContain('sampling (approximate)');
    expect(shown).not.toMatch(/sampling(?! \(approximate\))/);
    expect(run(`${command} --format csv`).stdout).toMatch(
      /,ms\.max,advisedPages,approximate\r?\nsampling,.*,true/,
    );
  });

  it('counts the data pages with --data', () => {
    const [row] = JSON.parse(run('profile places.db --queries 5 -k 3 --data --format json').stdout);
    expect(row.dataAccesses).toBeGreaterThanOrEqual(1);
  });

  it('accesses with --where the pages that the nearest command does', () => {
    writeFileSync(join(cwd, 'one.jsonl'), '{"at": [5, 5]}\n');
    const flags = '-k 3 --where kind=fuel --format json';
    const [row] = JSON.parse(run(`profile places.db --from one.jsonl ${flags}`).stdout);
    const stats = JSON.parse(run(`nearest places.db --at 5,5 --stats ${flags}`).stderr);
    expect(row.pageAccesses).toBe(stats.pageAccesses);
  });

  it('says what optimal means under --where, and warns of a field that no item has', () => {
    const { stdout, stderr } = run('profile places.db --queries 1 --where knid=fuel');
    expect(stdout).toMatch(/data pages.*Under a condition, optimal counts/s);
    expect(stderr).toContain('has a field "knid"');
  });

  it.each([
    ['--where kind', 2, /--where/],
    ['--strategy lazy', 2, /strategies of --workload nearest are best-first/],
    ['--speed 0.1', 2, /--speed is for --workload follow/],
    ['--from broken.jsonl', 1, /broken\.jsonl.*2.*not valid JSON/],
    ['--html a.db', 2, /a\.db exists and is no HTML page/],
  ])('refuses %s in one line', (flags, status, message) => {
    const outcome = run(`profile a.db ${flags}`);
    expect(outcome).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
    expect(outcome.stderr.trim()).not.toContain('\n');
  });
});

describe('--html on a query', () => {
  it('draws the pages that --stats counts, and changes neither the answer nor the counts', () => {
    const query = 'route a.db trip.csv -k 2 --stats --format json';
    const [plain, drawn] = [run(query), run(`${query} --html q.html`)];
    expect([drawn.stdout, drawn.stderr]).toEqual([plain.stdout, `${plain.stderr}wrote q.html\n`]);
    const read = (dataOf('q.html').pages as { state: string }[]).filter(({ state }) => state === 'read');
    expect(read).toHaveLength(JSON.parse(plain.stderr).pageReads);
  });
});
