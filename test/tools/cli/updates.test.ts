import { expect, test } from 'vitest';
import { workspace } from './workspace.js';

const OLD = [1, 2, 3].map((id) => ({ id, point: [id, id], data: { kind: id === 2 ? 'bar' : 'cafe' } }));
const NEXT = 'id,x,y,kind\n1,1,1,cafe\n2,2,2,pub\n4,4,4,cafe\n';
const kinds = (items) => items.map(({ id, data }) => `${id} ${data.kind}`).join();

test('--upsert and --sync keep the fields, and an open reader sees their commits', () => {
  const space = workspace({ next: NEXT });
  space.create(OLD, { fields: ['kind'] });
  const reader = space.open({ readonly: true });
  expect(reader.size).toBe(3);
  expect(space.run('load i.db next --upsert').stdout).toContain(
    '(1 added, 1 changed, 0 deleted, 1 unchanged)',
  );
  expect(kinds(space.items())).toBe('1 cafe,2 pub,3 cafe,4 cafe');
  expect(space.run('load i.db - --sync --fields size', NEXT).stdout).toContain(
    '(0 added, 0 changed, 1 deleted, 3 unchanged)',
  );
  reader.refresh();
  expect(reader.searchIds([0, 0, 9, 9], { where: { kind: 'cafe' } }).sort()).toEqual([1, 4]);
  expect([reader.info().fields, reader.check().problems]).toEqual([['kind', 'size'], []]);
  reader.close();
});

test.each([
  ['x,y\n1,1\n', '--sync', 'needs ids'],
  [`${NEXT}a,5,5,bar\n`, '--sync', '"a" is not a whole number'],
  [`${NEXT}2,5,5,bar\n`, '--upsert', 'id 2 is given twice'],
  [`${NEXT}5,5,north,bar\n`, '--upsert', 'line 5'],
  ['id,x,y\n', '--sync', 'hold no item'],
  [NEXT, '--sync --skip-invalid', 'cannot go with'],
  [NEXT, '--upsert --no-id', 'cannot go with'],
])('%j with %s is refused, and changes nothing', (next, flags, message) => {
  const space = workspace({ next });
  space.create(OLD);
  const { status, stderr } = space.run(`load i.db next ${flags}`);
  expect(stderr).toContain(message);
  expect(status).not.toBe(0);
  expect(space.items()).toEqual(OLD);
});

test('--upsert of an empty collection changes nothing', () => {
  const space = workspace({ next: '{"type":"FeatureCollection","features":[]}' });
  space.create(OLD);
  expect(space.run('load i.db next --upsert --metric euclidean').stdout).toMatch(
    /0 added, 0 changed.*ids from the records/s,
  );
  expect(space.items()).toEqual(OLD);
});

test('--sync makes an index that is missing, but never numbers its rows', () => {
  const space = workspace({ next: NEXT, repeats: `${NEXT}1,0,0,bar\n` });
  expect(space.run('load i.db repeats --sync').status).toBe(1);
  expect(space.run('load i.db next --sync').status).toBe(0);
  expect(kinds(space.items())).toBe('1 cafe,2 pub,4 cafe');
});

test('--replace names the indexed fields that it drops', () => {
  const space = workspace({ next: NEXT });
  space.create(OLD, { fields: ['kind', 'size'] });
  expect(space.run('load i.db next --replace --fields kind').stderr).toMatch(
    /indexes "size";.* --fields \S*kind,size/,
  );
  expect(space.run('load i.db next --replace --fields kind').stderr).not.toContain('no longer');
});

test('digits stay text in a field that the index holds as text', () => {
  const space = workspace({ first: 'id,x,y,zip,n\n1,1,1,02134,5\n', next: 'id,x,y,zip,n\n2,2,2,10001,6\n' });
  space.run('load i.db first');
  space.run('load i.db next --upsert');
  expect(space.items()[1].data).toEqual({ zip: '10001', n: 6 });
});

test('delete removes what meets all its flags, and refuses to guess', () => {
  const space = workspace();
  space.create([...OLD, { id: 4, point: [4, 4], data: { kind: 'pub' } }], { fields: ['kind'] });
  expect(space.run('delete i.db').status).toBe(2);
  expect(space.run('delete i.db --where {}').status).toBe(2);
  expect(space.run('delete i.db --id 1,x').status).toBe(2);
  expect(space.run('delete i.db --where knd!=cafe').stderr).toContain('no item has a field "knd"');
  expect(space.run('delete i.db --within 0,0,2,2 --where kind=cafe').stdout).toBe(
    'Deleted 1 point from i.db\n',
  );
  expect(space.run('delete i.db --id 2,9 --id 4').stderr).toContain('has no "9"');
  expect(kinds(space.items())).toBe('3 cafe');
});

test('delete refuses a field that no item has, even where its search would not read it', () => {
  const space = workspace();
  space.create(OLD, { fields: ['knd'] });
  for (const where of ['knd!=cafe', '{"anyOf":[{"kind":{"ne":"x"}},{"typo":1}]}'])
    expect(space.run(`delete i.db --where ${where}`).stderr).toContain('no item has a field');
  expect(space.items()).toHaveLength(OLD.length);
  expect(space.run('delete i.db --where id=1').stdout).toBe('Deleted 1 point from i.db\n');
});

test('delete refuses a condition that an empty part makes true of every item', () => {
  const space = workspace();
  space.create(OLD);
  for (const where of ['{"anyOf":[{},{"kind":"x"}]}', '{"noneOf":[{"kind":"x","anyOf":[]}]}'])
    expect(space.run(`delete i.db --where ${where}`).status).toBe(2);
  for (const where of ['{"anyOf":[]}', '{"allOf":[{},{"kind":"x"}]}'])
    expect(space.run(`delete i.db --where ${where}`).stdout).toBe('Deleted 0 points from i.db\n');
});

test('delete makes no index of an empty file', () => {
  const { status, stderr } = workspace({ 'i.db': '' }).run('delete i.db --id 1');
  expect([status, stderr]).toEqual([1, 'error: i.db is not a nearpage index\n']);
});

test('delete takes a string id as it is written', () => {
  const space = workspace();
  space.create(
    ['a', 'b', 'a,b'].map((id) => ({ id, point: [0, 0] })),
    { ids: 'string' },
  );
  space.run('delete i.db --id a,b');
  expect(space.items().map(({ id }) => id)).toEqual(['a', 'b']);
});
