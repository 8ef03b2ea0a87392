import type { TaskData } from '../task-data';

export const classificationData: TaskData<'classification'> = {
  // Given a learning rate and no recipe, the library skips the linear probe.
  keepRecipe(model) {
    const isPretrained = model.pretrained !== false || model.weightsFile !== undefined;
    return isPretrained && model.lr !== undefined ? { ...model, recipe: model.recipe ?? 'probe_then_finetune' } : model;
  },
  pinRecipe: (model) => (model.lr === undefined ? model : { ...model, recipe: model.recipe ?? 'finetune' }),
  brief: ({ labels, score }) => ({ labels, score }),
  frame: () => undefined,
  editOf: (file, { labels }) => ({ kind: 'relabel-image', file, labels: [...labels] }),
};
