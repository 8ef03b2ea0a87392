import { DatasetQuestionError } from '../question';
import { declaredEncoding, decodeText, decodeUnicode } from '../sources/text';

const CODE_PAGES = {
  'windows-1252': 'Western European',
  'windows-1250': 'Central European',
  'windows-1251': 'Cyrillic',
  gb18030: 'Simplified Chinese',
  big5: 'Traditional Chinese',
  shift_jis: 'Japanese',
  'euc-kr': 'Korean',
  'windows-1253': 'Greek',
  'windows-1256': 'Arabic',
};

/**
 * Excel and Python write text in the code page of their Windows. Accented Latin letters stand alone among plain ones,
 * so bytes outside ASCII that come in runs are another script. Which one has to be asked, unless it is `chosen`.
 */
export function checkEncoding(bytes: Uint8Array, path: string, chosen: string | undefined): void {
  if (chosen || decodeUnicode(bytes) !== undefined || declaredEncoding(bytes)) return;
  const lenient = new TextDecoder().decode(bytes);
  const isMostlyUtf8 = lenient.split('\ufffd').length <= (lenient.match(/[\u0080-\ufffc]/g)?.length ?? 0) / 2;
  const start = bytes.findIndex((byte, at) => byte > 0x7f && bytes[at + 1] > 0x7f && bytes[at + 2] > 0x7f);
  const high = bytes.filter((byte) => byte > 0x7f).length;
  const followed = bytes.filter((byte, at) => byte > 0x7f && bytes[at + 1] > 0x7f).length;
  if (isMostlyUtf8 || start < 0 || followed < high * 0.4) return;
  // JSON may be one long line.
  const lineStart = Math.max(bytes.lastIndexOf(0x0a, start) + 1, start - 60);
  const line = bytes.subarray(lineStart, start + 200);
  throw new DatasetQuestionError({
    text: `${path} is not Unicode, and does not say which encoding it has. Which reads correctly?`,
    choices: Object.entries(CODE_PAGES).map(([encoding, label]) => ({
      label,
      detail: decodeText(line, encoding).split(/[\r\n]/)[0],
      options: { encoding },
    })),
  });
}
