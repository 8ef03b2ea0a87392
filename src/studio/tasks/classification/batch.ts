// A batch is what the user reviews at once. It stays in place while they correct it.
import { counted } from '../../../common/counted';
import { useAnnotations } from '../../state/annotations';
import type { Section } from '../../screens/label/tile-grid';
import { worker } from '../../worker/client';
import { learnFromLabels } from './use-features';

export type ReviewOrder = 'uncertain' | 'certain';

export interface Suggested {
  labels: string[];
  confidence: number;
}

export interface Batch {
  sections: Section[];
  /** For every unlabelled image, not only those of the batch. Empty until two classes have images. */
  suggestions: ReadonlyMap<string, Suggested>;
}

const BATCH_SIZE = 72;
const GROUPS = 12;

export function unlabelledPaths(): string[] {
  return [...useAnnotations.getState().images.values()].flatMap(({ path, annotation }) => (annotation ? [] : [path]));
}

/** All unlabelled images whose features are known, in groups of similar ones. */
export async function similarSections(most = Infinity): Promise<Section[]> {
  const paths = unlabelledPaths();
  const groups = await worker.suggestions.group(paths, Math.min(GROUPS, Math.ceil(paths.length / 6)));
  const each = Math.max(1, Math.floor(most / groups.length));
  return groups.map((members, index) => ({
    title: `Group ${index + 1}`,
    note:
      members.length > each
        ? `the most typical of ${members.length.toLocaleString('en')} similar images`
        : counted(members.length, 'similar image'),
    paths: members.slice(0, each),
  }));
}

export async function nextBatch(order: ReviewOrder): Promise<Batch> {
  if (!(await learnFromLabels())) return { sections: await similarSections(BATCH_SIZE), suggestions: new Map() };
  const { classes } = useAnnotations.getState();
  const ranked = await worker.suggestions.suggest(unlabelledPaths());
  const chosen = order === 'uncertain' ? ranked.slice(0, BATCH_SIZE) : ranked.slice(-BATCH_SIZE);
  const byAnswer = Map.groupBy(
    chosen.toSorted((a, b) => (a.labels[0] ?? -1) - (b.labels[0] ?? -1)),
    ({ labels }) => labels.join(),
  );
  return {
    sections: [...byAnswer.values()].map((members) => ({
      title: `${members[0].labels.map((label) => classes[label]).join(', ') || 'No class'}?`,
      note: `${members.length} suggested by the model`,
      paths: members.map(({ path }) => path),
    })),
    suggestions: new Map(
      ranked.map(({ path, labels, confidence }) => [
        path,
        { labels: labels.map((label) => classes[label]), confidence },
      ]),
    ),
  };
}
