/** Text in blocks of whole lines, of which one may be tens of megabytes long. */

/** From this length on, Node keeps a string that it makes from a Buffer outside V8's heap. */
const LONG_LINE = 2 ** 20;

/** The start of a line. A long one is gathered outside the heap, which has to hold the geometry that it describes. */
class PartialLine {
  length = 0;
  private stored: Buffer[] = [];
  private recent = '';

  add(text: string): void {
    this.length += text.length;
    this.recent += text;
    if (this.recent.length >= LONG_LINE) this.store();
  }

  toString(): string {
    if (this.stored.length === 0) return this.recent;
    this.store();
    return Buffer.concat(this.stored).toString('utf16le');
  }

  private store(): void {
    this.stored.push(Buffer.from(this.recent, 'utf16le'));
    this.recent = '';
  }
}

/**
 * Regroups text into blocks that end at a line end, or are empty. Throws `tooLong()` at a line longer than `limit`,
 * unless `extended` gives a higher limit for a line that starts so.
 */
export async function* wholeLines(
  chunks: AsyncIterable<string>,
  limit: number,
  tooLong: () => Error,
  { lineEnd = '\n', extended }: { lineEnd?: string; extended?: (start: string) => number } = {},
): AsyncGenerator<string> {
  let partial = new PartialLine();
  let room = limit;
  let hadLongLine = false;
  function take(end: string): string {
    partial.add(end);
    const block = partial.toString();
    [partial, room] = [new PartialLine(), limit];
    return block;
  }
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf(lineEnd) + 1;
    if (end > 0) {
      hadLongLine ||= partial.length >= LONG_LINE;
      yield take(chunk.slice(0, end));
    }
    partial.add(chunk.slice(end));
    if (partial.length > room && room === limit) room = extended?.(partial.toString()) ?? limit;
    if (partial.length > room) throw tooLong();
    // Empty blocks end a sample, and make each later stage let go of its last batch before another large one is built.
    if (hadLongLine && partial.length >= LONG_LINE) yield '';
  }
  if (partial.length > 0) yield take(lineEnd);
}
