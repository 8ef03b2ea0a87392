import { FileUp } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { BackboneInfo, RunConfigInput } from '../../../index';
import { setOptions, startFrom, useDraft } from '../../state/draft';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import type { Choice } from '../../ui/forms/field';
import { FileButton } from '../../ui/forms/file-button';
import { Notice } from '../../ui/feedback/notice';
import { QueryView } from '../../ui/feedback/query-view';
import { Segmented } from '../../ui/forms/segmented';
import { Select } from '../../ui/forms/select';
import { useQuery } from '../../utilities/use-query';
import { fitsFully, LoadReport } from './load-report';
import { worker } from '../../worker/client';

type Start = 'hub' | 'file' | 'scratch';

const STARTS: Choice<Start>[] = [
  { value: 'hub', label: 'Pretrained' },
  { value: 'file', label: 'A file' },
  { value: 'scratch', label: 'From scratch' },
];

const EXPLANATIONS: Record<Start, string> = {
  hub: 'Downloaded once from the hub, and by far the best start for a small dataset.',
  file: 'A safetensors or PyTorch file (.pth, .pt, .bin, .ckpt). It is read as data and never run.',
  scratch: 'Random weights. Needs no download, but many more images and epochs.',
};

function FileFit({ config, weights }: { config: RunConfigInput; weights: File }): ReactNode {
  const { backbone, backboneArgs, strict } = config.model!;
  const key = [backbone, backboneArgs, config.data?.imageSize, weights.name, weights.size, weights.lastModified];
  const query = useQuery((job) => worker.planning.checkWeights(config, weights, job), key);
  const accept = strict !== false && (
    <Button size="small" onPress={() => setOptions('model', { strict: false })}>
      Load what fits
    </Button>
  );
  return (
    <QueryView query={query} label={`Reading ${weights.name}`}>
      {(report) => (
        <>
          {!fitsFully(report) && (
            <Notice tone="warning" actions={accept}>
              {strict === false
                ? `The parts of ${weights.name} that fit will be loaded.`
                : `${weights.name} fits ${backbone} only in part.`}
            </Notice>
          )}
          <LoadReport report={report} />
        </>
      )}
    </QueryView>
  );
}

function PretrainedTag({ name, info }: { name: string; info: BackboneInfo }): ReactNode {
  const choices = info.tags.map(({ tag, license, nonCommercial }) => ({
    value: tag,
    label: [tag, license, nonCommercial && 'non-commercial'].filter(Boolean).join(' · '),
  }));
  return (
    <Select
      label="Pretrained weights"
      choices={choices}
      value={name.slice(info.name.length + 1) || info.defaultTag}
      onChange={(tag) => setOptions('model', { backbone: `${info.name}.${tag}` })}
    />
  );
}

/** Where the backbone's weights come from. */
export function StartingWeights({ config, info }: { config: RunConfigInput; info?: BackboneInfo }): ReactNode {
  const weights = useDraft((state) => state.weights);
  const [wantsFile, setWantsFile] = useState(false);
  const { backbone, pretrained, weightsFile } = config.model!;
  const start: Start = wantsFile || weightsFile ? 'file' : pretrained === false ? 'scratch' : 'hub';
  const choose = (next: Start): void => {
    setWantsFile(next === 'file');
    if (next !== 'file') startFrom(next);
  };
  return (
    <Card title="Start from">
      <Segmented
        label="Start from"
        hideLabel
        description={EXPLANATIONS[start]}
        choices={STARTS}
        value={start}
        onChange={choose}
      />
      {start === 'hub' && info && <PretrainedTag name={backbone!} info={info} />}
      {start === 'file' && (
        <div className="row">
          <FileButton pick="file" icon={FileUp} onPick={([{ file }]) => startFrom(file as File)}>
            Choose a weights file
          </FileButton>
          <span className="muted small truncate">
            {weights?.name ?? (weightsFile ? `The config needs ${weightsFile}.` : 'Or drop one on the page.')}
          </span>
        </div>
      )}
      {start === 'file' && weights && <FileFit config={config} weights={weights} />}
    </Card>
  );
}
