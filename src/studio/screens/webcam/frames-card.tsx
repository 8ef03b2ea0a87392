import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { useAnnotations } from '../../state/annotations';
import { goTo } from '../../state/navigation';
import { reportError } from '../../state/toasts';
import type { Camera } from '../../tasks/task-view';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { addImages, recordingOf } from '../data/editing';
import { FrameStrip } from './frame-strip';
import { RecordButton } from './record-button';

/** Records images that are labelled afterwards. */
export function FramesCard({ camera }: { camera: Camera }): ReactNode {
  const images = useAnnotations((state) => state.images);
  const paths = [...images.values()].filter(({ annotation }) => !annotation).map(({ path }) => path);
  return (
    <Card title="Images to label" description={counted(paths.length, 'image')}>
      <div className="row">
        <RecordButton
          camera={camera}
          onRecorded={(frames) => frames.then((blobs) => addImages(recordingOf(blobs))).catch(reportError)}
        />
        <Button isDisabled={paths.length === 0} onPress={() => goTo('label')}>
          Label them
        </Button>
      </div>
      <FrameStrip paths={paths} />
    </Card>
  );
}
