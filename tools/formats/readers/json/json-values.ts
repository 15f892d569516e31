/** From JSON text to a stream of its records: the members of an array or a collection, or one a line. */
import { TokenParser, TokenType, Tokenizer } from '@streamparser/json';
import type { ParsedElementInfo } from '@streamparser/json';
import { MAX_VERTICES, isObject } from '../../../../api/input/arguments.js';
import { MAX_DATA_DEPTH } from '../../../../api/input/json.js';
import { NearpageError } from '../../../../errors.js';
import { wholeLines } from '../../bytes/lines.js';
import { countLineEnds, faultAt } from '../../bytes/text.js';
import { isLongNumber, isOversized, parseJson } from '../../columns/json-text.js';
import { isSameSystem } from '../../projection/conversion.js';
import { WGS84, nameOfCrs } from '../../projection/crs.js';
import { TOO_DEEP, TOO_LARGE } from '../../records/limits.js';
import { crsOfMember } from '../../records/own-crs.js';
import { Flaw, MAX_TEXT_LENGTH, SHAPE_MEMBER } from '../../records/records.js';
import type { Location } from '../../records/records.js';
import { crsOfEsri, isEsriFeature } from './esri.js';

export interface JsonValue {
  /** Where it starts. */
  line: number;
  /** A `Flaw` stands for a line that is no JSON. */
  value: unknown;
  /** Whether it was taken out of a list as the document was read. */
  isMember?: boolean;
}

/** What a file says outside its records. */
export interface JsonEnvelope {
  crs?: unknown;
  shape?: unknown;
  isEsri?: boolean;
  spatialReference?: unknown;
  /** Reads the geometries of a topology. */
  locateTopo?: (geometry: unknown) => Location | Flaw;
}

export function noteEnvelope(envelope: JsonEnvelope, holder: Record<string, unknown>): void {
  envelope.crs ??= holder.crs;
  envelope.shape ??= holder[SHAPE_MEMBER];
  envelope.isEsri ||= isEsriSet(holder);
  envelope.spatialReference ??= holder.spatialReference;
}

function isEsriSet({ geometryType }: Record<string, unknown>): boolean {
  return typeof geometryType === 'string' && geometryType.startsWith('esri');
}

class ExactTokenizer extends Tokenizer {
  constructor() {
    super({ separator: '' });
    // Its own decoder takes a U+FEFF inside a string for a byte-order mark, and no option changes that.
    const { bufferedString } = this as unknown as { bufferedString: { decoder: unknown } };
    bufferedString.decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  }

  /** The parser passes a token's value on as it is, so text can stand in for a number. */
  protected override parseNumber(digits: string): number {
    return isLongNumber(digits) ? (digits as unknown as number) : Number(digits);
  }
}

/** Room for the largest polygon. Each vertex is up to eight tokens: brackets, commas and three numbers. */
const MAX_RECORD_LENGTH = 64 * MAX_VERTICES;
const MAX_RECORD_TOKENS = 10 * MAX_VERTICES;
/** An object with more keys is refused as soon as their text is longer than an item's data may be. */
const MANY_KEYS = 1_000_000;
/** Room for the deepest data, inside a feature inside a collection. */
const MAX_NESTING = MAX_DATA_DEPTH + 5;

/** RFC 8142 puts it in front of each record. */
const SEPARATOR = '\x1e';

function trimLine(line: string): string {
  return (line.startsWith(SEPARATOR) ? line.slice(1) : line).trim();
}

/** Whether the first line is a value by itself and more follows. */
export function isJsonLines(start: string): boolean {
  const lines = start.trimStart().split('\n', 50).map(trimLine);
  return parseJson(lines[0]) !== undefined && lines.slice(1).some((line) => line !== '');
}

export async function* readJsonLines(
  name: string,
  chunks: AsyncIterable<string>,
): AsyncGenerator<JsonValue[]> {
  let line = 1;
  for await (const block of wholeLines(chunks, MAX_RECORD_LENGTH, () => faultAt(name, line, TOO_LARGE))) {
    const values: JsonValue[] = [];
    for (const text of block.split('\n').slice(0, -1).map(trimLine)) {
      if (text !== '') values.push({ line, value: parseLine(text) });
      line++;
    }
    yield values;
  }
}

/** Whether records are parted by RFC 8142's separator, and so may have several lines each. */
export function isJsonSequence(start: string): boolean {
  return start.trimStart().startsWith(SEPARATOR) && start.indexOf(SEPARATOR) !== start.lastIndexOf(SEPARATOR);
}

export async function* readJsonSequence(
  name: string,
  chunks: AsyncIterable<string>,
): AsyncGenerator<JsonValue[]> {
  let line = 1;
  const tooLarge = (): Error => faultAt(name, line, TOO_LARGE);
  for await (const block of wholeLines(chunks, MAX_RECORD_LENGTH, tooLarge, { lineEnd: SEPARATOR })) {
    const values: JsonValue[] = [];
    for (const text of block.split(SEPARATOR)) {
      const value = parseJson(text);
      const lines = value === undefined ? text.split('\n').map(trimLine) : [];
      if (value !== undefined) values.push({ line, value });
      // Files joined end to end may have lines without a separator.
      else if (parseJson(lines[0]) !== undefined) {
        for (const [i, part] of lines.entries())
          if (part) values.push({ line: line + i, value: parseLine(part) });
      } else if (text.trim() !== '') values.push({ line, value: whyNoJson(text, 'record') });
      line += countLineEnds(text);
    }
    yield values;
  }
}

