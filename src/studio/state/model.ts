import { create } from 'zustand';
import { download } from '../utilities/download';
import { worker } from '../worker/client';
import type { ModelDetails } from '../worker/model.service';

/** The trained or loaded model that Evaluate, Try and Export work on. */
export interface CurrentModel extends ModelDetails {
  name: string;
  /** Absent for a dropped checkpoint. */
  runId?: string;
  /** Differs for each model: use it in query keys. */
  revision: number;
  isEvaluated?: boolean;
  isExported?: boolean;
}

export const useModel = create<{ model?: CurrentModel }>(() => ({}));
let revision = 0;

/** Records what the worker now holds. */
export function showModel(model: Omit<CurrentModel, 'revision'> | undefined): void {
  useModel.setState({ model: model && { ...model, revision: ++revision } });
}

/** Ticks a step of the header for the current model. */
export function markDone(step: 'isEvaluated' | 'isExported'): void {
  useModel.setState(({ model }) => (model && !model[step] ? { model: { ...model, [step]: true } } : {}));
}

export async function openRunModel({ id, name }: { id: string; name: string }): Promise<void> {
  showModel({ ...(await worker.model.loadRun(id)), name, runId: id });
}

export async function downloadCheckpoint(): Promise<void> {
  download(await worker.model.checkpoint(), `${useModel.getState().model?.name}.safetensors`);
  markDone('isExported');
}
