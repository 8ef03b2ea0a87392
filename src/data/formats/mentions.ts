import { distinct } from '../collections';
import { isImageName } from '../sources/file-kinds';
import type { FileIndex } from './file-index';
import { candidatesFor } from './locate-images';

const WORDS_TO_TRY = 400;

/** Whether some text names images of the source: one with its extension, or two without. Bare numbers do not count. */
export function mentionsImages(text: string, index: FileIndex): boolean {
  const quoted = text.match(/(?<=["'>])[^"'<>\n]{2,200}(?=["'<])/g) ?? [];
  const words = distinct([...quoted.slice(0, WORDS_TO_TRY), ...text.split(/[\s,;"'<>:]+/, WORDS_TO_TRY)]);
  const names = words.filter((word) => !/^\d{0,3}$/.test(word) && candidatesFor(index, word).images.length > 0);
  return names.length > 1 || names.some(isImageName);
}
