// A 450 MB file is close to the longest string that a browser can hold, and parsed whole it takes gigabytes. This
// scans the bytes only for where the items of the top-level lists end, and gives `JSON.parse` a chunk of them at a time.
import { messageOf, TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import { checkLimit } from '../limits';
import { chunksOf, openStream, type SourceFile } from '../sources/source-file';
import { decodeText, decodeUnicode, utf16Encoding } from '../sources/text';
import { checkEncoding } from './encoding';
import { badAnnotations } from './reader';

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Takes the objects of a list, a few at a time. */
export type ListHandlers = Record<string, (items: JsonObject[]) => void>;

/** The key under which `ListHandlers` get a file that is one list. */
export const TOP_LEVEL = '';

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = new TextEncoder().encode(
  '"\\,[]{}',
);
const LONGEST_KEY = 64;
const HUGE_ID = /(id"\s*:\s*)(-?\d{16,})(?=\s*[,}])/g;
const STRING_OR_NON_FINITE = /"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g;

/** Values with commas between them. */
export function parseItems(text: string): unknown[] {
  const exact = `[${text.replace(HUGE_ID, (all, key, digits) => (Number.isSafeInteger(+digits) ? all : `${key}"${digits}"`))}]`;
  try {
    return JSON.parse(exact);
  } catch {
    // Python writes NaN and Infinity, which JSON lacks.
    return JSON.parse(exact.replace(STRING_OR_NON_FINITE, (token) => (token.startsWith('"') ? token : 'null')));
  }
}

class ListScanner {
  depth = 0;
  /** The file is a list where an object was wanted, or the reverse. */
  isOtherKind = false;
  private inString = false;
  private escaped = false;
  private key = '';
  private list?: { depth: number; handle: ListHandlers[string]; pending: Uint8Array[] };

  constructor(
    private readonly handlers: ListHandlers,
    private readonly decode: (bytes: Uint8Array) => string,
  ) {}

  write(bytes: Uint8Array): void {
    let { depth, inString, escaped, list } = this;
    let start = 0;
    let lastComma = -1;
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index];
      if (inString) {
        if (escaped) escaped = false;
        else if (byte === BACKSLASH) escaped = true;
        else if (byte === QUOTE) inString = false;
        else if (depth === 1 && this.key.length < LONGEST_KEY) this.key += String.fromCharCode(byte);
      } else if (byte === COMMA) {
        if (depth === list?.depth) lastComma = index;
      } else if (byte === QUOTE) {
        inString = true;
        if (depth === 1) this.key = '';
      } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (++depth === 1 && (byte === OPEN_LIST) !== TOP_LEVEL in this.handlers) {
          this.isOtherKind = true;
          return;
        }
        const key = depth === 1 ? TOP_LEVEL : this.key;
        if (!list && depth <= 2 && byte === OPEN_LIST && Object.hasOwn(this.handlers, key)) {
          list = this.list = { depth, handle: this.handlers[key], pending: [] };
          list.handle([]);
          start = index + 1;
        }
      } else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && depth-- === list?.depth) {
        this.flush(bytes.subarray(start, index));
        list = this.list = undefined;
        lastComma = -1;
      }
    }
    if (lastComma >= 0) this.flush(bytes.subarray(start, lastComma));
    list?.pending.push(bytes.slice(lastComma >= 0 ? lastComma + 1 : start));
    Object.assign(this, { depth, inString, escaped });
  }

  private flush(last: Uint8Array): void {
    const { pending, handle } = this.list!;
    const pieces = [...pending.splice(0), last];
    const bytes = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
    pieces.reduce((offset, piece) => (bytes.set(piece, offset), offset + piece.length), 0);
    handle(parseItems(this.decode(bytes)).filter(isJsonObject));
  }
}

/** Feeds the lists of a JSON file to their handlers. Each handler first gets an empty call when its list begins. */
export async function streamJsonLists(
  file: SourceFile,
  handlers: ListHandlers,
  { encoding, signal, onProgress }: JobOptions & { encoding?: string },
): Promise<void> {
  checkLimit('jsonBytes', file.size, `The size of ${file.path}`);
  const decodeLegacy = (bytes: Uint8Array): string => {
    checkEncoding(bytes, file.path, encoding);
    return decodeText(bytes, encoding);
  };
  const scanner = new ListScanner(handlers, (bytes) => decodeUnicode(bytes) ?? decodeLegacy(bytes));
  let utf16: TextDecoder | undefined;
  let done = 0;
  try {
    for await (const chunk of chunksOf(await openStream(file))) {
      signal?.throwIfAborted();
      if (done === 0 && utf16Encoding(chunk)) utf16 = new TextDecoder(utf16Encoding(chunk));
      scanner.write(utf16 ? new TextEncoder().encode(utf16.decode(chunk, { stream: true })) : chunk);
      if (scanner.isOtherKind) return;
      done += chunk.length;
      onProgress?.({ label: `Reading ${file.path}`, done, total: file.size, unit: 'bytes' });
    }
  } catch (error) {
    if (signal?.aborted || error instanceof TabtrainError) throw error;
    // The parser's position counts from the chunk, and would mislead.
    const cause = messageOf(error).replace(/ (in JSON )?at position.*/s, '');
    throw badAnnotations(file.path, error instanceof SyntaxError ? `it is not valid JSON (${cause})` : cause);
  }
  if (scanner.depth !== 0) throw badAnnotations(file.path, 'it ends in the middle, as after a broken download or save');
}
