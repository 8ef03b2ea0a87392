import { Camera, FolderOpen, ImagePlus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { receiveFiles, useDropHandler, useIntake } from '../../state/intake';
import type { CurrentModel } from '../../state/model';
import { Button } from '../../ui/button';
import { DropZone } from '../../ui/forms/drop-zone';
import { FileButton } from '../../ui/forms/file-button';
import { Notice } from '../../ui/feedback/notice';
import { NeedsModel } from '../../ui/feedback/prerequisites';
import { Screen } from '../../ui/screen';
import { identityOf } from '../../utilities/identity';
import { TrainMoreButton } from '../train/train-more-button';
import { FileResults } from './file-results';
import { LiveCamera } from './live-camera';

function TryModel({ model }: { model: CurrentModel }): ReactNode {
  const items = useIntake((state) => state.toPredict);
  const [isLive, setLive] = useState(false);
  useDropHandler((toPredict) => {
    useIntake.setState({ toPredict });
    setLive(false);
    return true;
  });
  const camera = !isLive && (
    <Button icon={Camera} onPress={() => setLive(true)}>
      Use the camera
    </Button>
  );
  const choosers = (
    <>
      {camera}
      <FileButton pick="folder" icon={FolderOpen} onPick={receiveFiles}>
        Choose a folder
      </FileButton>
      <FileButton pick="files" variant="primary" onPick={receiveFiles}>
        Choose files
      </FileButton>
    </>
  );
  const id = items && `${model.revision}/${identityOf(items)}`;
  return (
    <Screen title="Try it" lead={model.name} actions={isLive || items ? choosers : <TrainMoreButton />}>
      {model.notices?.map((notice) => (
        <Notice key={notice}>{notice}</Notice>
      ))}
      {isLive && <LiveCamera key={model.revision} model={model} onClose={() => setLive(false)} />}
      {!isLive && id && <FileResults key={id} id={id} items={items} model={model} />}
      {!isLive && !items && (
        <DropZone icon={ImagePlus} title="Drop or paste an image" primary="files" actions={camera}>
          A folder or a zip archive gives a table of results, which you can download as CSV.
        </DropZone>
      )}
    </Screen>
  );
}

export default function TryScreen(): ReactNode {
  return <NeedsModel title="Try it">{(model) => <TryModel model={model} />}</NeedsModel>;
}
