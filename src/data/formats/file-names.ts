import { messageOf, TabtrainError } from '../../common/errors';
import { best, distinct, groupBy } from '../collections';
import { listOf } from '../list-of';
import { DatasetQuestionError } from '../question';
import { stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import type { FileIndex } from './file-index';
import { spread } from './peek';
import { attempt, type AnnotationSet, type FormatReader } from './reader';
import { splitNamed } from './split-names';

/** Where a label may stand in a name without its extension. Of two that give the same classes, the first is used. */
const PATTERNS = [
  String.raw`^([^.]+)\.`,
  String.raw`^(\D*[^\d\s._(-])[\s._(-]*\d[\d\s._)-]*$`,
  String.raw`^([^\s._-]+)[\s._-]`,
  String.raw`^[\d\s._-]+(\D+)$`,
  String.raw`[\s._-]([^\s._-]+)$`,
  String.raw`^[^\s._-]+[\s._-]+([^\s._-]+)[\s._-]`,
];
const TEACHABLE_PATTERN = String.raw`^(.+)-!-\d+(?: \(\d+\))?$`;

/** What cameras, phones and scripts call any image. */
const NOT_A_CLASS =
  /^(img|im|image|images|dsc[fn]?|pxl|mvimg|gopr|dji|pic|picture|photo|foto|bild|frame|scan|file|copy|sample|capture|snapshot|screenshot|screen shot|whatsapp|download|untitled|video|vid|wa|rf|jpe?g|png|aug|tile|crop|.)$/i;
const MOST_IMAGES_TO_TRY = 2000;

export interface NamePattern {
  pattern: string;
  classes: string[];
}

function labelFinder(pattern: string): (file: SourceFile) => string | undefined {
  let expression: RegExp;
  try {
    expression = new RegExp(pattern);
  } catch (error) {
    throw new TabtrainError('bad-option', `Expected labelPattern to be a regular expression. ${messageOf(error)}.`);
  }
  return ({ path }) => {
    const match = expression.exec(stemOf(path));
    return (match?.[1] ?? match?.[0])?.trim() || undefined;
  };
}

/** The different ways in which the training images' names fall into a few classes. */
export function namePatterns(index: FileIndex): NamePattern[] {
  const training = index.images.filter((image) => (index.splitOfImage(image) ?? 'train') === 'train');
  const images = spread(training, MOST_IMAGES_TO_TRY);
  const found = PATTERNS.flatMap((pattern) => {
    const labels = images.map(labelFinder(pattern));
    const groups = groupBy(labels.filter(Boolean), (label) => label!);
    const repeated = [...groups.values()].filter((group) => group.length > 1);
    const isSensible = repeated.length > 1 && repeated.flat().length >= images.length * 0.8;
    // Equal for patterns that group the images alike.
    const firsts = new Map(labels.map((label, at) => [label, at]));
    const grouping = labels.map((label) => firsts.get(label)).join();
    return isSensible ? [{ pattern, classes: [...groups.keys()], grouping }] : [];
  });
  // `cat` is a better name than `IMG_cat`.
  const isBare = (classes: string[]): boolean => distinct(classes.map((name) => name.split(/[\s._-]/)[0])).length > 1;
  return [...groupBy(found, ({ grouping }) => grouping).values()].map(
    (alike) => best(alike, ({ classes }) => (areWords(classes) ? 1 + Number(isBare(classes)) : 0))[0],
  );
}

function areWords(classes: string[]): boolean {
  const stems = classes.map((name) => name.replace(/[\d\s_-]+$/, ''));
  return (
    distinct(stems).length > 1 &&
    stems.every((stem) => /\p{L}/u.test(stem) && !/\d{3}/.test(stem) && !splitNamed(stem)) &&
    stems.every((stem) => !NOT_A_CLASS.test(stem) || /\P{ASCII}/u.test(stem))
  );
}

function setOf(index: FileIndex, pattern: string): AnnotationSet {
  const labelOf = labelFinder(pattern);
  const entries = index.images.flatMap((file) => {
    const label = labelOf(file);
    return label === undefined ? [] : [{ file, labels: [label] }];
  });
  if (entries.length === 0) {
    const example = index.images.length > 0 ? `, such as ${stemOf(index.images[0].path)}` : '';
    throw new TabtrainError('bad-option', `labelPattern is "${pattern}", which finds no label in any name${example}.`);
  }
  const origin = `the images' names, such as "${entries[0].labels[0]}" in ${stemOf(entries[0].file.path)}`;
  return { path: index.root || '.', files: [], origin, task: 'classification', entries, problems: [] };
}

/** Labels inside the images' own names: `cat.1.jpg`, `great_dane_12.jpg`, `007-cat.png`. */
export const namesReader: FormatReader = {
  name: 'names',
  title: "the images' names",
  tasks: ['classification'],
  async read({ index, options }) {
    const place = { path: index.root || '.' };
    if (options.labelPattern !== undefined) return [await attempt(place, () => setOf(index, options.labelPattern!))];
    const patterns = namePatterns(index).filter(({ classes }) => options.format === 'names' || areWords(classes));
    if (patterns.length > 1) {
      const error = new DatasetQuestionError({
        text: "The images' names seem to hold their labels. Which part is the label?",
        choices: patterns.map(({ pattern, classes }) => ({
          label: listOf(classes),
          options: { labelPattern: pattern },
        })),
      });
      return [{ ...place, error }];
    }
    // Test images often have other names, which must not become classes.
    return patterns.map(({ pattern }) => withTrainedClasses(setOf(index, pattern), index));
  },
};

function withTrainedClasses(set: AnnotationSet, index: FileIndex): AnnotationSet {
  const training = set.entries.filter(({ file }) => (index.splitOfImage(file) ?? 'train') === 'train');
  const classes = new Set(training.map(({ labels }) => labels![0].toLowerCase()));
  return { ...set, entries: set.entries.filter(({ labels }) => classes.has(labels![0].toLowerCase())) };
}

/** A Teachable Machine project is a zip of images named `class-!-number`, whether or not it is still packed. */
export const teachableReader: FormatReader = {
  name: 'teachable',
  title: 'a Teachable Machine project',
  tasks: ['classification'],
  async read({ index }) {
    if (index.images.filter(labelFinder(TEACHABLE_PATTERN)).length <= index.images.length / 2) return [];
    const files = index.others.map(({ path }) => path).filter((path) => /(^|\/)manifest\.json$/.test(path));
    return [{ ...setOf(index, TEACHABLE_PATTERN), files, origin: undefined }];
  },
};
