/** The integrity check: each part by itself, then the parts against each other. */
import { Audit } from './audit.js';
import type { Collection } from './collection.js';
import { forEachItem } from './walk.js';

/** A sum of hashes, the same in any order. Two of them compare tree and directory without a lookup for each item. */
class Fingerprint {
  low = 0;
  high = 0;

  readonly add = (id: number, page: number): void => {
    const hash = mix(mix(id) ^ mix(Math.floor(id / 2 ** 32) + page * 0x10001));
    this.low = (this.low + hash) | 0;
    this.high = (this.high + mix(hash + page)) | 0;
  };
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x45d9f3b);
  const twice = Math.imul(once ^ (once >>> 16), 0x45d9f3b);
  return twice ^ (twice >>> 16);
}

/** Names the items on which tree and directory differ. */
function compareItems({ store, tree }: Collection, audit: Audit): void {
  const seen = new Map<number, Set<number>>();
  forEachItem(tree, (values, at, page) => {
    const id = values[at + tree.items.idOffset];
    const ids = seen.get(page) ?? new Set();
    audit.expect(!ids.has(id), page, `holds item ${id} twice`);
    seen.set(page, ids.add(id));
    audit.expect(
      store.directory.get(id) === page,
      page,
      `holds item ${id}, which the directory does not place there`,
    );
  });
  store.directory.forEach((id, page) => {
    audit.expect(
      seen.get(page)?.has(id) === true,
      page,
      `lacks item ${id}, which the directory places there`,
    );
  }, audit.damage);
}

export function findProblems(collection: Collection): string[] {
  const { store, tree, histogram } = collection;
  const { state } = store;
  const inTree = new Fingerprint();
  const inDirectory = new Fingerprint();
  const audit = new Audit(inTree.add);
  const { problems } = audit;
  const expectCount = (what: string, counted: number, found: number): void => {
    if (counted !== found) problems.push(`the header counts ${counted} ${what}, but there are ${found}`);
  };

  audit.attempt(() => {
    for (const [line] of store.file.rows('PRAGMA quick_check'))
      if (line !== 'ok') problems.push(`SQLite: ${String(line)}`);
  });
  audit.attempt(() => tree.check(audit));
  audit.attempt(() => store.directory.forEach(inDirectory.add, audit.damage));
  // What damage hides from the walk is not missing too; saying so for each item would bury the cause.
  const readable = problems.length === 0;
  if (readable) {
    expectCount('items', state.size, audit.items);
    expectCount('nodes', state.nodes, audit.nodes);
    if (inTree.low !== inDirectory.low || inTree.high !== inDirectory.high)
      audit.attempt(() => compareItems(collection, audit));
  }
  audit.attempt(() => {
    for (const problem of tree.pages.problems(audit.pages)) problems.push(problem);
  });
  audit.attempt(() => {
    let rows = 0;
    store.data.forEach((id) => {
      rows++;
      if (readable && store.directory.get(id) === 0)
        problems.push(`there is data for item ${id}, which does not exist`);
    }, audit.damage);
    expectCount('items with data', state.itemsWithData, rows);
  });
  audit.attempt(() => expectCount('items in the histogram', state.size, histogram?.total() ?? state.size));
  return problems;
}
