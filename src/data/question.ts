import { TabtrainError } from '../common/errors';
import type { DatasetOptions } from './dataset-options';

/** What the dataset would be after one answer. */
export interface ReadingPreview {
  classes: string[];
  imageCount: number;
  boxCount: number;
  /** A few images as they would be trained on. */
  examples: PreviewImage[];
}

export interface PreviewImage {
  path: string;
  file: Blob;
  /** Of the upright image. */
  width: number;
  height: number;
  labels: string[];
  /** Not clipped, so that a wrong reading shows. */
  boxes: { x: number; y: number; width: number; height: number; label: string }[];
}

/** Something that the files leave open. Merge a choice's `options` into the options and open the dataset again. */
export interface DatasetQuestion {
  text: string;
  choices: { label: string; detail?: string; options: DatasetOptions; preview?: ReadingPreview }[];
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
