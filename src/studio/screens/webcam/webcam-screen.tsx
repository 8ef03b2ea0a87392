import { Suspense, useRef, useState, type ReactNode } from 'react';
import { useAnnotationsLoaded } from '../../state/annotations';
import { useCamera } from '../../state/camera';
import { useDataset, type OpenDataset } from '../../state/dataset';
import { viewOf } from '../../tasks/views';
import { Card } from '../../ui/card';
import { NeedsDataset } from '../../ui/feedback/prerequisites';
import { Loading } from '../../ui/feedback/progress-bar';
import { Select } from '../../ui/forms/select';
import { Switch } from '../../ui/forms/switch';
import { Webcam } from '../../ui/media/webcam';
import { Screen } from '../../ui/screen';
import { StartButton } from '../train/start-button';
import { ClassCards } from './class-cards';
import { FramesCard } from './frames-card';
import './webcam.css';

/** No backbone sees more of a whole image. Objects to be boxed may be small. */
const FRAMES = { classes: { longestSide: 512, isSquare: true }, whole: { longestSide: 1280 } };

function Recording({ dataset }: { dataset: OpenDataset }): ReactNode {
  const isLoaded = useAnnotationsLoaded();
  const video = useRef<HTMLVideoElement>(null);
  const [isReady, setReady] = useState(false);
  const { deviceId, cameras, isMirrored } = useCamera();
  const { LivePreview, leastClasses } = viewOf(dataset.task);
  const camera = { video, isReady, frame: LivePreview ? FRAMES.classes : FRAMES.whole };
  const isTrainable = dataset.classCounts.filter(Boolean).length >= leastClasses(dataset);
  return (
    <Screen
      title="Webcam"
      lead="Hold a button to record, and move the subject meanwhile. Several short recordings teach more than a long one."
      actions={<StartButton isDisabled={!isTrainable} />}
    >
      <div className="webcam-layout">
        <div className="stack webcam-aside">
          <Card>
            <Webcam videoRef={video} onReady={setReady} hasCropGuide={LivePreview !== undefined} />
            <div className="row spread">
              {cameras.length > 0 && (
                <Select
                  label="Camera"
                  hideLabel
                  choices={cameras}
                  value={deviceId ?? cameras[0].value}
                  onChange={(value) => useCamera.setState({ deviceId: value })}
                />
              )}
              <Switch
                label="Mirror the preview"
                value={isMirrored}
                onChange={(value) => useCamera.setState({ isMirrored: value })}
              />
            </div>
          </Card>
          <Suspense>{LivePreview && isLoaded && <LivePreview {...camera} />}</Suspense>
        </div>
        {!isLoaded ? <Loading /> : LivePreview ? <ClassCards camera={camera} /> : <FramesCard camera={camera} />}
      </div>
    </Screen>
  );
}

export default function WebcamScreen(): ReactNode {
  const id = useDataset((state) => state.source?.id);
  return <NeedsDataset title="Webcam">{(dataset) => <Recording key={id} dataset={dataset} />}</NeedsDataset>;
}
