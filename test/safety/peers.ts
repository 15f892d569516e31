import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';

const PEER = new URL('peer.js', import.meta.url);

/** Starts peer.js, and gives a function that has it run a command. */
export function peer(kind: 'process' | 'thread' = 'process') {
  const other = kind === 'thread' ? new Worker(PEER, { execArgv: [] }) : fork(PEER, { execArgv: [] });
  onTestFinished(() => void (other instanceof Worker ? other.terminate() : other.kill('SIGKILL')));
  return async (...command) => {
    if (other instanceof Worker) other.postMessage(command);
    else other.send(command);
    const [{ result, error }] = await once(other, 'message');
    if (error !== undefined) throw Object.assign(new Error(error.message), { code: error.code });
    return result;
  };
}
