/** From bytes to text: the one place that knows of encodings, byte-order marks and line ends. */
import { isAscii, isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { describe } from '../../../api/input/arguments.js';
import { invalid } from '../../../errors.js';
import type { NearpageError } from '../../../errors.js';
import { nameOf, peekBytes, readBytes } from './source.js';
import type { Source } from './source.js';

/** A file as text, in chunks. Every line end is `\n`. */
export interface Text extends AsyncIterable<string> {
  readonly name: string;
  /** As far as it is known: a file that starts as ASCII can still turn out to be Windows-1252. */
  encoding: string;
}

const BYTE_ORDER_MARKS: readonly [mark: string, encoding: string][] = [
  ['\xef\xbb\xbf', 'UTF-8'],
  ['\xff\xfe\0\0', 'UTF-32LE'],
  ['\0\0\xfe\xff', 'UTF-32BE'],
  ['\xff\xfe', 'UTF-16LE'],
  ['\xfe\xff', 'UTF-16BE'],
];

/** A fault at a place in a file. */
export function faultAt(
  name: string,
  line: number,
  problem: string,
  column?: string,
  unit = 'line',
): NearpageError {
  return invalid(`${name}, ${unit} ${line}${column === undefined ? '' : `, column ${column}`}: ${problem}`);
}

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Reads in the given encoding, or else in the one that the file shows. */
export function readText(source: Source, encoding?: string, onNotice?: (message: string) => void): Text {
  const text: Text = {
    name: nameOf(source),
    encoding: 'UTF-8',
    [Symbol.asyncIterator]: () => unifyLineEnds(decode(source, text, encoding, onNotice)),
  };
  return text;
}

async function* decode(
  source: Source,
  text: Text,
  given: string | undefined,
  onNotice?: (message: string) => void,
): AsyncGenerator<string> {
  const [head, bytes] = await peekBytes(readBytes(source), 4);
  const start = head.toString('latin1', 0, 256);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  const known = marked ?? given ?? unmarkedEncoding(start);
  if (known === undefined && looksBinary(start)) throw invalid(`${text.name} is not a text file`);
  let decoder: Decoder | undefined;
  let mayBeLegacy = known === undefined;
  let held: Buffer = Buffer.alloc(0);
  let line = 1;

  async function decodeChunk(chunk: Buffer, last: boolean): Promise<string> {
    if (!decoder && known !== undefined && !/^utf-?8$/i.test(known)) decoder = await decoderFor(known, text);
    if (decoder) return decoder.write(chunk) + ((last && decoder.end()) || '');
    const all = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const whole = all.subarray(0, last ? all.length : wholeCharacters(all));
    held = all.subarray(whole.length);
    if (isUtf8(whole)) {
      mayBeLegacy &&= isAscii(whole);
      return whole.toString();
    }
    if (!mayBeLegacy || !looksWestern(whole)) {
      const before = whole.toString().split('\ufffd', 1)[0];
      const problem = 'the text is not UTF-8 here; name its encoding, as in --encoding windows-1252 or gbk';
      throw faultAt(text.name, line + countLineEnds(before), problem);
    }
    // All was ASCII so far, which reads the same in both.
    decoder = await decoderFor('Windows-1252', text);
    return decoder.write(all);
  }

  let first = true;
  for await (const chunk of bytes) {
    let decoded = await decodeChunk(chunk, false);
    if (first && decoded !== '') {
      decoded = decoded.replace(/^\ufeff+/, '');
      first = false;
    }
    const doubt = onNotice && decoder && doubtAbout(text.encoding, chunk, decoded);
    if (doubt) {
      onNotice?.(`${text.name}, line ${line + countLineEnds(decoded.slice(0, doubt.at))}: ${doubt.problem}`);
      onNotice = undefined;
    }
    line += countLineEnds(decoded);
    yield decoded;
  }
  yield await decodeChunk(Buffer.alloc(0), true);
}

/** The first sign that a chunk was decoded in the wrong encoding. Other encodings seldom make valid UTF-8. */
function doubtAbout(
  encoding: string,
  bytes: Buffer,
  decoded: string,
): { at: number; problem: string } | undefined {
  const whole = bytes.subarray(0, wholeCharacters(bytes));
  if (!/^u(?:tf|cs)/i.test(encoding) && !isAscii(whole) && isUtf8(whole)) {
    const problem = `the text was read as ${encoding} and looks like UTF-8; if it is, say --encoding utf-8`;
    return { at: decoded.search(/[^\0-\x7f]/), problem };
  }
  const at = decoded.indexOf('\ufffd');
  const problem = `bytes that are not ${encoding} became U+FFFD; name the right encoding with --encoding`;
  return at < 0 ? undefined : { at, problem };
}

/** UTF-16 shows in the zero bytes of ASCII characters, and XML declares its encoding. */
function unmarkedEncoding(start: string): string | undefined {
  if (/^[^\0]\0[^\0]\0/.test(start)) return 'UTF-16LE';
  if (/^\0[^\0]\0[^\0]/.test(start)) return 'UTF-16BE';
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w-]+)/.exec(start)?.[1];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  return declared === undefined || /^utf/i.test(declared) ? undefined : declared;
}

/** A NUL after a name, or a colour code, does not make a file binary. */
function looksBinary(start: string): boolean {
  const controls = [...start].filter((character) => character < ' ' && !'\t\n\r\x1b\x1e'.includes(character));
  return controls.length > start.length / 16;
}

/**
 * Whether bytes that are no UTF-8 can pass for Windows-1252, in which accents stand among plain letters.
 * Other scripts have whole words of high bytes, and UTF-8 with a stray byte is still mostly valid.
 */
function looksWestern(bytes: Buffer): boolean {
  const lengthOf = (text: string, pattern: RegExp): number => (text.match(pattern) ?? []).join('').length;
  const [asLatin, asUtf8] = [bytes.toString('latin1'), bytes.toString()];
  const inWords = lengthOf(asLatin, /[\x80-\xff]{4,}/g);
  const valid = lengthOf(asUtf8, /[\x80-\ufffc]/g);
  return 2 * inWords < lengthOf(asLatin, /[\x80-\xff]/g) && valid < lengthOf(asUtf8, /\ufffd/g);
}

type Decoder = ReturnType<typeof Iconv.getDecoder>;

/** The library of encodings, which is loaded only when a file needs it. `label` is how the file names this one. */
export async function iconvFor(file: string, encoding: string, label = encoding): Promise<typeof Iconv> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv;
  throw invalid(`${file}: the encoding ${describe(label)} is unknown; try --encoding windows-1252`);
}

async function decoderFor(encoding: string, text: Text): Promise<Decoder> {
  const iconv = await iconvFor(text.name, encoding);
  text.encoding = encoding;
  return iconv.getDecoder(encoding);
}

/** How many bytes remain without a last UTF-8 sequence that the next chunk has to complete. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    const needed = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 0;
    if (needed > back) return bytes.length - back;
  }
  return bytes.length;
}

async function* unifyLineEnds(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let afterReturn = false;
  for await (const chunk of chunks) {
    if (chunk === '') continue;
    const rest = afterReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk;
    afterReturn = chunk.endsWith('\r');
    yield rest.includes('\r') ? rest.replace(/\r\n?/g, '\n') : rest;
  }
}
