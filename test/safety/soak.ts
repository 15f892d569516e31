/** `npm run soak -- [KILLS] [SEED]` */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TREES } from '../support/world.js';
import { killWriters } from './kills.js';

const [kills = 1000, seed = 1000] = process.argv.slice(2).map(Number);
const each = Math.ceil(kills / TREES.length);
const folder = mkdtempSync(join(tmpdir(), 'nearpage-soak-'));
for (const [i, tree] of TREES.entries()) {
  const tally = await killWriters(folder, tree, each, seed + i * each);
  for (const outcome of Object.keys(tally).sort()) console.log(`${tree}: ${tally[outcome]} ${outcome}`);
}
// After a failure the files stay, to be looked at.
rmSync(folder, { recursive: true });
console.log(`${each * TREES.length} passed, 0 failed`);
