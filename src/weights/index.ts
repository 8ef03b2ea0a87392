export { adaptKeys } from './adapt-keys';
export { clearHubCache, listHubCache, type CachedHubFile } from './hub/cache';
export type { HubConfig } from './hub/config';
export { downloadHubFile } from './hub/download';
export { loadHubConfig, loadHubWeights } from './hub/model';
export { configureHub, type HubSettings } from './hub/settings';
export { readWeights } from './read-weights';
export { safetensorsParts, writeSafetensors } from './safetensors';
export type { WeightsFile } from './weights-file';
