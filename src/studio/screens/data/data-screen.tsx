import { Camera, FolderOpen, ImagePlus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { SourceItem } from '../../../common/data-source';
import type { ProblemKind } from '../../../index';
import { useDataset, type OpenDataset } from '../../state/dataset';
import { useNextConfig } from '../../state/draft';
import { useDropHandler } from '../../state/intake';
import { goTo } from '../../state/navigation';
import { areLooseImages, pathOf } from '../../state/sort-files';
import { reportError } from '../../state/toasts';
import { viewOf } from '../../tasks/views';
import { Badge } from '../../ui/feedback/badge';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { EmptyState } from '../../ui/feedback/empty-state';
import { Notice } from '../../ui/feedback/notice';
import { NeedsDataset } from '../../ui/feedback/prerequisites';
import { Screen } from '../../ui/screen';
import { Stat, Stats } from '../../ui/stats';
import { Tabs } from '../../ui/tabs';
import { formatCount } from '../../utilities/format';
import { useLatest, useQuery } from '../../utilities/use-query';
import { StartButton } from '../train/start-button';
import { AddImagesDialog } from './add-images-dialog';
import { AugmentationTab } from './augmentation-tab';
import type { Holdout } from './browse.service';
import { EDITS_SUFFIX, importEdits, type NewImage } from './editing';
import { EditsTab } from './edits-tab';
import { ExportDatasetMenu } from './export-dataset-menu';
import { HealthTab } from './health-tab';
import { OpeningStatus } from './opening-status';
import { OtherDataDialog } from './other-data-dialog';
import { ImagesTab } from './images-tab';
import { PROBLEM_KINDS } from './problem-kinds';
import { ReadingTab } from './reading-tab';
import { worker } from '../../worker/client';
import './data.css';

const FORMAT_TITLES: Record<string, string> = {
  folders: 'class folders',
  table: 'a table',
  coco: 'COCO JSON',
  voc: 'Pascal VOC',
  yolo: 'YOLO labels',
  createml: 'Create ML JSON',
  names: 'file names',
  labelme: 'LabelMe',
  cvat: 'CVAT XML',
  labelstudio: 'Label Studio',
  via: 'VIA',
  kitti: 'KITTI labels',
  edgeimpulse: 'Edge Impulse',
  teachable: 'Teachable Machine',
  archive: 'its archives',
  edits: 'added images',
};

function Figures({ dataset, holdout }: { dataset: OpenDataset; holdout: Holdout }): ReactNode {
  const { images, task, format, revision } = dataset;
  const sizes = useLatest(useQuery(() => worker.browse.splitSizes(holdout), [holdout, revision])) ?? images;
  return (
    <Card>
      <Stats>
        <Stat label="Training" value={formatCount(sizes.train)} />
        <Stat
          label="Validation"
          value={formatCount(sizes.val)}
          note={sizes.val > images.val && 'Held out automatically'}
        />
        {sizes.test > 0 && <Stat label="Test" value={formatCount(sizes.test)} />}
        <Stat label="Task" value={viewOf(task).title(dataset)} note={`From ${FORMAT_TITLES[format] ?? format}`} />
      </Stats>
    </Card>
  );
}

function Contents({ dataset }: { dataset: OpenDataset }): ReactNode {
  const { data } = useNextConfig();
  const { reading } = dataset;
  const holdout: Holdout = { valSplit: data?.valSplit, seed: data?.splitSeed };
  const editCount = useDataset((state) => state.options.edits?.edits.length ?? 0);
  const findings = Object.entries(dataset.problemCounts).reduce(
    (sum, [kind, count]) => sum + (PROBLEM_KINDS[kind as ProblemKind].isMinor ? 0 : count),
    0,
  );
  const tabs = [
    { title: 'Images', content: <ImagesTab dataset={dataset} holdout={holdout} /> },
    {
      title: 'Health',
      badge: findings > 0 && <Badge tone="warning">{formatCount(findings)}</Badge>,
      content: <HealthTab dataset={dataset} />,
    },
    ...(reading
      ? [
          {
            title: 'How it was read',
            badge: reading.unused.length > 0 && <Badge>{formatCount(reading.unused.length)} unused</Badge>,
            content: <ReadingTab reading={reading} />,
          },
        ]
      : []),
    { title: 'Augmentation', content: <AugmentationTab dataset={dataset} /> },
    {
      title: 'Edits',
      badge: editCount > 0 && <Badge>{formatCount(editCount)}</Badge>,
      content: <EditsTab name={dataset.name} />,
    },
  ];
  return (
    <>
      <Figures dataset={dataset} holdout={holdout} />
      <Tabs label="Dataset" tabs={tabs} />
    </>
  );
}

const blobOf = (item: SourceItem): Blob => ('file' in item ? item.file : (item as File));

function Overview({ dataset }: { dataset: OpenDataset }): ReactNode {
  const { name, images, classes, task, problemCounts } = dataset;
  const [waiting, setWaiting] = useState<NewImage[]>();
  const [isChoosing, setChoosing] = useState(false);
  const hasEdits = useDataset((state) => state.options.edits !== undefined);
  const total = images.train + images.val + images.test;
  const { ClassPicker, leastClasses } = viewOf(task);

  useDropHandler((items) => {
    if (items.length === 1 && pathOf(items[0]).endsWith(EDITS_SUFFIX)) {
      importEdits(blobOf(items[0]), pathOf(items[0])).catch(reportError);
      return true;
    }
    // Otherwise loose images are more likely ones that the annotations miss, or ones to try a detector on.
    const areNew = waiting !== undefined || (ClassPicker !== undefined && !problemCounts['missing-image']);
    if (!areNew || !areLooseImages(items)) return false;
    setChoosing(false);
    setWaiting([...(waiting ?? []), ...items.map((item) => ({ blob: blobOf(item), name: pathOf(item) }))]);
    return true;
  });

  const isTrainable = images.train > 0 && classes.length >= leastClasses(dataset);
  const actions = (
    <>
      <Button variant="quiet" icon={FolderOpen} onPress={() => setChoosing(true)}>
        Other data
      </Button>
      <Button icon={ImagePlus} onPress={() => setWaiting([])}>
        Add images
      </Button>
      <ExportDatasetMenu dataset={dataset} />
      <Button onPress={() => goTo('model')}>Choose a model</Button>
      <StartButton isDisabled={!isTrainable} />
    </>
  );
  const lead = `${counted(total, 'image')} in ${counted(classes.length, 'class', 'classes')}`;
  return (
    <Screen
      title={name}
      lead={
        isTrainable
          ? lead
          : `${lead}. Training needs images of at least ${leastClasses(dataset) === 1 ? 'one class' : 'two classes'}.`
      }
      actions={actions}
    >
      <OpeningStatus />
      {dataset.unlabelled > 0 && (
        <Notice
          actions={
            <Button size="small" onPress={() => goTo('label')}>
              Label them
            </Button>
          }
        >
          Not labelled yet, and so not trained on: {counted(dataset.unlabelled, 'image')}.
        </Notice>
      )}
      {total > 0 || hasEdits ? (
        <Contents dataset={dataset} />
      ) : (
        <Card>
          <EmptyState icon={Camera} title="No labelled images yet">
            Record some under Webcam, or add images and label them. Twenty or more of each class make a start.
          </EmptyState>
        </Card>
      )}
      {isChoosing && <OtherDataDialog onClose={() => setChoosing(false)} />}
      {waiting && (
        <AddImagesDialog
          dataset={dataset}
          waiting={waiting}
          onTaken={() => setWaiting([])}
          onClose={() => setWaiting(undefined)}
        />
      )}
    </Screen>
  );
}

export default function DataScreen(): ReactNode {
  return <NeedsDataset title="Data">{(dataset) => <Overview key={dataset.name} dataset={dataset} />}</NeedsDataset>;
}
