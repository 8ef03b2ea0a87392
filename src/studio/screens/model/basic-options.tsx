import { ChartSpline } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { RunConfigInput } from '../../../index';
import { setOptions } from '../../state/draft';
import { DETECTOR_PRESETS } from '../../state/draft-config';
import { useIsTraining } from '../../state/training';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import type { Choice } from '../../ui/forms/field';
import { Segmented } from '../../ui/forms/segmented';
import { LrFinder } from './lr-finder';
import { BASIC_OPTIONS } from './option-catalogue';
import { OptionField } from './option-field';

type Preset = keyof typeof DETECTOR_PRESETS;

const PRESETS: Choice<Preset>[] = [
  { value: 'light', label: 'Light' },
  { value: 'full', label: 'Full' },
];

function DetectorPreset({ model = {} }: RunConfigInput<'detection'>): ReactNode {
  const current = PRESETS.find(({ value }) => {
    const { fpnChannels, headNumConvs } = DETECTOR_PRESETS[value];
    return model.fpnChannels === fpnChannels && model.headNumConvs === headNumConvs;
  });
  return (
    <Segmented
      label="Detector"
      description="Light suits a laptop. Full is the paper’s FCOS, with 256 channels, and several times slower."
      choices={PRESETS}
      value={current?.value}
      onChange={(preset) => setOptions('model', DETECTOR_PRESETS[preset])}
    />
  );
}

function FindRateButton({ config }: { config: RunConfigInput }): ReactNode {
  const [finding, setFinding] = useState(false);
  return (
    <>
      <Button icon={ChartSpline} isDisabled={useIsTraining()} onPress={() => setFinding(true)}>
        Find a learning rate
      </Button>
      {finding && <LrFinder config={config} onClose={() => setFinding(false)} />}
    </>
  );
}

/** The few options that most runs change. */
export function BasicOptions({ config, resolved }: { config: RunConfigInput; resolved: object }): ReactNode {
  return (
    <Card title="Training">
      {config.task === 'detection' && <DetectorPreset {...config} />}
      <div className="basic-options">
        {BASIC_OPTIONS.map((option) => (
          <OptionField key={option.path} option={option} resolved={resolved} />
        ))}
      </div>
      <FindRateButton config={config} />
    </Card>
  );
}
