import { ChartSpline } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { RunConfigInput } from '../../../index';
import { useDraft } from '../../state/draft';
import { useIsTraining } from '../../state/training';
import { viewOf } from '../../tasks/views';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { LrFinder } from './lr-finder';
import { BASIC_OPTIONS } from './option-catalogue';
import { OptionField } from './option-field';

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
  const { PresetPicker } = viewOf(config.task);
  const isNew = useDraft((state) => !state.base);
  return (
    <Card title="Training">
      {PresetPicker && isNew && <PresetPicker {...config} />}
      <div className="basic-options">
        {BASIC_OPTIONS.map((option) => (
          <OptionField key={option.path} option={option} resolved={resolved} />
        ))}
      </div>
      <FindRateButton config={config} />
    </Card>
  );
}
