export { Backbone, createBackbone, listBackbones } from '../backbones';
export type {
  BackboneInfo,
  BackboneOptions,
  BackboneSpec,
  FeatureInfo,
  ModelArgs,
  PretrainedConfig,
  WeightsInfo,
  WeightsReport,
} from '../backbones';
