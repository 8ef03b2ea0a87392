import type { AugmentationPreset } from '../../index';

export const AUGMENTATION_TITLES: Record<AugmentationPreset, string> = {
  none: 'None',
  default: 'Default',
  strong: 'Strong',
  randaugment: 'RandAugment',
  trivialaugment: 'TrivialAugment',
};
