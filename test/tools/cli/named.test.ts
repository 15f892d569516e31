import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createProgram } from '../../../tools/cli/program.js';
import { handle, withSqlite } from '../../safety/handles.js';
import { workspace } from './workspace.js';

const FILES = {
  'a.csv': 'name,lon,lat\nBern,7.45,46.95\nOslo,10.75,59.91\n',
  'b.csv': 'name,lon,lat\nRome,12.5,41.9\n',
  'trip.json': '{ "type": "LineString", "coordinates": [[7.45, 46.95], [10, 59]] }',
};

function application() {
  const space = workspace(FILES);
  const path = join(space.cwd, 'app.db');
  withSqlite(path, (db) =>
    db.exec('CREATE TABLE rows (n); INSERT INTO rows VALUES (1); PRAGMA user_version = 7'),
  );
  const own = () =>
    withSqlite(path, (db) =>
      db
        .prepare('SELECT * FROM rows, pragma_user_version, pragma_journal_mode, pragma_application_id')
        .raw()
        .all(),
    );
  return { ...space, path, own };
}

it('every command has --name', () => {
  const lacking = createProgram().commands.filter(
    ({ options }) => !options.some(({ long }) => long === '--name'),
  );
  expect(lacking.map((command) => command.name())).toEqual([]);
});

it('the commands answer from a named index as from a file of its own', () => {
  const { run, own } = application();
  for (const line of ['i.db a.csv', 'app.db a.csv --name a', 'app.db b.csv --name a_data'])
    expect(run(`load ${line}`).status).toBe(0);
  for (const line of [
    'nearest DB --at 10,60 --buffer 50%',
    'route DB trip.json',
    'join DB b.csv --threads 2',
    'monitor - --index DB',
    'info DB',
    'check DB',
    'export DB',
  ]) {
    const input = '{"watch":1,"point":[10,60]}\n{"tick":true}\n';
    const named = run(`${line.replace('DB', 'app.db')} --name a`, input);
    expect([line, named.status, named.stdout]).toEqual([
      line,
      0,
      run(line.replace('DB', 'i.db'), input).stdout,
    ]);
  }
  expect(run('profile app.db --name a --workload nearest --queries 3').status).toBe(0);
  expect(run('compact app.db --name a').stdout).toBe('Compacted the index "a" in app.db\n');
  expect(own()).toEqual([[1, 7, 'delete', 0]]);
});

it('load makes, adds to and replaces a named index, and only load and an attached monitor make one', () => {
  const { run, path, own } = application();
  expect(run('load app.db a.csv --name a --append').stdout).toMatch(
    /^Loaded 2 points into the index "a" in app.db/,
  );
  const index = handle(path, { name: 'a' });
  expect(run('load app.db b.csv --name a').stderr).toMatch(/the index "a" in app.db exists; say --append/);
  run('load app.db b.csv --name a --append');
  expect(index.size).toBe(3);
  run('load app.db b.csv --name a --replace');
  expect([[...index.items({ data: true })][0].data, index.size, index.check().ok]).toEqual([
    { name: 'Rome' },
    1,
    true,
  ]);

  expect(run('compact app.db --name b').stderr).toMatch(
    /"b" in app.db does not exist; the database holds the index "a"/,
  );
  expect(run('monitor - --index app.db --name b --attach', 'nonsense\n').status).toBe(1);
  expect(run('monitor - --index app.db --name c --attach', '').status).toBe(0);
  for (const line of ['info app.db', 'load app.db a.csv --replace'])
    expect(run(line).stderr).toMatch(/app.db is a database with the indexes "a", "c"; choose with --name/);
  expect(run('info app.db --name A').status).toBe(2);
  expect(run('load a.csv b.csv --name a').stderr).toMatch(/a.csv is not/);
  expect(own()).toEqual([[1, 7, 'delete', 0]]);
});

it('the advice to index a field names the index, and runs as it is printed', () => {
  const { run } = application();
  const rows = Array.from({ length: 6000 }, (_, i) => `${i},0,${i}\n`);
  run('load app.db - --name a', `x,y,n\n${rows.join('')}`);
  const { stderr } = run('search app.db --name a --within 0,0,inf,inf --where n=1');
  const advice = stderr.trim().split('run: nearpage ')[1];
  expect(advice).toBe('compact app.db --name a --fields n');
  expect(run(advice).status).toBe(0);
});
