import type { ReactNode } from 'react';
import type { DatasetEdit } from '../../../index';
import { changeEdits, useDataset } from '../../state/dataset';
import { reportError } from '../../state/toasts';
import { Button } from '../../ui/button';
import { edit } from '../../screens/data/editing';

/** The latest edit of an image, unless the model's run had it already. */
function useCorrection(file: string, trainedWith: readonly DatasetEdit[]): DatasetEdit | undefined {
  const latest = useDataset((state) =>
    state.options.edits?.edits.findLast((item) => 'file' in item && item.file === file),
  );
  return trainedWith.some((item) => JSON.stringify(item) === JSON.stringify(latest)) ? undefined : latest;
}

interface CorrectionProps {
  file: string;
  /** What the model takes the image for. */
  labels: string[];
  trainedWith?: readonly DatasetEdit[];
}

/** Lets the user side with the model about an image, or leave it out. The figures on screen stay those of the run. */
export function Correction({ file, labels, trainedWith = [] }: CorrectionProps): ReactNode {
  const correction = useCorrection(file, trainedWith);
  const classesRemain = useDataset((state) => labels.every((label) => state.summary?.classes.includes(label)));
  const undo = (): void => void changeEdits((edits) => edits.filter((item) => item !== correction)).catch(reportError);
  const relabel = (): void => edit({ kind: 'relabel-image', file, labels });
  return (
    <div className="row">
      <span role="status" className="muted small" hidden={!correction}>
        {correction && `${correction.kind === 'exclude-image' ? 'Excluded' : 'Relabelled'} for the next run.`}
      </span>
      {/* One button in both states keeps the focus. */}
      {(correction || classesRemain) && (
        <Button size="small" onPress={correction ? undo : relabel}>
          {correction ? 'Undo' : 'The model is right: relabel'}
        </Button>
      )}
      {!correction && (
        <Button size="small" onPress={() => edit({ kind: 'exclude-image', file })}>
          Exclude
        </Button>
      )}
    </div>
  );
}
