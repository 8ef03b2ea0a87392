import type { ReactNode } from 'react';
import { TabtrainError } from '../../../common/errors';
import type { RunConfigInput } from '../../../index';
import { openDialog } from '../../state/dialogs';
import { setOptions, startFrom } from '../../state/draft';
import { goTo } from '../../state/navigation';
import { retryTraining } from '../../state/training';
import { Button } from '../../ui/button';
import { FileButton } from '../../ui/forms/file-button';
import { Notice } from '../../ui/feedback/notice';

export function isHubFailure(error: unknown): error is TabtrainError {
  return error instanceof TabtrainError && error.code.startsWith('hub-');
}

/** Says that pretrained weights could not be had, and lets the user choose what to do instead. */
export function HubFailure({ config, error }: { config: RunConfigInput; error: TabtrainError }): ReactNode {
  return (
    <Notice tone="danger" title="The pretrained weights could not be downloaded">
      <div className="stack tight">
        <p>{error.message}</p>
        <div className="row">
          <Button size="small" onPress={() => retryTraining(config)}>
            Try again
          </Button>
          <Button size="small" onPress={() => openDialog('settings')}>
            Hub settings
          </Button>
          <FileButton
            size="small"
            pick="file"
            onPick={([{ file }]) => {
              setOptions('model', { backbone: config.model?.backbone });
              startFrom(file as File);
              goTo('model');
            }}
          >
            Use a weights file
          </FileButton>
          <Button size="small" onPress={() => retryTraining(config, { pretrained: false })}>
            Train from scratch
          </Button>
        </div>
      </div>
    </Notice>
  );
}
