/** A thread of a join. It opens the index for itself, and answers each batch until it is sent `null`. */
import { on } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import { NearpageError } from '../../../errors.js';
import type { ErrorCode } from '../../../errors.js';
import { withIndex } from '../common/open-index.js';
import { silenceWideEdgeWarning } from '../common/warnings.js';
import type { JoinJob, Joined, RowBatch } from './job.js';
import { createJoiner } from './joiner.js';

export interface JoinedBatch {
  joined: Joined;
  unknownFields: string[];
}

/** An error loses its class on its way between threads, so a refusal is sent as its parts. */
export type Reply = JoinedBatch | { code: ErrorCode; message: string };

const port = parentPort as MessagePort;
const job = workerData as JoinJob;
const send = (reply: Reply): void => port.postMessage(reply);

silenceWideEdgeWarning();
try {
  await withIndex(job.path, { readonly: true }, async (index) => {
    const joiner = createJoiner(index, job);
    for await (const [batch] of on(port, 'message') as AsyncIterable<[RowBatch | null]>) {
      if (batch === null) return;
      const joined = joiner.join(batch);
      if ('lines' in joined) {
        // One long text is copied between threads faster than many short ones.
        const lines = [...joined.lines];
        joined.lines = job.format === 'geojson' || lines.length === 0 ? lines : [lines.join('\n')];
      }
      send({ joined, unknownFields: joiner.unknownFields() });
    }
  });
} catch (error) {
  if (!(error instanceof NearpageError)) throw error;
  send({ code: error.code, message: error.message });
}
