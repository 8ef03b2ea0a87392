import { TabtrainError } from '../../common/errors';
import { distinct, groupBy } from '../collections';
import type { DatasetOptions } from '../dataset-options';
import { headerOf } from '../formats/peek';
import { namesIn, type AnnotationSet, type Entry } from '../formats/reader';
import { DatasetQuestionError, type DatasetQuestion, type PreviewImage, type ReadingPreview } from '../question';
import { isInStoredFrame, placeBoxes } from '../targets/boxes/fit';

type Choices = DatasetQuestion['choices'];
/** Reads the source with these options added. */
type Trial = (options: DatasetOptions) => Promise<AnnotationSet[] | undefined>;

const [EXAMPLES, BOXES_SHOWN, MOST_CHOICES] = [3, 50, 12];

async function exampleOf(entry: Entry): Promise<PreviewImage[]> {
  const header = await headerOf(entry.file);
  if (!header) return [];
  const placed = placeBoxes(entry, header, isInStoredFrame(entry, header) ?? false, []) ?? [];
  const boxes = placed
    .slice(0, BOXES_SHOWN)
    .map(({ raw, box: [x, y, width, height] }) => ({ x, y, width, height, label: raw.label }));
  const { width, height } = header;
  return [{ path: entry.file.path, file: await entry.file.read(), width, height, labels: entry.labels ?? [], boxes }];
}

async function previewOf(sets: AnnotationSet[]): Promise<ReadingPreview> {
  const entries = sets.flatMap((set) => set.entries);
  const labelled = entries.filter((entry) => namesIn(entry).length > 0);
  const firsts = [...groupBy(labelled, (entry) => namesIn(entry)[0]).values()].map(([first]) => first);
  const examples = await Promise.all(
    distinct([...firsts, ...labelled])
      .slice(0, EXAMPLES)
      .map(exampleOf),
  );
  return {
    classes: distinct(labelled.flatMap(namesIn)),
    imageCount: entries.length,
    boxCount: entries.reduce((count, { boxes }) => count + (boxes?.length ?? 0), 0),
    examples: examples.flat(),
  };
}

/** An answer that would only bring a second question stands for each of that one's answers, while they are few. */
async function tried(choices: Choices, trial: Trial, mayExpand: boolean): Promise<Choices> {
  const results: Choices = [];
  for (const [at, choice] of choices.entries()) {
    try {
      const sets = at < MOST_CHOICES ? await trial(choice.options) : undefined;
      results.push(sets ? { ...choice, preview: await previewOf(sets) } : choice);
    } catch (error) {
      if (!(error instanceof TabtrainError)) throw error;
      const next = mayExpand && error instanceof DatasetQuestionError ? error.question.choices : [];
      const joined = next.map(({ label, detail, options }) => ({
        label: choice.label,
        detail: [label, detail].filter(Boolean).join(': '),
        options: { ...choice.options, ...options },
      }));
      const fits = next.length > 0 && results.length + next.length + (choices.length - at - 1) <= MOST_CHOICES;
      results.push(...(fits ? await tried(joined, trial, false) : [choice]));
    }
  }
  return results;
}

/** The question, with what the dataset would be after each answer. */
export async function withPreviews({ text, choices }: DatasetQuestion, trial: Trial): Promise<DatasetQuestionError> {
  return new DatasetQuestionError({ text, choices: await tried(choices, trial, true) });
}
