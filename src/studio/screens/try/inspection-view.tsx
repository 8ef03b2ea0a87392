import type { ReactNode } from 'react';
import type { CurrentModel } from '../../state/model';
import { Picture } from '../../ui/picture';
import type { Inspection } from './inspection';
import { PredictionPanel, useDrawnBoxes } from './prediction-panel';

interface InspectionProps {
  inspection: Inspection;
  model: CurrentModel;
  /** What else is known of the picture. */
  children?: ReactNode;
}

/** A picture beside what the model says of it. */
export function InspectionView({
  inspection: { name, picture, prediction },
  model,
  children,
}: InspectionProps): ReactNode {
  return (
    <div className="inspection">
      <Picture picture={picture} alt={name} boxes={useDrawnBoxes(prediction)} />
      <div className="stack">
        <PredictionPanel prediction={prediction} model={model} />
        {children}
      </div>
    </div>
  );
}
