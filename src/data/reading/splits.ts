import { TabtrainError } from '../../common/errors';
import { distinct } from '../collections';
import { SPLIT_NAMES, type SplitName } from '../dataset';
import { namesFiles } from '../formats/annotation-files';
import type { AnnotationSet, Entry, ReadContext } from '../formats/reader';
import { listOf } from '../list-of';
import { stemOf } from '../sources/paths';
import { findSplitSources, type SplitSource } from './split-lists';

type SplitRule = (set: AnnotationSet, entry: Entry) => SplitName;

/** The split of each entry, and where that came from. */
export interface Splitting {
  splitOf: SplitRule;
  /** In words; empty where all images are for training. */
  origins: string[];
  /** The lists in use, and all that could be. */
  source?: SplitSource;
  sources: SplitSource[];
}

const splitsUnder = (rule: SplitRule, sets: AnnotationSet[]): Set<SplitName> =>
  new Set(sets.flatMap((set) => distinct(set.entries.map((entry) => rule(set, entry)))));

/** An image's own split goes before its annotation file's, and that before its folder's. */
export function statedSplit({ index }: ReadContext): SplitRule {
  return (set, entry) => entry.split ?? set.split ?? index.splitOfImage(entry.file) ?? 'train';
}

/** `taken` are the files that hold labels, and so are no lists of a split. */
export async function settleSplits(
  sets: AnnotationSet[],
  taken: ReadonlySet<string>,
  context: ReadContext,
): Promise<Splitting> {
  const { index, options } = context;
  const { splitSource } = options;
  const isNamed = namesFiles(options, 'Csv') || namesFiles(options, 'AnnFile');
  const sources = isNamed && !splitSource ? [] : await findSplitSources(context, (path) => !taken.has(path));
  if (splitSource === 'none') return { splitOf: () => 'train', origins: [], sources };
  if (splitSource && splitSource !== 'folders') {
    const { path } = index.findFile(splitSource, 'splitSource');
    const source = sources.find(({ paths }) => paths.includes(path));
    if (source) {
      const splitOf: SplitRule = (_, { file }) => source.splits.get(file) ?? 'train';
      return { splitOf, origins: [titleOf(source)], source, sources };
    }
    if (!sets.some((set) => set.path === path && set.entries.some(({ split }) => split)))
      throw new TabtrainError('bad-option', `splitSource is "${splitSource}", which puts no image in val or test.`);
  }
  const ofFolders: SplitRule = (set, { file, split }) =>
    (set.files?.length === 0 ? split : undefined) ?? index.splitOfImage(file) ?? 'train';
  const stated = withTraining(splitSource === 'folders' ? ofFolders : statedSplit(context), sets, context);
  const heldOut = sets.filter((set) => set.entries.some((entry) => stated(set, entry) !== 'train'));
  const origins = distinct(heldOut.map((set) => (splitSource === 'folders' ? FOLDERS : originOf(set))));
  const [source] = splitSource ? [] : sources;
  const listed = source && withLists(stated, source, sets, context);
  return listed
    ? { splitOf: listed, origins: [...origins, titleOf(source)], source, sources }
    : { splitOf: stated, origins, sources };
}

export const titleOf = ({ paths }: SplitSource): string => `the list${paths.length > 1 ? 's' : ''} ${listOf(paths)}`;

const FOLDERS = "the folders' names";

function originOf({ splitOrigin, split, path, files, entries }: AnnotationSet): string {
  const hasOwn = entries.some((entry) => entry.split);
  if (hasOwn && files?.length !== 0) return splitOrigin ?? `the subsets in ${path}`;
  return split && (files?.length ?? 1) === 1 ? `the path of ${path}` : FOLDERS;
}

/** Someone who hands over only val2017 means to train on it. */
function withTraining(rule: SplitRule, sets: AnnotationSet[], { options }: ReadContext): SplitRule {
  const present = splitsUnder(rule, sets);
  const first = SPLIT_NAMES.find((split) => present.has(split)) ?? 'train';
  const promoted = (options[`${first}Csv`] ?? options[`${first}AnnFile`]) ? undefined : first;
  return (set, entry) => (rule(set, entry) === promoted ? 'train' : rule(set, entry));
}

/** Lists move training images into the splits that have none. Undefined if they move no image, or every one. */
function withLists(
  rule: SplitRule,
  source: SplitSource,
  sets: AnnotationSet[],
  { index }: ReadContext,
): SplitRule | undefined {
  const present = splitsUnder(rule, sets);
  const listed: SplitRule = (set, entry) => {
    const [own, split] = [rule(set, entry), source.splits.get(entry.file)];
    // Where each split counts from 1.jpg, a list of absent test images finds those of training.
    const isNamesake =
      split === 'test' &&
      (index.splitOfImage(entry.file) === 'train' || (set.split === 'train' && /^\d+$/.test(stemOf(entry.file.path))));
    return own === 'train' && split && !present.has(split) && !isNamesake ? split : own;
  };
  const after = splitsUnder(listed, sets);
  return after.has('train') && after.size > present.size ? listed : undefined;
}
