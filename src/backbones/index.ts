export { Backbone, type FeatureInfo, type TokenLayout, type WeightsReport } from './backbone';
export { type BackboneInfo, listBackbones, type WeightsInfo } from './catalogue/list';
export { type BackboneOptions, buildBackbone, createBackbone } from './create';
export type { BackboneSpec, ModelArgs, PretrainedConfig } from './spec';
