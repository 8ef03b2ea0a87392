import { expect, test } from 'vitest';
import { datasetOptionsSchema } from '../../../data/dataset-options';
import { TASKS } from '../../../tasks/registry';
import { parseRunConfig } from '../../../training/config/schema';
import { trainerSchema } from '../../../training/config/trainer-schema';
import { suggestPreset } from '../../../common/presets';
import { composeConfig, EMPTY_DRAFT, splitConfig } from '../../state/draft-config';
import { BASIC_OPTIONS, optionGroupsOf, PICKED_OPTIONS } from './option-catalogue';

const WITHOUT_A_FIELD = {
  'the data decides': ['model.numClasses', 'model.multiLabel'],
  'another field does the same': ['model.mixupAlpha', 'trainer.seed'],
  'there is only one value': ['model.detectionArch', 'model.clsLossFn', 'model.regLossFn'],
  'the studio has no such pass': ['trainer.limitTestBatches', 'trainer.limitPredictBatches'],
  'Runs offers every log of every run': ['trainer.logger', 'trainer.logEveryNSteps'],
};

const pathsOf = (section, schema) => Object.keys(schema.shape).map((name) => `${section}.${name}`);

for (const [task, { modelSchema, dataSchema }] of Object.entries(TASKS)) {
  const options = [...BASIC_OPTIONS, ...optionGroupsOf(task).flatMap((group) => group.options)];

  test(`the form has every option of a ${task} config, and no other`, () => {
    const elsewhere = [...pathsOf('data', datasetOptionsSchema), ...Object.values(WITHOUT_A_FIELD).flat()];
    const expected = [
      ...pathsOf('model', modelSchema),
      ...pathsOf('data', dataSchema),
      ...pathsOf('trainer', trainerSchema),
    ];
    const offered = [...PICKED_OPTIONS, ...options.map(({ path }) => path.split('.', 2).join('.'))];
    expect(new Set(offered)).toEqual(new Set(expected.filter((path) => !elsewhere.includes(path))));
  });

  test(`the library accepts each ${task} choice and suggestion`, () => {
    for (const { path, control } of options.filter(({ control }) => control.kind === 'choice')) {
      const [section, name, inner] = path.split('.');
      for (const [value] of control.choices) {
        expect(() => parseRunConfig({ task, [section]: { [name]: inner ? { [inner]: value } : value } })).not.toThrow();
      }
    }
    for (const isSample of [true, false]) {
      expect(
        parseRunConfig(composeConfig(EMPTY_DRAFT, { task, preset: suggestPreset({ task, isSample }) }, {})).task,
      ).toBe(task);
    }
  });

  test(`of a ${task} config, just the dataset's options go to the dataset`, () => {
    const data = Object.fromEntries(Object.keys(dataSchema.shape).map((name) => [name, 1]));
    expect(new Set(Object.keys(splitConfig({ task, data }).reading))).toEqual(
      new Set(Object.keys(datasetOptionsSchema.shape)),
    );
  });
}
