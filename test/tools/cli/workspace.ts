import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { open } from '../../../main.js';
import type { Item, ItemId, OpenOptions, Shape } from '../../../main.js';
import { nearpage } from '../../support/cli.js';
import { compareIds } from '../../support/oracle.js';

/** A folder with these files in it, for one test to run the command in. */
export function workspace(files: Record<string, string> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'nearpage-cli-'));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const openIndex = (options?: OpenOptions) => open<unknown, Shape, ItemId>(join(cwd, 'i.db'), options);
  return {
    cwd,
    open: openIndex,
    /** Runs a list of arguments, or a command line whose arguments hold no spaces. */
    run: (line: string | string[], input?: string | Uint8Array) =>
      nearpage(typeof line === 'string' ? line.split(' ') : line, { cwd, input }),
    list: () => readdirSync(cwd).sort(),
    /** Makes `i.db`. */
    create(items: Item<unknown, Shape, ItemId>[], options?: OpenOptions) {
      const index = openIndex(options);
      index.load(items);
      index.close();
    },
    info() {
      const index = openIndex({ readonly: true });
      const info = index.info();
      index.close();
      return info;
    },
    /** What `i.db` holds, by id. */
    items() {
      const index = openIndex({ readonly: true });
      const items = [...index.items({ data: true })].sort((a, b) => compareIds(a.id, b.id));
      index.close();
      return items;
    },
  };
}
