import { FolderInput } from 'lucide-react';
import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { useAwaiting } from '../../project/open-project';
import { useDataset } from '../../state/dataset';
import { stopWaiting } from '../../state/resume';
import { Button } from '../../ui/button';
import { DropZone } from '../../ui/forms/drop-zone';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Loading } from '../../ui/feedback/progress-bar';
import { Screen } from '../../ui/screen';
import { OpeningStatus } from '../data/opening-status';
import type { SavedRun } from './train.service';

/** Asks for a saved run's data, where its project does not hold it. */
export function ResumePrompt({
  run,
  problem,
  isLoading,
}: {
  run: SavedRun;
  problem?: unknown;
  isLoading?: boolean;
}): ReactNode {
  const isOpening = useDataset((state) => state.attempt?.progress !== undefined);
  const isAsking = useAwaiting((state) => state.isAsking);
  return (
    <Screen
      title="Resume training"
      lead={`${run.name}, saved after ${run.epochsDone} of ${run.maxEpochs} epochs`}
      actions={<Button onPress={stopWaiting}>Not now</Button>}
    >
      {problem !== undefined && (
        <ErrorNotice title="This is not the data that the run was trained on" error={problem} />
      )}
      <OpeningStatus />
      {isLoading && !isOpening && !isAsking && <Loading label="Opening its project" />}
      {!isOpening && (!isLoading || isAsking) && (
        <DropZone icon={FolderInput} title="Drop the same data again">
          The run used {counted(run.imageCount, 'image')}. Tabtrain checks that they are the same before it goes on.
        </DropZone>
      )}
    </Screen>
  );
}
