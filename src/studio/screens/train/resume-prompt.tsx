import { FolderInput } from 'lucide-react';
import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { useDataset } from '../../state/dataset';
import { stopWaiting } from '../../state/resume';
import { Button } from '../../ui/button';
import { DropZone } from '../../ui/forms/drop-zone';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Screen } from '../../ui/screen';
import { OpeningStatus } from '../data/opening-status';
import type { SavedRun } from './train.service';

/** Asks for a saved run's data, which the browser does not keep. */
export function ResumePrompt({ run, problem }: { run: SavedRun; problem?: unknown }): ReactNode {
  const isOpening = useDataset((state) => state.attempt?.progress !== undefined);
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
      {!isOpening && (
        <DropZone icon={FolderInput} title="Drop the same data again">
          The run used {counted(run.imageCount, 'image')}. Tabtrain keeps no copy of them, and checks that they are the
          same before it goes on.
        </DropZone>
      )}
    </Screen>
  );
}
