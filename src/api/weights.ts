export { adaptKeys, clearHubCache, configureHub, listHubCache, readWeights, writeSafetensors } from '../weights';
export { openModel, type OpenModelOptions } from '../workflows/open-model/open-model';
export { type ModelQuestion, ModelQuestionError } from '../workflows/open-model/question';
export type { ModelSource } from '../workflows/open-model/source';
export type { CachedHubFile, HubSettings, WeightsFile } from '../weights';
