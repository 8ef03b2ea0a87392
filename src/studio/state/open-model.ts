// Opens a trained model from anywhere, and asks for what its files leave open.
import { create } from 'zustand';
import type { SourceItem } from '../../common/data-source';
import type { ModelQuestion, OpenModelOptions, Progress } from '../../index';
import { worker } from '../worker/client';
import { showModel } from './model';
import { goTo } from './navigation';
import { isActive } from './run-view';
import { useTraining } from './training';

export type ModelAnswers = Omit<OpenModelOptions, 'onNotice' | 'onProgress' | 'signal'>;

export interface ModelFiles {
  name: string;
  /** A file, a folder's files, or a name on the hub. */
  source: File | readonly SourceItem[] | string;
}

interface OpeningState {
  progress?: Progress;
  asking?: { files: ModelFiles; question: ModelQuestion; answers: ModelAnswers };
}

export const useModelOpening = create<OpeningState>(() => ({}));

/** Makes it the current model, unless a question has to be answered first. */
export async function openTrainedModel(files: ModelFiles, answers: ModelAnswers = {}): Promise<void> {
  if (isActive(useTraining.getState())) throw new Error(`${files.name} can be opened once the run has ended.`);
  const onProgress = (progress: Progress): void => useModelOpening.setState({ progress });
  onProgress({ label: `Reading ${files.name}`, done: 0 });
  const outcome = await worker.model
    .open(files.source, { ...answers, onProgress })
    .finally(() => useModelOpening.setState({ progress: undefined }));
  if ('question' in outcome) return useModelOpening.setState({ asking: { files, answers, ...outcome } });
  dismissQuestion();
  showModel({ ...outcome, name: files.name.replace(/^.*\/|\.[^.]+$/g, '') });
  goTo('try');
}

export function dismissQuestion(): void {
  useModelOpening.setState({ asking: undefined });
}
