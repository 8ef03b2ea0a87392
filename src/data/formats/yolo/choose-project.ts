import { best, distinct } from '../../collections';
import { listOf } from '../../list-of';
import { DatasetQuestionError } from '../../question';
import { folderOf, isInside, nameOf, partsOf, sharedStart } from '../../sources/paths';
import type { ReadContext } from '../reader';
import type { YoloProject } from './project';

/** A config that is about other data names folders that do not exist, or lacks classes that the labels have. */
function fitness({ path, names, hasPaths, findsImages }: YoloProject, used: string[]): number {
  const highest = used.reduce((most, id) => Math.max(most, Number(id)), -1);
  const named = used.filter((id) => names.has(id)).length;
  return (
    (hasPaths ? (findsImages ? 2 : -2) : 0) +
    (named < used.length * 0.75 ? -4 : Number(names.size === highest + 1)) +
    (/\.ya?ml$/i.test(path) ? 0.5 : 0) +
    (/^data(set)?\./i.test(nameOf(path)) ? 2 : 0)
  );
}

/**
 * The config or list of names that a folder of labels belongs to, and the rivals that name its classes otherwise.
 * `labels` are the classes in all of the `labelFolders`.
 */
export function chooseProject(
  folder: string,
  projects: YoloProject[],
  { labelFolders, labels }: { labelFolders: string[]; labels: string[] },
  { index, options }: ReadContext,
): { project: YoloProject; rivals: YoloProject[] } {
  const nearness = ({ path }: YoloProject): number => {
    const parts = partsOf(folderOf(path));
    return 2 * sharedStart(parts, partsOf(folder)) - parts.length;
  };
  const nearest = best(projects, nearness);
  // One that lies with some of the labels speaks for those alone.
  const isGeneral = ({ path }: YoloProject): boolean =>
    distinct(labelFolders.map((other) => isInside(`${other}/`, folderOf(path)))).length === 1;
  const candidates = nearest.some(isGeneral) ? projects.filter(isGeneral) : nearest;
  const used = labels.filter((label) => /^\d+$/.test(label));
  const named = options.classNamesFile && index.findFile(options.classNamesFile, 'classNamesFile').path;
  const chosen = projects.filter(({ path }) => path === named);
  const leaders = best(candidates, (it) => fitness(it, used) + (nearest.includes(it) ? 1.25 : 0));
  const [project] = [...chosen, ...leaders];
  const namesOf = ({ names }: YoloProject): string[] => used.map((id) => names.get(id) ?? id);
  const differs = (other: YoloProject): boolean => namesOf(other).join('\n') !== namesOf(project).join('\n');
  if (options.classNamesFile === undefined && leaders.some(differs)) {
    throw new DatasetQuestionError({
      text: `${listOf(leaders.map(({ path }) => path))} name the classes differently. Which is the right one?`,
      choices: leaders.map((it) => ({
        label: it.path,
        detail: listOf(namesOf(it)),
        options: { classNamesFile: it.path },
      })),
    });
  }
  const keepsNames = options.classNamesFile === undefined || chosen.length > 0;
  return { project: keepsNames ? project : { ...project, names: new Map() }, rivals: candidates.filter(differs) };
}
