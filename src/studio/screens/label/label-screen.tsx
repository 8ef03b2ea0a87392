import { ImagePlus } from 'lucide-react';
import { Suspense, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { useAnnotations, useAnnotationsLoaded } from '../../state/annotations';
import { openSource, useDataset, type OpenDataset } from '../../state/dataset';
import { addUnlabelled, receiveFiles, useDropHandler } from '../../state/intake';
import { areLooseImages, areVideoFrames } from '../../state/sort-files';
import { viewOf } from '../../tasks/views';
import { Button } from '../../ui/button';
import { Notice } from '../../ui/feedback/notice';
import { NeedsDataset } from '../../ui/feedback/prerequisites';
import { Loading } from '../../ui/feedback/progress-bar';
import { FileButton } from '../../ui/forms/file-button';
import { Screen } from '../../ui/screen';
import { formatCount } from '../../utilities/format';
import { ExportDatasetMenu } from '../data/export-dataset-menu';
import { OpeningStatus } from '../data/opening-status';
import { StartButton } from '../train/start-button';

/** Offers the images that the dataset's files give no label. */
function LeftOut(): ReactNode {
  const { source, options, summary } = useDataset();
  if (options.unlabelled || !summary!.problemCounts['unlabelled-image']) return null;
  const bringIn = (
    <Button size="small" onPress={() => openSource(source!, { ...options, unlabelled: 'rest' })}>
      Label them here
    </Button>
  );
  return <Notice actions={bringIn}>Some of the dataset’s images have no label, and are left out.</Notice>;
}

function Labelling({ dataset }: { dataset: OpenDataset }): ReactNode {
  const isLoaded = useAnnotationsLoaded();
  const { images, classes } = useAnnotations();
  const { Labeller, leastClasses } = viewOf(dataset.task);
  const labelled = [...images.values()].filter(({ annotation }) => annotation).length;
  useDropHandler((items) => (areLooseImages(items) || areVideoFrames(items)) && (addUnlabelled(items), true));
  const actions = (
    <>
      <FileButton pick="files" accept="image/*,video/*,.heic,.heif" icon={ImagePlus} onPick={receiveFiles}>
        Add images
      </FileButton>
      <ExportDatasetMenu dataset={dataset} />
      <StartButton isDisabled={!isLoaded || labelled === 0 || classes.length < leastClasses(dataset)} />
    </>
  );
  const lead = `${dataset.name}: ${formatCount(labelled)} of ${counted(images.size, 'image')} labelled`;
  return (
    <Screen title="Label" lead={isLoaded && lead} actions={actions}>
      <OpeningStatus />
      <LeftOut />
      <Suspense fallback={<Loading />}>{isLoaded ? <Labeller /> : <Loading label="Reading the labels" />}</Suspense>
    </Screen>
  );
}

export default function LabelScreen(): ReactNode {
  const id = useDataset((state) => state.source?.id);
  return <NeedsDataset title="Label">{(dataset) => <Labelling key={id} dataset={dataset} />}</NeedsDataset>;
}
