import { Shuffle } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { OpenDataset } from '../../state/dataset';
import { setOptions, useNextConfig } from '../../state/draft';
import { isActive } from '../../state/run-view';
import { useTraining } from '../../state/training';
import { seriesColor } from '../../ui/feedback/badge';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/feedback/notice';
import { AnnotatedImage } from '../../ui/media/image';
import { QueryView } from '../../ui/feedback/query-view';
import { Thumbnail } from '../../ui/media/sample-image';
import { Select } from '../../ui/forms/select';
import { AUGMENTATION_TITLES } from '../../utilities/augmentation-presets';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import type { PreviewRow } from './augmentation.service';

function Row({ path, draws }: PreviewRow): ReactNode {
  return (
    <div className="augmentation-row">
      <Thumbnail path={path} alt={`${path}, unchanged`} boxes={[]} />
      {draws.map(({ image, boxes }, index) => (
        <AnnotatedImage
          key={index}
          image={image}
          alt={`${path}, augmented`}
          boxes={boxes.map(({ corners: [left, top, right, bottom], label }) => ({
            bbox: [left, top, right - left, bottom - top],
            color: seriesColor(label),
          }))}
        />
      ))}
    </div>
  );
}

function Previews({ seed, revision }: { seed: number; revision: number }): ReactNode {
  const next = useNextConfig();
  // The images come from the open dataset, which has its edits already.
  const config = { ...next, data: { ...next.data, edits: undefined } };
  const query = useQuery(
    (job) => worker.augmentation.previewAugmentation(config, { ...job, seed }),
    [config.data, seed, revision],
  );
  return (
    <QueryView query={query} label="Augmenting">
      {(rows) => rows.map((row) => <Row key={row.path} {...row} />)}
    </QueryView>
  );
}

/** The user's images as the next run will see them. */
export function AugmentationTab({ dataset }: { dataset: OpenDataset }): ReactNode {
  const { data } = useNextConfig();
  const [seed, setSeed] = useState(0);
  const isTraining = useTraining(isActive);
  return (
    <Card
      title="Augmentation"
      description="Each row starts with the original, followed by what training sees. A linear probe may add or drop flips and turns, by whether they keep the labels."
    >
      <div className="row augmentation-controls">
        <Select
          label="Preset"
          hideLabel
          placeholder="Your own transforms"
          choices={Object.entries(AUGMENTATION_TITLES).map(([value, label]) => ({ value, label }))}
          value={data?.trainTransforms ? undefined : String(data?.augmentationPreset ?? 'default')}
          onChange={(augmentationPreset) => setOptions('data', { augmentationPreset, trainTransforms: undefined })}
        />
        <Button icon={Shuffle} onPress={() => setSeed(seed + 1)}>
          Other images
        </Button>
      </div>
      {isTraining ? (
        <Notice>The preview needs the GPU, and appears when the run has ended.</Notice>
      ) : (
        <Previews seed={seed} revision={dataset.revision} />
      )}
    </Card>
  );
}
