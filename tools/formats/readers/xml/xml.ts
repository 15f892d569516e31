/** XML as a stream. The parser knows five entities and no others, so a document cannot make it expand or fetch any. */
import { SaxesParser } from 'saxes';
import { countLineEnds, faultAt } from '../../bytes/text.js';
import { setField } from '../../records/records.js';

const MAX_NESTING = 100;
/** In one tag. The parser holds them all until the tag ends. */
const MAX_ATTRIBUTES = 100_000;
/** The tags of HTML that may stand inside a word. Any other parts the words around it. */
const INLINE = /^(?:[abisu]|big|code|em|font|small|span|strong|su[bp])$/i;
/** After words, one of these or an inline tag shows that a custom element is prose. */
const BLOCK = /^(?:br|div|h[1-6r]|img|[ou]l|p|table)$/i;

export const withoutPrefix = (tag: string): string => tag.slice(tag.indexOf(':') + 1);

export interface XmlHandler {
  /** Gives `true` for an element of prose. Markup inside one is not reported, and its words count as the element's own. */
  open(tag: string, attributes: Record<string, string>, attributeCount: number): boolean;
  /** Whether the innermost open element is a writer's own, and so may turn out to be prose. */
  isCustom?(): boolean;
  text(text: string): void;
  close(tag: string): void;
}

export function xmlParser(name: string, handler: XmlHandler): SaxesParser {
  const parser = new SaxesParser();
  let [depth, proseDepth, attributeCount] = [0, Infinity, 0];
  /** Whether the prose so far ends inside a word, and whether a tag has ended that word since. */
  let [inWord, parted] = [false, false];
  /** The text since the last tag, if that opened a custom element. */
  let lead: string | undefined;
  const onText = (text: string): void => {
    if (text === '') return;
    if (lead !== undefined) lead += text;
    handler.text(inWord && parted && /^\S/.test(text) ? ` ${text}` : text);
    if (depth >= proseDepth) [inWord, parted] = [/\S/.test(text[text.length - 1]), false];
  };
  parser.on('error', ({ message }) => {
    throw faultAt(name, parser.line, `the XML is not valid: ${message.replace(/^\d+:\d+: |\.$/g, '')}`);
  });
  parser.on('text', onText);
  parser.on('cdata', onText);
  parser.on('attribute', () => {
    if (++attributeCount > MAX_ATTRIBUTES)
      throw faultAt(name, parser.line, 'the element has more than 100,000 attributes');
  });
  parser.on('opentag', ({ name: tag, attributes }) => {
    if (++depth > MAX_NESTING) throw faultAt(name, parser.line, 'the XML is nested too deeply');
    if (lead && /\S/.test(lead) && (INLINE.test(tag) || BLOCK.test(tag)))
      [proseDepth, inWord] = [depth - 1, /\S/.test(lead[lead.length - 1])];
    lead = undefined;
    if (depth > proseDepth) parted ||= !INLINE.test(withoutPrefix(tag));
    else if (handler.open(tag, attributes, attributeCount)) proseDepth = depth;
    else if (handler.isCustom?.()) lead = '';
    attributeCount = 0;
  });
  parser.on('closetag', ({ name: tag }) => {
    lead = undefined;
    if (depth-- > proseDepth) parted ||= !INLINE.test(withoutPrefix(tag));
    else {
      proseDepth = Infinity;
      inWord = false;
      handler.close(tag);
    }
  });
  return parser;
}

/** The fields of one record. A name that comes again with another value gets a number, so that neither is lost. */
export class FieldSet {
  readonly data: Record<string, unknown> = {};
  private copies: Map<string, number> | undefined;

  /** Gives the name that the value has got. */
  add(name: string, value: unknown): string {
    let key = name;
    if (Object.hasOwn(this.data, name) && this.data[name] !== value) {
      let copy = (this.copies ??= new Map<string, number>()).get(name) ?? 2;
      while (Object.hasOwn(this.data, key)) key = `${name}_${copy++}`;
      this.copies.set(name, copy);
    }
    setField(this.data, key, value);
    return key;
  }

  /** Nothing if there are no fields. */
  get result(): Record<string, unknown> | undefined {
    return Object.keys(this.data).length > 0 ? this.data : undefined;
  }
}

/** Parses a chunk at a time, and gives the length of each. */
export async function* feed(parser: SaxesParser, chunks: AsyncIterable<string>): AsyncGenerator<number> {
  let started = false;
  for await (const chunk of chunks) {
    // XML allows nothing before its declaration, but files have blank lines there.
    const blank: string = started ? '' : chunk.slice(0, chunk.length - chunk.trimStart().length);
    started ||= blank !== chunk;
    parser.line += countLineEnds(blank);
    parser.write(chunk.slice(blank.length));
    yield chunk.length;
  }
  parser.close();
}