function parseLine(text: string): unknown {
  const value = parseJson(text);
  return value === undefined ? whyNoJson(text, 'line') : value;
}

function whyNoJson(text: string, unit: string): Flaw {
  return new Flaw(isOversized(text) ? TOO_LARGE : `the ${unit} is not valid JSON`);
}

/** A list that grew by `push` has room for 17 members, which nearly triples the memory that a position takes. */
function shrinkLastList(parser: TokenParser): void {
  const { value: parent } = parser as unknown as { value: unknown };
  if (!Array.isArray(parent)) return;
  const last: unknown = parent.at(-1);
  if (Array.isArray(last) && last.length < 17) parent[parent.length - 1] = last.slice();
}

/** Reads a document of any size, holding one record at a time. */
export async function* readJsonDocument(
  name: string,
  isArray: boolean,
  chunks: AsyncIterable<string>,
  envelope: JsonEnvelope,
  layer = 'features',
): AsyncGenerator<JsonValue[]> {
  const paths = isArray ? ['$.*'] : ['$.features.*', '$'];
  const tokenizer = new ExactTokenizer();
  const parser = new TokenParser({ paths, separator: '' });
  const values: JsonValue[] = [];
  /** Each bracket that is open: its line, the keys inside it, and the record's length as it opened. */
  const opened: { line: number; keys: number; start: number }[] = [];
  let line = 1;
  let startLine = 1;
  let [recordLength, recordTokens, tokenLength] = [0, 0, 0];
  /** The document whose features are being handed on, and the system of the first such. */
  let collection: Record<string, unknown> | undefined;
  let firstSystem: string | undefined;

  /** A collection may name its system after its features have gone, so those joined end to end must share one. */
  function checkSystem({ crs, spatialReference }: Record<string, unknown>): void {
    const system = crsOfMember(crs) ?? crsOfEsri(spatialReference) ?? WGS84;
    if (isSameSystem(system, (firstSystem ??= system))) return;
    throw faultAt(
      name,
      startLine,
      `this collection is in ${nameOfCrs(system)}, and the first in ${nameOfCrs(firstSystem)}; give them as separate files`,
    );
  }

  tokenizer.onToken = (parsed) => {
    const { token } = parsed;
    tokenLength = 0;
    recordTokens++;
    startLine = line;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET)
      opened.push({ line, keys: 0, start: recordLength });
    const inner = token === TokenType.COLON ? opened.at(-1) : undefined;
    if (inner && ++inner.keys > MANY_KEYS && recordLength - inner.start > MAX_TEXT_LENGTH)
      throw faultAt(name, line, TOO_LARGE);
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET)
      startLine = opened.pop()?.line ?? line;
    if (opened.length > MAX_NESTING) throw faultAt(name, line, TOO_DEEP);
    parser.write(parsed);
    if (token === TokenType.RIGHT_BRACKET) shrinkLastList(parser);
  };
  parser.onValue = ({ value, parent, stack }: ParsedElementInfo) => {
    if (!isArray && stack.length > 0) {
      const root: unknown = stack[1].value;
      if (!isObject(root) || !Array.isArray(parent)) return;
      // A plain record may have a list called "features" too, and another list may be the one that is wanted.
      const holdsFeatures = isFeature(value) || isEsriSet(root) || isEsriFeature(value);
      if (!isCollection(root) && !(holdsFeatures && layer === 'features')) return;
      noteEnvelope(envelope, root);
      // The type may come last, or never.
      collection = Object.assign(root, { type: 'FeatureCollection' });
    } else if (collection && value === collection) checkSystem(collection);
    if (Array.isArray(parent)) parent.pop();
    values.push({ line: startLine, value, isMember: stack.length > 0 });
    recordLength = recordTokens = 0;
  };

  function parse(step: () => void): void {
    try {
      step();
    } catch (error) {
      throw error instanceof NearpageError ? error : faultAt(name, line, syntaxProblem(error as Error));
    }
  }

  for await (const chunk of chunks) {
    // Feed the parser line by line, because it does not track line numbers.
    const text = chunk.replaceAll(SEPARATOR, ' ');
    for (const piece of text.match(/[^\n]*\n|[^\n]+/g) ?? []) {
      const length = piece.trimStart().length;
      recordLength += length;
      tokenLength += length;
      parse(() => tokenizer.write(piece));
      if (piece.endsWith('\n')) line++;
    }
    if (
      recordLength > MAX_RECORD_LENGTH ||
      recordTokens > MAX_RECORD_TOKENS ||
      tokenLength > MAX_TEXT_LENGTH
    ) {
      throw faultAt(name, line, TOO_LARGE);
    }
    yield values.splice(0);
  }
  if (opened.length > 0)
    throw faultAt(
      name,
      opened[opened.length - 1].line,
      'the file ends before the bracket that opens here is closed',
    );
  parse(() => tokenizer.end());
  parse(() => parser.isEnded || parser.end());
  yield values;
}

export function isFeature(value: unknown): value is Record<string, unknown> {
  return isObject(value) && (value.type === 'Feature' || ('geometry' in value && 'properties' in value));
}

export function isCollection(value: unknown): value is Record<string, unknown> & { features: unknown[] } {
  return isObject(value) && value.type === 'FeatureCollection' && Array.isArray(value.features);
}

/** The parser's messages tell of its own states, so only the offending text is kept. */
function syntaxProblem({ message }: Error): string {
  const found = /^Unexpected (?:("[^]") at|\w+ \(([^]{1,40})\) in)/.exec(message);
  return found ? `the JSON is not valid at ${found[1] ?? found[2]}` : 'the JSON is not valid';
}
