// Names a head's outputs. A wrong order predicts confidently and wrongly, so an order in doubt is asked for.
import { TabtrainError } from '../../common/errors';
import { listed, type ModelQuestion } from './question';

export interface ClassClues {
  source: string;
  /** The head's outputs. */
  count: number;
  given?: readonly string[] | 'numbered';
  inFile?: readonly string[];
  inDataset?: readonly string[];
  /** How the file's trainer orders classes: as Python sorts text, or as they were given to it. */
  order?: 'text' | 'given';
}

const sameOrder = (a: readonly string[], b: readonly string[]): boolean => a.every((name, at) => name === b[at]);
const codePoints = (text: string): string =>
  Array.from(text, (character) => character.codePointAt(0)!.toString(16).padStart(6, '0')).join('');

/** As Python's `sorted`: 1, 10, 2, Zebra, ant. */
function asText(names: readonly string[]): string[] {
  return names.toSorted((a, b) => (codePoints(a) < codePoints(b) ? -1 : 1));
}

/** As timm's folder reader and numeric labels: 1, 2, 10, ant, Zebra. */
function asNumbers(names: readonly string[]): string[] {
  return names.toSorted(new Intl.Collator('en', { numeric: true }).compare);
}

/** ImageNet has two classes called "crane", and scores are keyed by name. */
function distinct(names: readonly string[]): string[] {
  const taken = new Set<string>();
  for (const name of names) {
    let unique = name;
    for (let copy = 2; taken.has(unique); copy++) unique = `${name} (${copy})`;
    taken.add(unique);
  }
  return [...taken];
}

/** A single output may stand for two classes: the second is the one that it scores. */
const fits = (names: readonly string[], count: number): boolean =>
  names.length === count || (count === 1 && names.length === 2);

function fromGiven(
  { source, count, order }: ClassClues,
  given: readonly string[],
  notice: (text: string) => void,
): string[] {
  if (!fits(given, count)) {
    const message = `The head of ${source} has ${count} outputs, but ${given.length} class names were given.`;
    throw new TabtrainError('class-mismatch', message);
  }
  const sorted = asText(given);
  if (order === 'given' || sameOrder(given, sorted)) return distinct(given);
  const countsUp = sameOrder(given, asNumbers(given));
  if (order === 'text' && countsUp) {
    notice(`AutoTimm sorts labels as text, so the outputs of ${source} are taken to be ${listed(sorted)}.`);
    return distinct(sorted);
  }
  if (order === 'text' || countsUp) {
    notice(
      `The classes are taken in the order given. AutoTimm and torchvision's ImageFolder sort them as text ` +
        `(${listed(sorted)}): give that order if the training data had these very names.`,
    );
  }
  return distinct(given);
}

/** The names in the head's order, or the question that would settle them. */
export function nameClasses(
  clues: ClassClues,
  notice: (text: string) => void,
): string[] | NonNullable<ModelQuestion['classes']> {
  const { source, count, given, inFile, inDataset, order } = clues;
  if (given === 'numbered') {
    if (order === 'text' && count > 10) {
      notice(
        'The classes are numbered by output. AutoTimm sorts numeric labels as text, so its output 2 is the label 10.',
      );
    }
    return Array.from({ length: count }, (_, index) => String(index));
  }
  if (given) return fromGiven(inFile ? { ...clues, order: 'given' } : clues, given, notice);
  if (inFile?.some((name) => name.includes('\ufffd'))) {
    const message = `The class names of ${source} are not UTF-8 (${listed(inFile)}). Save them as UTF-8, or give "classes".`;
    throw new TabtrainError('hub-bad-config', message);
  }
  if (inFile && fits(inFile, count)) return distinct(inFile);
  if (inFile) notice(`${source} names ${inFile.length} classes, but its head has ${count} outputs.`);
  if (!inDataset || !fits(inDataset, count)) return { count };
  const orders = [
    { label: "Sorted as text, as by AutoTimm and torchvision's ImageFolder", classes: asText(inDataset) },
    { label: 'Sorted as numbers, as by timm', classes: asNumbers(inDataset) },
    ...(order === 'given' ? [{ label: 'As in the data', classes: [...inDataset] }] : []),
  ];
  const choices = orders.filter((one, at) => orders.findIndex(({ classes }) => sameOrder(classes, one.classes)) === at);
  if (order !== 'text' && choices.length > 1) return { count, choices };
  notice(
    `${source} has no class names, so its outputs are taken to be the data's, sorted: ${listed(orders[0].classes)}.`,
  );
  return orders[0].classes;
}
