import { distinct, groupBy } from '../../collections';
import type { DatasetOptions } from '../../dataset-options';
import { DatasetQuestionError } from '../../question';

const BRACKETED = /^(\[.*\]|\{.*\})$/s;
/** How Label Studio writes several labels. */
const CHOICES = /^\{\s*"choices"\s*:\s*(\[.*\])\s*\}$/s;
const LIST_ITEM = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,\s][^,]*)/g;
const NOTHING = /^(|nan|NaN|NA|N\/A|#N\/A|null|NULL)$/;

/** A spreadsheet turns a column of whole numbers with one gap into 1.0, 2.0. */
export function cleanLabel(cell = ''): string {
  return NOTHING.test(cell.trim()) ? '' : cell.trim().replace(/^(-?\d+)[.,]0+$/, '$1');
}

/** The names in a cell that is a JSON list of strings. They are meant to the letter. */
export function exactLabels(cell = ''): string[] | undefined {
  if (!/^\[".*"\]$/s.test(cell)) return undefined;
  try {
    const items: unknown[] = JSON.parse(cell);
    return items.every((item) => typeof item === 'string') ? distinct(items.filter(Boolean)) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Decides once, from the cells of every split, how a cell divides into labels. `golden retriever` is one label and
 * `haze primary` two, which only the other cells can tell.
 */
export function labelSplitter(
  cells: string[],
  { path, header }: { path: string; header: string },
  { labelSeparator, multiLabel }: DatasetOptions,
): (cell?: string) => string[] {
  const plain = distinct(cells.map(cleanLabel)).filter((cell) => cell !== '' && !BRACKETED.test(cell));
  const expectsLists = multiLabel ?? /(labels|tags|classes|categories|ids)$/i.test(header);
  const separator = labelSeparator ?? (multiLabel === false ? '' : findSeparator(plain, expectsLists, path));
  return (cell = '') => {
    const exact = labelSeparator !== '' && exactLabels(cell);
    if (exact) return exact;
    const text = cleanLabel(cell).replace(CHOICES, '$1');
    const isList = BRACKETED.test(text) && labelSeparator !== '';
    const labels = isList ? itemsOf(text.slice(1, -1)) : separator === '' ? [text] : text.split(separator);
    return distinct(labels.map(cleanLabel).filter(Boolean));
  };
}

/** The inside of a JSON, Python or NumPy list. */
function itemsOf(text: string): string[] {
  if (/^[\d\s]+$/.test(text)) return text.split(/\s+/);
  return Array.from(
    text.matchAll(LIST_ITEM),
    ([, double, single, bare]) => bare ?? (double ?? single).replace(/\\(["'\\])/g, '$1'),
  );
}

function findSeparator(cells: string[], expectsLists: boolean, path: string): string {
  const separator = ['|', ';', ',', ' '].find((mark) => cells.some((cell) => cell.includes(mark)));
  if (separator === undefined) return '';
  if (separator === '|' || separator === ';') return separator;
  const partsOf = (cell: string): string[] =>
    distinct(
      cell
        .split(separator)
        .map((part) => part.trim())
        .filter(Boolean),
    );
  const lists = cells.filter((cell) => cell.includes(separator));
  const uses = groupBy(cells.flatMap(partsOf), (part) => part);
  const alone = new Set(cells);
  const recombined = lists.filter((cell) => partsOf(cell).every((part) => uses.get(part)!.length > 1));
  const ofKnownLabels = lists.filter((cell) => partsOf(cell).every((part) => alone.has(part)));
  const mostlyRecombined = recombined.length > lists.length / 2;
  const askAbout = (example: string): DatasetQuestionError =>
    new DatasetQuestionError({
      text: `In ${path}, "${example}" could be one label or several.`,
      choices: [
        { label: 'Several labels', detail: partsOf(example).join(' + '), options: { labelSeparator: separator } },
        { label: 'One label', detail: example, options: { labelSeparator: '' } },
      ],
    });

  if (separator === ',') {
    if (expectsLists || (mostlyRecombined && lists.some((cell) => partsOf(cell).some((part) => alone.has(part)))))
      return separator;
  } else {
    const allNumbers = cells.every((cell) => /^[\d ]+$/.test(cell));
    // No list names a label twice, but ids of several kinds do coincide.
    const hasRepeats =
      lists.filter((cell) => partsOf(cell).length < cell.split(/ +/).length).length > lists.length / 10;
    if (allNumbers && hasRepeats) throw askAbout(lists[0]);
    if (allNumbers || (mostlyRecombined && expectsLists) || ofKnownLabels.length > Math.max(1, lists.length / 2))
      return separator;
    const sharesWords = lists.some((cell) => partsOf(cell).some((part) => uses.get(part)!.length > 1));
    if (ofKnownLabels.length === 0 && !(expectsLists && sharesWords)) return '';
  }
  throw askAbout(ofKnownLabels[0] ?? recombined[0] ?? lists[0]);
}
