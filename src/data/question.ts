import { TabtrainError } from '../common/errors';
import type { DatasetOptions } from './dataset-options';

/** Something that the files leave open. Merge a choice's `options` into the options and open the dataset again. */
export interface DatasetQuestion {
  text: string;
  choices: { label: string; detail?: string; options: DatasetOptions }[];
}

/** Thrown for an ambiguous dataset. Its message names the cause and the options that settle it. */
export class DatasetQuestionError extends TabtrainError {
  constructor(readonly question: DatasetQuestion) {
    const answers = question.choices.slice(0, 6).map(({ options }) =>
      Object.entries(options)
        .map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
        .join(', '),
    );
    super('dataset-ambiguous', `${question.text} Set ${answers.join(' or ')}.`);
  }
}
