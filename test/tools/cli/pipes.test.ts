import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createProgram } from '../../../tools/cli/program.js';
import { CLI, nearpage } from '../../support/cli.js';

const cwd = mkdtempSync(join(tmpdir(), 'nearpage-pipes-'));
afterAll(() => rmSync(cwd, { recursive: true }));
beforeAll(() => {
  writeFileSync(join(cwd, 'a.csv'), 'x,y\n1.5,2\n3,4\n');
  writeFileSync(join(cwd, 'moves.jsonl'), '{"set":1,"point":[0,0]}\n{"watch":1,"point":[1,1]}\n');
  nearpage(['load', 'a.db', 'a.csv'], { cwd });
});

async function withClosed(line: string, closed: ('stdout' | 'stderr')[]) {
  const child = spawn(process.execPath, [CLI, ...line.split(' ')], { cwd });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  for (const name of closed) child[name].destroy();
  const [status] = await once(child, 'close');
  return { status, stderr };
}

const HELP = [
  '--help',
  '--version',
  'help route',
  ...createProgram().commands.map((one) => `${one.name()} --help`),
];
const WORK = [
  'load b.db a.csv --replace',
  'nearest a.db --at 0,0 --stats',
  'reverse a.db --at 0,0',
  'search a.db --within 0,0,9,9',
  'join a.db a.csv --threads 2',
  'route a.db a.csv',
  'follow a.db a.csv',
  'monitor moves.jsonl',
  'profile a.db --workload nearest --queries 2',
  'info a.db',
  'check a.db',
  'compact a.db',
  'export a.db',
];

test.each([...HELP, ...WORK])('%s ends quietly if its output is closed', async (line) => {
  expect(await withClosed(line, ['stdout'])).toEqual({
    status: 0,
    stderr: expect.not.stringMatching(/EPIPE|rror/),
  });
});

test.each([
  ['route', 2],
  ['nearest none.db --at 0,0', 1],
  ['load c.db a.csv', 0],
])('%s keeps its status if standard error is closed too', async (line, status) => {
  expect((await withClosed(line, ['stdout', 'stderr'])).status).toBe(status);
});

test.each(['1', '2'])('a join on %s threads prints its rows, and fails if none is valid', (threads) => {
  const join = (input: string) => nearpage(['join', 'a.db', '-', '--threads', threads], { cwd, input });
  const { status, stdout, stderr } = join('x,y\n1,a\n2,\n');
  expect([status, stdout.trim().split('\n').length]).toEqual([1, 3]);
  expect(stderr).toContain('no row of standard input has a valid location');
  expect([join('x,y\n1,a\n2,3\n').status, join('x,y\n').status]).toEqual([0, 0]);
});

test('a join succeeds if its rows have no location at all', () => {
  const { status, stdout, stderr } = nearpage(['join', 'a.db', '-'], { cwd, input: 'n,x,y\na,,\nb,,\n' });
  expect([status, stdout.trim().split('\n').length]).toEqual([0, 3]);
  expect(stderr).toContain('kept 2 rows with no location');
});
