// Some names say where images were put, not what they show.
import { counted } from '../../common/counted';
import { distinct } from '../collections';
import { areNumbered } from '../formats/folders';
import { namesIn, type AnnotationSet } from '../formats/reader';
import { splitNamed } from '../formats/split-names';
import { listOf } from '../list-of';

const PLACEHOLDER =
  /^(no(ne)?(label|labels|class|tag)|(un|not|non)(label+ed|sorted|assigned|classified|categori[sz]ed|tagged|annotated)|(to|tobe|needs?)(label|label+ed|label+ing|sort|sorted)|withoutlabels?|ignore)(images|data)?$/;
const BATCH =
  /(^|[\W_])(batch|part|shard|chunk|images?|imgs?|photos|upload|download|folder|archive|cam|camera)[\W_]*\d/i;
const ONLY_GATHERING = /^(images?|imgs|photos|pics|data|dataset|raw|extra|more|files|jpegimages)$/i;

/** Why these folders' names do not look like classes, if they do not. */
export function doubtAbout(names: readonly string[]): string | undefined {
  if (distinct(names.flatMap((name) => splitNamed(name) ?? [])).length > 1) return 'splits';
  const areBatches = areNumbered(names) && names.filter((name) => BATCH.test(name)).length >= names.length - 1;
  const areLettered = names.every((name) => /^(batch|shard|images)[\W_][a-z]$/i.test(name));
  return areBatches || areLettered || names.every((name) => ONLY_GATHERING.test(name))
    ? 'parts of one collection'
    : undefined;
}

/**
 * Takes out labels that stand for none, such as CVAT's `no_label`, as long as two classes are left. Among folders, so
 * does a `val` or `test` beside the classes; a `train` may be the vehicle.
 */
export function withoutPlaceholders(sets: AnnotationSet[], { areFolders }: { areFolders: boolean }): AnnotationSet[] {
  const names = distinct(
    sets.flatMap(({ entries }) => entries.flatMap((entry) => (entry.labels ? namesIn(entry) : []))),
  );
  const isHeldOut = (name: string): boolean =>
    areFolders && /^\D+$/.test(name) && (splitNamed(name) ?? 'train') !== 'train';
  const empty = new Set(
    names.filter((name) => PLACEHOLDER.test(name.toLowerCase().replace(/[\W_]/g, '')) || isHeldOut(name)),
  );
  const rest = names.filter((name) => !empty.has(name));
  if (empty.size === 0 || rest.length < 2 || (names.some(isHeldOut) && doubtAbout(names))) return sets;
  return sets.map((set) => {
    const entries = set.entries.flatMap((entry) => {
      const labels = entry.labels?.filter((name) => !empty.has(name));
      return labels?.length === 0 && entry.labels!.length > 0 ? [] : [{ ...entry, labels }];
    });
    const lost = set.entries.length - entries.length;
    const what = `${counted(lost, 'image')} under ${listOf([...empty])}`;
    const unused = [...(set.unused ?? []), ...(lost > 0 ? [{ what, why: 'That name is no class' }] : [])];
    return {
      ...set,
      entries,
      unused,
      hasPlaceholders: true,
      classes: set.classes?.filter(({ name }) => !empty.has(name)),
    };
  });
}
