import type { StagePlan, TaskModule } from '../../tasks/task-module';

/** The linear probe's own learning rate is for cached features, so a head that goes on alone gets AutoTimm's. */
const HEAD_ONLY_LR = 1e-3;

/** The stage that the project goes on with. */
export function finalStage(model: TaskModule): StagePlan {
  const stage = model.planStages(2).at(-1)!;
  return stage.name === 'probe' ? { ...stage, lr: HEAD_ONLY_LR } : stage;
}
