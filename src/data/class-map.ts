import { TabtrainError } from '../common/errors';
import { distinct } from './collections';
import type { CocoId } from './dataset';
import { namesIn, type AnnotationSet, type Entry } from './formats/reader';
import { checkLimit } from './limits';
import { listOf } from './list-of';
import { compareText } from './sources/paths';

/** One list of classes for all splits, matched by name. */
export interface ClassMap {
  classes: string[];
  /** Undefined for a class that `classIds` leaves out. */
  indexOf(name: string): number | undefined;
}

/** `sets` start with the training split's, whose order, spelling and ids count. */
export function createClassMap(
  sets: AnnotationSet[],
  isTraining: (set: AnnotationSet, entry: Entry) => boolean,
  classIds?: CocoId[],
): ClassMap {
  const used = new Set<string>();
  const trained = new Set<string>();
  for (const set of sets) {
    for (const entry of set.entries) {
      const into = isTraining(set, entry) ? [used, trained] : [used];
      for (const name of namesIn(entry)) for (const names of into) names.add(name);
    }
  }
  const declared = sets.flatMap((set) => set.classes ?? []);
  const byNumber = [...used].every((name) => /^-?\d+$/.test(name));
  const sorted = [...used].sort(byNumber ? (a, b) => Number(a) - Number(b) : compareText);
  const spellings = distinct([...declared.map(({ name }) => name), ...sorted]);

  // `val/Cat` is the class `cat`, unless training tells the two apart.
  const trainedByKey = new Map([...trained].map((name) => [name.normalize('NFC').toLowerCase(), name]));
  const spell = (name: string): string =>
    (trained.has(name) ? name : (trainedByKey.get(name.normalize('NFC').toLowerCase()) ?? name)).normalize('NFC');
  const isRespelt = (name: string): boolean => spell(name) !== name.normalize('NFC');
  const all = distinct(spellings.filter((name) => !isRespelt(name)).map(spell));
  checkLimit('classes', all.length, 'The number of classes');

  const numbered = declared.some(({ id }) => id !== undefined)
    ? declared
    : all.map((name, index) => ({ name, id: byNumber ? name : index }));
  const wanted = classIds?.map((id) => {
    const found = numbered.find((category) => String(category.id) === String(id));
    if (found) return spell(found.name);
    const known = distinct(numbered.map((category) => `${category.id} (${category.name})`));
    throw new TabtrainError('bad-option', `classIds has ${id}, but the ids are ${listOf(known, 10)}.`);
  });
  const classes = all.filter((name) => wanted?.includes(name) ?? true);
  const positions = new Map(classes.map((name, index) => [name, index]));
  const indices = new Map(spellings.map((name) => [name, positions.get(spell(name))]));
  return { classes, indexOf: (name) => indices.get(name) };
}
