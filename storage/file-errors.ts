/** Gives the failures of SQLite and of the file system their nearpage codes. */
import { NearpageError } from '../errors.js';

/** Our own statements are valid, so these errors too mean that the tables are damaged. */
const DAMAGE = /^SQLITE_(CORRUPT|ERROR|CONSTRAINT|MISMATCH|TOOBIG)/;
const CONTENTION = /^SQLITE_(BUSY|LOCKED|PROTOCOL)/;

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

/** For an attempt whose failure is no error. */
export function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

export function translate(error: unknown, path: string, doing: string, code = codeOf(error)): NearpageError {
  if (error instanceof NearpageError) return error;
  const failed = `could not ${doing} (${error instanceof Error ? error.message : String(error)})`;
  const options = { cause: error };
  if (CONTENTION.test(code)) return busy(path, options);
  if (code === 'SQLITE_NOTADB') return notAnIndex(path);
  if (DAMAGE.test(code)) return new NearpageError('CORRUPT', `${path} is damaged: ${failed}`, options);
  const ours = code.startsWith('SQLITE_READONLY') ? 'READONLY' : 'IO';
  return new NearpageError(ours, `${path}: ${failed}`, options);
}

export function busy(path: string, options?: { cause: unknown }): NearpageError {
  return new NearpageError('BUSY', `${path} is locked by another writer`, options);
}

/** Outside WAL mode, as a new backup is, a write must wait for the readers too. */
export function busyOutsideLog(path: string, cause: unknown): NearpageError {
  const message = `${path} is locked by another connection; it is not in WAL mode, so even a reader locks out a writer`;
  return new NearpageError('BUSY', message, { cause });
}

export function notAnIndex(path: string): NearpageError {
  return new NearpageError('NOT_AN_INDEX', `${path} is not a nearpage index`);
}

export function closedError(): NearpageError {
  return new NearpageError('CLOSED', 'the index is closed');
}
