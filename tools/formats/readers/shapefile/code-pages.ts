/** The encoding of a dBASE table, from a .cpg or from the language byte in its header. */
import { isAscii, isUtf8 } from 'node:buffer';
import { iconvFor } from '../../bytes/text.js';

export type Decode = (bytes: Buffer) => string;

/** What names the encoding, apart from the header. */
export interface EncodingHints {
  /** The option. */
  given: string | undefined;
  /** The text of the .cpg. */
  label: string | undefined;
}

/** The language bytes of each code page. Those of Windows-1252 are left out, since writers put them on UTF-8 too. */
const LANGUAGES: Record<string, number[]> = {
  cp437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  cp620: [105],
  cp737: [106, 134],
  cp850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  cp852: [31, 34, 35, 64, 100, 135],
  cp857: [107, 136],
  cp860: [36],
  cp861: [103],
  cp863: [28, 108],
  cp865: [8, 23, 102],
  cp866: [38, 101],
  cp874: [80, 124],
  cp895: [104],
  cp932: [19, 123],
  cp936: [77, 122],
  cp949: [78, 121],
  cp950: [79, 120],
  cp1250: [200],
  cp1251: [201],
  cp1253: [203],
  cp1254: [202],
  cp1255: [125],
  cp1256: [126],
  cp1257: [204],
  macroman: [4],
  maccyrillic: [150],
  maccenteuro: [151],
  macgreek: [152],
};

/** Windows's numbers for the encodings that are better known by name. */
const NAMES: Record<string, string | undefined> = {
  10000: 'macroman',
  10007: 'maccyrillic',
  10029: 'maccenteuro',
  20866: 'koi8-r',
  21866: 'koi8-u',
  51932: 'euc-jp',
  51949: 'euc-kr',
  54936: 'gb18030',
  65001: 'utf-8',
};

function encodingOfLanguage(byte: number): string | undefined {
  return Object.keys(LANGUAGES).find((encoding) => LANGUAGES[encoding].includes(byte));
}

/** A .cpg may say `1252`, `ANSI 1252`, `88591`, `UTF-8` or `LDID/31`. `System` leaves it to the writer's machine. */
function encodingOfLabel(label: string): string | undefined {
  if (/^(?:system|default|ANSI|OEM)$/i.test(label)) return undefined;
  const byte = /^(?:LDID\W?)?(0x[\da-f]{1,2}|[12]?\d?\d)$/i.exec(label)?.[1];
  if (byte !== undefined) return encodingOfLanguage(Number(byte));
  const name = label.replace(/^(?:ANSI|OEM|CP)\s*(?=\d)/i, '');
  if (name.startsWith('8859')) return `iso-${name}`;
  return /^\d+$/.test(name) ? (NAMES[name] ?? `cp${name}`) : name;
}

/** Writers cut a value at its field's width, even inside a character. The rest must then show that it is UTF-8. */
function asUtf8(bytes: Buffer): string | undefined {
  if (isUtf8(bytes)) return bytes.toString();
  const cut = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/.exec(
    bytes.toString('latin1'),
  );
  const rest = cut && bytes.subarray(0, cut.index);
  return rest && !isAscii(rest) && isUtf8(rest) ? rest.toString() : undefined;
}

/** If nothing names an encoding, each value is UTF-8 if it can be and Windows-1252 if not. */
export async function decoderFor(
  file: string,
  { given, label }: EncodingHints,
  language: number,
): Promise<Decode> {
  const named = given ?? label;
  const encoding = (named === undefined ? undefined : encodingOfLabel(named)) ?? encodingOfLanguage(language);
  try {
    const iconv = await iconvFor(file, encoding ?? 'cp1252', named ?? encoding);
    if (encoding !== undefined) return (bytes) => iconv.decode(bytes, encoding);
    return (bytes) => asUtf8(bytes) ?? iconv.decode(bytes, 'cp1252');
  } catch (error) {
    if (given !== undefined) throw error;
    // ASCII is never decoded, so a table of nothing else needs no encoding.
    return () => {
      throw error;
    };
  }
}
