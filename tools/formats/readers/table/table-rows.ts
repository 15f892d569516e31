/** From the text of a table to rows of trimmed cells, each with the number of its line. */
import Papa from 'papaparse';
import { wholeLines } from '../../bytes/lines.js';
import { countLineEnds, faultAt } from '../../bytes/text.js';
import { ROW_MEGABYTES, rowLimit } from '../../records/limits.js';
import { Flaw, MAX_TEXT_LENGTH } from '../../records/records.js';
import { counted } from '../../wording/wording.js';

/** Stands for any run of spaces and tabs. */
export const WHITESPACE = ' ';

export interface Row {
  line: number;
  cells: string[];
  flaw?: Flaw;
}

/** What tells a stray quote, which seems to open a cell of several lines, from one that does. */
export interface QuoteJudge {
  isRow: (cells: string[]) => boolean;
  /** Is told of a quoted cell whose lines all pass for rows, and whether they were read as such. */
  onDoubt(line: number, asRows: boolean): void;
}

const UNCLOSED = 'a quote that opens here is never closed';

export const MAX_COLUMNS = 100_000;
export const TOO_WIDE = `the row has too many cells: the limit is ${counted(MAX_COLUMNS, 'column')}`;
export const TOO_LONG = `the row is longer than 16 MB, or than ${ROW_MEGABYTES} MB with a geometry, which may have 1,000,000 vertices`;

/** The first line, from 0, at which a row has too many cells, or -1. Millions of them would fill the heap if they were split. */
export function findWideRow(text: string, delimiter: string): number {
  if (text.length < MAX_COLUMNS) return -1;
  const bySpaces = delimiter === WHITESPACE;
  let [line, cells, inQuotes, mayOpen] = [0, 1, false, true];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '\n') line++;
    if (character === '"' && (inQuotes || mayOpen)) [inQuotes, mayOpen] = [!inQuotes, true];
    else if (character === '\n' && (bySpaces || !inQuotes)) [cells, inQuotes, mayOpen] = [1, false, true];
    else if (inQuotes) continue;
    else if (character === delimiter || (bySpaces && character === '\t')) {
      if (!(bySpaces && mayOpen) && ++cells > MAX_COLUMNS) return line;
      mayOpen = true;
    } else if (character !== ' ') mayOpen = false;
  }
  return -1;
}

/** Splits a table piece by piece. Empty rows are left out. */
export class RowSplitter {
  /** The line at which the unread text starts. */
  line = 1;
  /** A row whose quoted cell goes on in the next piece. */
  held = '';
  /** The held text is parsed again only once it has doubled, which keeps the work on a long cell linear. */
  private retryAt = 0;
  private rows: Row[] = [];
  private readonly quoted: RegExp;

  constructor(
    private readonly delimiter: string,
    private readonly judge?: QuoteJudge,
  ) {
    const mark = `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, '0')}`;
    this.quoted = new RegExp(`(?:(?<=^|[\\n${mark}]) *|(?<="))("[^"]*"?)`, 'g');
  }

  /** Takes whole lines. `last` says that no more will come. */
  split(text: string, last = false): Row[] {
    const pieces = [text];
    for (let piece = pieces.pop(); piece !== undefined; piece = pieces.pop()) {
      const final = last && pieces.length === 0;
      this.held += piece;
      if (this.held.length < this.retryAt && !final) continue;
      // After a stray quote, go on line by line: each further one then costs a line and not the whole piece.
      const unread = this.splitHeld(final).match(/[^\n]*\n/g) ?? [];
      for (const line of unread.reverse()) pieces.push(line);
    }
    return this.rows.splice(0);
  }

  /** Reads as far as the first row with a stray quote, and gives the text after that row. */
  private splitHeld(last: boolean): string {
    const text = this.held;
    const firstLine = this.line;
    this.held = '';
    this.retryAt = 0;
    const error = this.delimiter === WHITESPACE ? this.splitAtSpaces(text) : this.splitAtDelimiter(text);
    if (!error) return '';

    let start = 0;
    for (let line = firstLine; line < this.line; line++) start = text.indexOf('\n', start) + 1;
    const end = text.indexOf('\n', start);
    const line = text.slice(start, end);
    const following = text.slice(end + 1, text.indexOf('\n', end + 1) + 1);
    if ((following !== '' || last) && this.isStray([line, following])) {
      this.addLines([line]);
      return text.slice(end + 1);
    }
    if (error.code === 'MissingQuotes' && !last) {
      this.held = text.slice(start);
      this.retryAt = Math.min(2 * this.held.length, MAX_TEXT_LENGTH);
      return '';
    }
    // Quotes that pair up within the line, as in `"Joe's" Diner`, are part of the text.
    if (error.code === 'InvalidQuotes' && line.split('"').length % 2 === 1)
      this.add(line.split(this.delimiter));
    else this.rows.push({ line: this.line, cells: [], flaw: new Flaw(UNCLOSED) });
    this.line++;
    return text.slice(end + 1);
  }

