import { worker } from '../worker/client';
import { adoptConfig, useDraft } from './draft';
import { useModel } from './model';
import { goTo } from './navigation';

/** Makes the current model the start of the next run, with the options that it was trained with. */
export async function trainMore(): Promise<void> {
  const { name, classes } = useModel.getState().model!;
  const { file, config } = await worker.model.continuation();
  adoptConfig(config);
  // The model's own run may have read its files otherwise than the next dataset needs.
  useDraft.setState({ base: { name, classes, file }, pendingOptions: undefined });
  goTo('model');
}
