import type { z } from 'zod';
import { parseOptions } from '../../common/parse-options';
import type { JobOptions } from '../../common/progress';
import type { TaskModel } from '../../tasks/registry';
import { isCheckpoint, modelFromCheckpoint } from '../../training/checkpoint';
import { answersSchema } from './options';
import { type ModelSource, readModelFiles } from './source';

export interface OpenModelOptions extends z.input<typeof answersSchema>, JobOptions {
  /** Told of each thing that was assumed. Default: `console.warn`. */
  onNotice?: (message: string) => void;
}

/** A Tabtrain checkpoint records these itself. */
const FOR_FOREIGN_FILES = ['backbone', 'backboneArgs', 'classes', 'imageSize', 'preprocessing', 'multiLabel'] as const;

/**
 * Opens a trained model with its head, to predict or to train further: a Tabtrain checkpoint, a timm folder, zip or hub
 * repository, a timm, torchvision or fastai state dict, or an AutoTimm checkpoint. What a file lacks is asked for with a
 * `ModelQuestionError`.
 *
 * @example
 * const model = await openModel(file, { backbone: 'resnet18', classes: ['cat', 'dog'], imageSize: 224 });
 * const { label, score } = await model.predict(image);
 */
export async function openModel(
  source: ModelSource,
  { signal, onProgress, onNotice = console.warn, ...options }: OpenModelOptions = {},
): Promise<TaskModel> {
  const answers = parseOptions(answersSchema, options, 'openModel');
  const job = { signal, onProgress };
  const files = await readModelFiles(source, { ema: answers.ema, ...job });
  if (!isCheckpoint(files.weights.metadata)) {
    const { openForeignModel } = await import('./foreign-model');
    return openForeignModel(files, answers, onNotice, job);
  }
  const unused = FOR_FOREIGN_FILES.filter((name) => answers[name] !== undefined);
  if (unused.length > 0) {
    onNotice(
      `${files.name} is a Tabtrain checkpoint, which describes itself, so this is ignored: ${unused.join(', ')}.`,
    );
  }
  return modelFromCheckpoint(files.weights, files.name, answers.model);
}