  private splitAtSpaces(text: string): undefined {
    for (const line of text.split('\n').slice(0, -1)) {
      const cells = line.match(/"[^"]*"(?!\S)|\S+/g) ?? [];
      this.add(line.includes('"') ? cells.map((cell) => cell.replace(/^"(.*)"$/, '$1')) : cells);
      this.line++;
    }
  }

  private splitAtDelimiter(text: string): Papa.ParseError | undefined {
    const hasQuotes = text.includes('"');
    // Papa Parse sees a quote only as a cell's very first character.
    const tight = hasQuotes && text.includes(' "') ? text.replace(this.quoted, '$1') : text;
    const { data, errors } = Papa.parse<string[]>(tight, { delimiter: this.delimiter, newline: '\n' });
    // The last line end is followed by one empty row.
    const count = errors[0]?.row ?? data.length - 1;
    const firstLine = this.line;
    let source: string[] | undefined;
    for (let i = 0; i < count; i++) {
      let lines = 1;
      if (hasQuotes) for (const cell of data[i]) lines += countLineEnds(cell);
      if (lines > 1 && this.judge) {
        const from = this.line - firstLine;
        const spanned = (source ??= text.split('\n')).slice(from, from + lines);
        if (this.isStray(spanned, data[i])) {
          this.addLines(spanned);
          continue;
        }
      }
      this.add(data[i]);
      this.line += lines;
    }
    return errors[0];
  }

  /**
   * Whether the lines that a quote spans are each a row. `joined` is the row that they make if the quote closes.
   * TSV has no quoting by its standard. CSV has, so there a cell stands unless it moves the item or is a ditto mark.
   */
  private isStray(lines: string[], joined?: string[]): boolean {
    const { judge, delimiter } = this;
    const cellsOf = (line: string): string[] => line.split(delimiter).map((cell) => cell.trim());
    if (!judge || !lines.every((line) => line.trim() === '' || judge.isRow(cellsOf(line)))) return false;
    const first = cellsOf(lines[0]);
    const quotes = lines[0].split('"').length - 1;
    if (quotes !== 1 && !first.includes('"')) return false;
    const movesItem =
      joined !== undefined &&
      !judge.isRow(
        first.slice(
          0,
          first.findIndex((cell) => cell[0] === '"'),
        ),
      );
    const asRows = delimiter === '\t' || movesItem || first.includes('"');
    if (asRows || joined) judge.onDoubt(this.line, asRows);
    return asRows;
  }

  private addLines(lines: string[]): void {
    for (const line of lines) {
      this.add(line.split(this.delimiter));
      this.line++;
    }
  }

  private add(cells: string[]): void {
    let filled = false;
    for (let i = 0; i < cells.length; i++) {
      cells[i] = cells[i].trim();
      filled ||= cells[i] !== '';
    }
    if (filled) this.rows.push({ line: this.line, cells });
  }
}

export async function* readRows(
  name: string,
  chunks: AsyncIterable<string>,
  delimiter: string,
  judge?: QuoteJudge,
): AsyncGenerator<Row[]> {
  const splitter = new RowSplitter(delimiter, judge);
  const tooLong = (): Error =>
    faultAt(name, splitter.line, TOO_LONG + (splitter.held ? `, or ${UNCLOSED}` : ''));
  for await (const lines of wholeLines(chunks, MAX_TEXT_LENGTH, tooLong, { extended: rowLimit })) {
    // A block may start inside a quoted cell.
    const wide = findWideRow(lines.length < MAX_COLUMNS ? '' : splitter.held + lines, delimiter);
    if (wide >= 0) throw faultAt(name, splitter.line + wide, TOO_WIDE);
    yield splitter.split(lines);
    if (splitter.held.length > MAX_TEXT_LENGTH) throw tooLong();
  }
  yield splitter.split('', true);
}
