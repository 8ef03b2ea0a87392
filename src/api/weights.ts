export { adaptKeys, clearHubCache, configureHub, listHubCache, readWeights, writeSafetensors } from '../weights';
export type { CachedHubFile, HubSettings, WeightsFile } from '../weights';
