/** Refusals of binary files, in words that name the file and the cause. */
import { NearpageError } from '../../../errors.js';
import { unreadable } from './source.js';

export function damaged(name: string, problem: string, cause?: unknown): NearpageError {
  return new NearpageError('INVALID_ARGUMENT', `${name} is damaged or cut short: ${problem}`, { cause });
}

/** Bytes that their format rules out, from code that does not know the file's name. */
export class Damage extends Error {}

/** The codes with which zlib and SQLite report bytes that are wrong. */
const DAMAGE_CODES = /^(?:Z_(?:DATA|BUF)_ERROR|SQLITE_(?:CORRUPT|NOTADB))/;
/** Those of a read past the end of a Buffer. */
const OVERRUN_CODES = /^ERR_(?:OUT_OF_RANGE|BUFFER_OUT_OF_BOUNDS)$/;
/** V8's words for a library's read past the end of its bytes. */
const OVERRUN = /outside the bounds|^Invalid typed array length/;

/** Whatever a decoder throws, as a refusal. It may have met something valid that it cannot read, so damage is claimed only if it is certain. */
export function asRefusal(name: string, error: unknown): unknown {
  if (error instanceof NearpageError) return error;
  if (error instanceof Error && 'syscall' in error) return unreadable(name, error);
  const problem = error instanceof Error ? error.message : String(error);
  const code = error instanceof Error && 'code' in error ? String(error.code) : '';
  if (error instanceof Damage || DAMAGE_CODES.test(code)) return damaged(name, problem, error);
  if (OVERRUN_CODES.test(code)) return damaged(name, 'a length or a position in it is wrong', error);
  const reason = OVERRUN.test(problem) ? 'a length or a position in it leads past its data' : problem;
  return new NearpageError('INVALID_ARGUMENT', `${name} could not be decoded: ${reason}`, { cause: error });
}

export function orRefusal<T>(name: string, reading: Promise<T>): Promise<T> {
  return reading.catch((error: unknown) => Promise.reject(asRefusal(name, error) as Error));
}

export async function* refusingFaults<T>(name: string, parts: AsyncIterable<T>): AsyncGenerator<T> {
  try {
    yield* parts;
  } catch (error) {
    throw asRefusal(name, error);
  }
}
