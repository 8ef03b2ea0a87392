import { distinct, mostCommon } from '../../collections';
import type { DatasetOptions } from '../../dataset-options';
import { isImageName } from '../../sources/file-kinds';
import { splitNamed } from '../split-names';
import { isFlag } from './headers';

const isNumber = (word: string): boolean => /^[-\d.]+$/.test(word);

/** A file's name may itself hold spaces. */
function parseLine(line: string): { words: string[]; name: string; rest: string[] } {
  const words = line.trim().split(/\s+/);
  const nameLength = words.findIndex(isImageName) + 1 || 1;
  return { words, name: words.slice(0, nameLength).join(' '), rest: words.slice(nameLength) };
}

/**
 * The cells of a list with spaces between them. What follows an image's name is one cell, as a label or a list of them
 * may hold spaces, unless it is four numbers or more, or every line has the same columns.
 */
export function splitAtSpaces(
  lines: string[],
  isImage: (name: string) => boolean,
  options: DatasetOptions,
): string[][] {
  const keepsWhole = options.labelSeparator !== undefined;
  const parsed = lines.map(parseLine);
  const first = parsed.findIndex(({ name, rest }) => rest.length > 0 && isImage(name));
  const data = parsed
    .slice(first)
    .flatMap(({ name, rest }) => (rest.length > 0 && !name.startsWith('#') ? [rest] : []));
  const width = mostCommon(data.map((rest) => rest.length)) ?? 0;
  const columns = Array.from({ length: width }, (_, at) => distinct(data.map((rest) => rest[at] ?? '')));
  const isTelling = (cells: string[]): boolean => cells.every(isNumber) || cells.every(splitNamed);
  const areColumns =
    first >= 0 &&
    width > 1 &&
    !keepsWhole &&
    (!options.multiLabel || columns.flat().every(isFlag)) &&
    data.every((rest) => rest.length === width) &&
    columns.some(isTelling) &&
    // In `class 1` and `class 2`, the first word is no column.
    (width > 3 || columns.every((cells) => cells.length > 1 || isTelling(cells)));
  const hasBox = (rest: string[]): boolean => rest.filter(isNumber).length >= 4;
  const areBoxes = !keepsWhole && data.filter(hasBox).length >= data.length * 0.75;
  return parsed.map(({ words, name, rest }, at) => {
    // A header has a word for each column, or for each but the first.
    if (areColumns && at < first)
      return [0, 1].includes(words.length - width) && !name.startsWith('#') ? words : [name];
    const isSplit = areColumns || rest.length === 0 || (areBoxes && hasBox(rest));
    return [name, ...(isSplit ? rest : [rest.join(' ')])];
  });
}
