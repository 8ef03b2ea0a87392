import type { ReactNode } from 'react';
import { PRESETS } from '../../../common/presets';
import type { RunConfigInput } from '../../../index';
import { setOptions } from '../../state/draft';
import { Segmented } from '../../ui/forms/segmented';

const CHOICES = [
  { value: 'detector_light', label: 'Light' },
  { value: 'detector_heavy', label: 'Full' },
] as const;

/** Chooses the pyramid and head of a preset, with the learning rate that suits them. */
export function PresetPicker({ model = {} }: RunConfigInput<'detection'>): ReactNode {
  const current = CHOICES.find(({ value }) => {
    const { fpnChannels, headNumConvs } = PRESETS[value].model;
    return model.fpnChannels === fpnChannels && model.headNumConvs === headNumConvs;
  });
  const choose = (preset: (typeof CHOICES)[number]['value']): void => {
    const { fpnChannels, headNumConvs, lr } = PRESETS[preset].model;
    setOptions('model', { fpnChannels, headNumConvs, lr });
  };
  return (
    <Segmented
      label="Detector"
      description="Light suits a laptop. Full is the paper’s FCOS, with 256 channels, and several times slower."
      choices={CHOICES}
      value={current?.value}
      onChange={choose}
    />
  );
}
