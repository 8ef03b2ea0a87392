import { TabtrainError } from '../../common/errors';
import { checkLimit } from '../limits';
import { readBytes, type SourceFile } from './source-file';

const SAMPLE_BYTES = 512;

/** UTF-16 by its byte-order mark or, without one, by the zero bytes of its ASCII characters. */
export function utf16Encoding(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = (parity: number): number => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(1) > start.length / 8) return 'utf-16le';
  return zeros(0) > start.length / 8 ? 'utf-16be' : undefined;
}

/** The text of bytes that are UTF-16 or valid UTF-8. */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  const utf16 = utf16Encoding(bytes);
  try {
    return new TextDecoder(utf16, { fatal: !utf16 }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** The code page that an XML file names. */
export function declaredEncoding(bytes: Uint8Array): string | undefined {
  const start = new TextDecoder().decode(bytes.subarray(0, SAMPLE_BYTES));
  return /^\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1];
}

/** How a UTF-8 character of two, three or four bytes looks when it is read as Windows-1252. */
const MISREAD_UTF8 = /[Â-ß]\P{ASCII}|[à-ï]\P{ASCII}{2}|[ð-ô]\P{ASCII}{3}/gu;

/** Text as people save it: Unicode, or else `legacyEncoding`, an XML file's declared one, or Windows-1252. */
export function decodeText(bytes: Uint8Array, legacyEncoding?: string): string {
  const unicode = decodeUnicode(bytes);
  if (unicode !== undefined) return unicode;
  const encoding = legacyEncoding ?? declaredEncoding(bytes);
  let text: string;
  try {
    // Node 20 takes Windows-1252 for Latin-1 unless it is streaming.
    text = new TextDecoder(encoding ?? 'windows-1252').decode(bytes, { stream: true });
  } catch {
    throw new TabtrainError('bad-option', `Expected an encoding such as shift_jis, but received "${encoding}".`);
  }
  // A file that two programs wrote to may be UTF-8 in places.
  const repair = (run: string, at: number): string => decodeUnicode(bytes.subarray(at, at + run.length)) ?? run;
  return encoding ? text : text.replace(MISREAD_UTF8, repair);
}

/** A text file's bytes, and its text with `\n` line ends and without the marks that editors leave at its ends. */
export async function readTextFile(
  file: SourceFile,
  legacyEncoding?: string,
): Promise<{ bytes: Uint8Array; text: string }> {
  checkLimit('textBytes', file.size, `The size of ${file.path}`);
  const bytes = await readBytes(file);
  const text = decodeText(bytes, legacyEncoding)
    .replace(/\r+\n?/g, '\n')
    .replaceAll('\ufeff', '')
    .replaceAll('\u001a', '')
    .replaceAll('\0', '');
  return { bytes, text };
}

export async function readText(file: SourceFile, legacyEncoding?: string): Promise<string> {
  return (await readTextFile(file, legacyEncoding)).text;
}

/** The lines of a list file, trimmed, without blank ones and `#` comments. */
export function linesOf(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
}

/** A value of a pickle or Parquet file as text. Both may hold strings as UTF-8 bytes. */
export function textOf(value: unknown): string {
  return value instanceof Uint8Array ? new TextDecoder().decode(value) : String(value);
}
