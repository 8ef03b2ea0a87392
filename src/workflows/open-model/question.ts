import { TabtrainError } from '../../common/errors';
import type { Preprocessing } from '../../data/transforms/preprocessing';

/** What a model's file leaves open. Each part is answered by the option of its name. */
export interface ModelQuestion {
  /** The file's or repository's name. */
  source: string;
  /** The architectures that have the file's keys and shapes, the plainest first. */
  backbone?: { choices: string[] };
  /** How many names the head needs, and the orders that a dataset's names could have in it. */
  classes?: { count: number; choices?: { label: string; classes: string[] }[] };
  /** Giving `imageSize` alone accepts the suggestion at that size. */
  preprocessing?: { suggested: Preprocessing };
}

/** What a front calls the options that answer a question. */
export type OptionNames = Partial<Record<'backbone' | 'classes' | 'imageSize' | 'preprocessing', string>>;

const MOST_NAMES_SHOWN = 12;

export function listed(names: readonly string[]): string {
  return names.slice(0, MOST_NAMES_SHOWN).join(', ') + (names.length > MOST_NAMES_SHOWN ? ', ...' : '');
}

export function describePreprocessing({
  imageSize,
  cropPct,
  cropMode,
  interpolation,
  mean,
  std,
}: Preprocessing): string {
  return `${imageSize} px, ${interpolation}, ${cropMode} crop of ${cropPct}, mean ${mean.join('/')}, std ${std.join('/')}`;
}

function explain({ source, backbone, classes, preprocessing }: ModelQuestion, names: OptionNames): string {
  const option = (name: keyof OptionNames): string => names[name] ?? `"${name}"`;
  const orders = classes?.choices?.map(({ label, classes: order }) => ` ${label}: ${listed(order)}.`) ?? [];
  const needs = [
    backbone && `Its architecture: ${option('backbone')} is one of ${backbone.choices.join(', ')}.`,
    classes &&
      `Its class names: give ${option('classes')} ${classes.count} in the order of the head's outputs, or "numbered".` +
        orders.join(''),
    preprocessing &&
      `Its preprocessing: give ${option('imageSize')} the size that it was trained at, and ${option('preprocessing')} ` +
        `whatever else differs from the usual (${describePreprocessing(preprocessing.suggested)}).`,
  ];
  return [`${source} does not say all that its model needs.`, ...needs.filter(Boolean)].join('\n- ');
}

/**
 * Thrown by `openModel` with all that a file lacks. Add the answers to the options and open it again.
 *
 * @example
 * const model = await openModel(file).catch((error) => {
 *   if (!(error instanceof ModelQuestionError)) throw error;
 *   return openModel(file, { backbone: error.question.backbone?.choices[0], classes: 'numbered', imageSize: 224 });
 * });
 */
export class ModelQuestionError extends TabtrainError {
  constructor(readonly question: ModelQuestion) {
    super('model-incomplete', explain(question, {}));
  }

  /** The message, with a front's own names for the options. */
  explain(names: OptionNames): string {
    return explain(this.question, names);
  }
}
