import { DatasetQuestionError } from '../../question';
import { readBytes, type SourceFile } from '../../sources/source-file';
import { decodeText, decodeUnicode } from '../../sources/text';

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
 * Excel saves CSV in the code page of its Windows. Accented Latin letters stand alone among plain ones, so bytes
 * outside ASCII that come in runs are another script, and which one has to be asked.
 */
export async function checkEncoding(file: SourceFile): Promise<void> {
  const bytes = await readBytes(file);
  if (decodeUnicode(bytes) !== undefined) return;
  const lenient = new TextDecoder().decode(bytes);
  const isMostlyUtf8 = lenient.split('\ufffd').length <= (lenient.match(/[\u0080-\ufffc]/g)?.length ?? 0) / 2;
  const start = bytes.findIndex((byte, at) => byte > 0x7f && bytes[at + 1] > 0x7f && bytes[at + 2] > 0x7f);
  const high = bytes.filter((byte) => byte > 0x7f).length;
  const followed = bytes.filter((byte, at) => byte > 0x7f && bytes[at + 1] > 0x7f).length;
  if (isMostlyUtf8 || start < 0 || followed < high * 0.4) return;
  const lineStart = bytes.lastIndexOf(0x0a, start) + 1;
  const line = bytes.subarray(lineStart, start + 200);
  throw new DatasetQuestionError({
    text: `${file.path} is not Unicode, and does not say which encoding it has. Which reads correctly?`,
    choices: Object.entries(CODE_PAGES).map(([encoding, label]) => ({
      label,
      detail: decodeText(line, encoding).split(/[\r\n]/)[0],
      options: { encoding },
    })),
  });
}
