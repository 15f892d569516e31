/**
 * Looks ahead in a stream: gives its first chunks, `length` long in all unless it ends sooner, and the whole
 * stream again from its start. Leaving a loop over that stream closes the original.
 */
export async function peek<Chunk extends { length: number }>(
  stream: AsyncIterable<Chunk>,
  length: number,
): Promise<[head: Chunk[], all: AsyncIterableIterator<Chunk>]> {
  const rest = stream[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  for (let seen = 0; seen < length;) {
    const next = await rest.next();
    if (next.done) break;
    head.push(next.value);
    seen += next.value.length;
  }
  const waiting = [...head].reverse();
  // Not a generator: one that has not started would ignore `return` and leave the file open.
  const all: AsyncIterableIterator<Chunk> = {
    next: async () => (waiting.length > 0 ? { value: waiting.pop() as Chunk } : rest.next()),
    return: async () => (await rest.return?.()) ?? { done: true, value: undefined },
    [Symbol.asyncIterator]: () => all,
  };
  return [head, all];
}
