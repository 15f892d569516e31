/** A writer that is there to be killed. It prints a line when it has started, opened, and finished each step. */
import { readFileSync, readSync, writeSync } from 'node:fs';
import { open } from 'nearpage';
import { apply } from './apply.js';
import { connectionOf, intercepting } from './sqlite-spy.js';

const { path, options, steps, dieAtCall } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const report = () => writeSync(1, '\n');
const die = () => process.kill(process.pid, 'SIGKILL');

let calls = 0;
intercepting(
  ({ proceed }) => (++calls === dieAtCall ? die() : proceed()),
  () => {
    report();
    const index = open(path, options);
    const db = connectionOf(index);
    report();
    for (const step of steps) {
      // A small index then acts as a large one: uncommitted pages reach the log, and checkpoints are frequent.
      db.exec('PRAGMA cache_size = 1; PRAGMA wal_autocheckpoint = 16');
      apply(index, step);
      report();
    }
  },
);
if (dieAtCall !== undefined) die();
// Ends with the parent, should that die first.
readSync(0, Buffer.alloc(1));
