import { continueRun, createRun, loadFromCheckpoint } from '../../index';
import type { Run, RunConfigInput, RunInputs } from '../../index';
import { taskData } from '../tasks/data';
import { uneditedDataset } from './session';

/** The files that a run starts from, which its config cannot hold. */
export interface StartFiles {
  /** For the backbone alone. */
  weights?: Blob;
  /** The checkpoint of a model to train further, head and all. */
  base?: Blob;
}

/** The new run that the Model screen's config describes, on the open dataset. */
export async function runOf(form: RunConfigInput, { base, ...given }: StartFiles & RunInputs = {}): Promise<Run> {
  const config = { ...form, model: taskData(form.task).keepRecipe(form.model ?? {}) } as RunConfigInput;
  const inputs = { ...given, source: uneditedDataset() };
  if (!base) return createRun(config, inputs);
  const trained = await loadFromCheckpoint(base);
  return continueRun(trained, config, inputs).finally(() => trained.dispose());
}
