import type { TaskModule } from '../../../tasks/task-module';
import type { TaskExport } from '../task-export';

/** For a user's own task, of which only the graph is known. */
export const customExport: TaskExport<TaskModule> = {
  formats: ['onnx', 'tfjs'],
  noun: 'model',
  programs: 'custom',
  settings: () => ({}),
  describeOutputs: () =>
    "The outputs are those of the model's `inferenceOutputs`. The programs print their values; change `postprocess` to make predictions of them.",
};
