import { type ReactNode, useState } from 'react';
import { create } from 'zustand';
import type { Explanation } from '../../../index';
import { AnnotatedImage } from '../../ui/media/image';
import { QueryView } from '../../ui/feedback/query-view';
import { Select } from '../../ui/forms/select';
import { Switch } from '../../ui/forms/switch';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { HeatMap } from './heat-map';
import type { InspectionProps } from '../task-view';
import { PredictionPanel, topClasses } from './prediction-panel';

const METHODS: Record<Explanation['method'], string> = {
  'grad-cam': 'Grad-CAM: bright regions speak for this class.',
  'attention-rollout': 'Attention rollout: bright regions drew the most attention, whatever the class.',
};

/** Stays on from one image to the next. */
const useHeatMap = create<{ isShown: boolean }>(() => ({ isShown: false }));

interface ClassInspectionProps extends InspectionProps<'classification'> {
  /** The classes that the image is labelled with, which can be explained too. */
  truth?: readonly string[];
  /** What else is known of the image. */
  children?: ReactNode;
}

/** An image beside what the model says of it, with a heat map on request. */
export function InspectionView({ inspection, truth = [], children }: ClassInspectionProps): ReactNode {
  const { name, file, image, prediction } = inspection;
  const labels = [...new Set([...topClasses(prediction).map(({ label }) => label), ...truth])];
  const [label, setLabel] = useState(labels[0]);
  const isShown = useHeatMap((state) => state.isShown);
  const heat = useQuery(
    async ({ signal }) => (isShown ? worker.classifier.explainImage(file, { label, signal }) : undefined),
    [isShown, label],
  );
  return (
    <div className="inspection">
      <AnnotatedImage image={image} alt={name}>
        {heat.value && <HeatMap explanation={heat.value} />}
      </AnnotatedImage>
      <div className="stack">
        <PredictionPanel prediction={prediction} />
        {children}
        <Switch
          label="Show where the model looked"
          value={isShown}
          onChange={(value) => useHeatMap.setState({ isShown: value })}
        />
        {isShown && heat.value?.method !== 'attention-rollout' && (
          <Select
            label="Evidence for"
            value={label}
            choices={labels.map((value) => ({ value, label: value }))}
            onChange={setLabel}
          />
        )}
        {isShown && (
          <QueryView query={heat} label="Tracing the answer back">
            {(explanation) =>
              explanation && (
                <p className="muted small">
                  {explanation.values.some(Boolean) ? METHODS[explanation.method] : 'No region speaks for this class.'}{' '}
                  The model sees only what is inside the frame.
                </p>
              )
            }
          </QueryView>
        )}
      </div>
    </div>
  );
}
