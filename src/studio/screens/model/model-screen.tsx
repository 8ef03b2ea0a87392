import { ListOrdered } from 'lucide-react';
import { type ReactNode } from 'react';
import { messageOf } from '../../../common/errors';
import type { RunConfigInput } from '../../../index';
import { useDataset } from '../../state/dataset';
import { setOptions, startFilesFor, useDraft, useNextConfig } from '../../state/draft';
import { goTo } from '../../state/navigation';
import { useIsTraining } from '../../state/training';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/feedback/notice';
import { NeedsDataset } from '../../ui/feedback/prerequisites';
import { QueryView } from '../../ui/feedback/query-view';
import { Screen } from '../../ui/screen';
import { describeRun } from '../../utilities/describe-run';
import { useLatest, useQuery } from '../../utilities/use-query';
import { StartButton } from '../train/start-button';
import { AdvancedOptions } from './advanced-options';
import { BackbonePicker } from './backbone-picker';
import { describeBackbone } from './backbone-search';
import { BaseModelCard } from './base-model';
import { BasicOptions } from './basic-options';
import { RunEstimateCard } from './run-estimate';
import { StartingWeights } from './starting-weights';
import { worker } from '../../worker/client';
import './model.css';

function ImportedConfig(): ReactNode {
  const imported = useDraft((state) => state.imported);
  if (!imported) return null;
  const dismiss = (
    <Button size="small" onPress={() => useDraft.setState({ imported: undefined })}>
      Dismiss
    </Button>
  );
  return (
    <Notice title={`These options come from ${imported.name}`} actions={dismiss}>
      {imported.notices.join('\n')}
    </Notice>
  );
}

function TrainingNotice(): ReactNode {
  return useIsTraining() && <Notice>A run is training. What you change here applies to the next one.</Notice>;
}

/** The config with the library's defaults filled in, or what is wrong with it. The last good one stays meanwhile. */
function useResolved(config: RunConfigInput): { resolved: object; problem?: string } {
  const withoutEdits = { ...config, data: { ...config.data, edits: undefined } };
  const query = useQuery(() => worker.config.parseRunConfig(withoutEdits), withoutEdits);
  const latest = useLatest(query) ?? config;
  const revision = useDataset((state) => state.summary?.revision);
  const suggestion = useQuery(
    () => worker.planning.suggestSettings(config, startFilesFor(config)),
    [withoutEdits, revision],
  );
  const { imageSize, batchSize, maxEpochs } = useLatest(suggestion) ?? {};
  return {
    resolved: {
      ...latest,
      data: { imageSize, batchSize, ...latest.data },
      trainer: { ...latest.trainer, maxEpochs: config.trainer?.maxEpochs ?? maxEpochs },
    },
    problem: query.status === 'failed' ? messageOf(query.error) : undefined,
  };
}

function ModelForm(): ReactNode {
  const config = useNextConfig();
  const { resolved, problem } = useResolved(config);
  const catalogue = useQuery(() => worker.planning.listBackbones(), []);
  const backbone = config.model!.backbone!;
  const base = useDraft((state) => state.base);
  return (
    <Screen
      title="Model"
      lead={describeRun(config, base?.name)}
      actions={<StartButton isDisabled={problem !== undefined} />}
    >
      <ImportedConfig />
      {problem && (
        <div className="config-problem">
          <Notice tone="danger">{problem}</Notice>
        </div>
      )}
      <TrainingNotice />
      <div className="model-layout">
        <div className="stack">
          {base ? (
            <BaseModelCard base={base} />
          ) : (
            <Card
              title="Backbone"
              description="The network that looks at the images. Larger ones are more accurate and slower."
              actions={
                <Button size="small" variant="quiet" icon={ListOrdered} onPress={() => goTo('queue')}>
                  Try several
                </Button>
              }
            >
              <QueryView query={catalogue} label="Loading the catalogue">
                {(entries) => (
                  <BackbonePicker
                    catalogue={entries}
                    value={backbone}
                    onChange={(name) => setOptions('model', { backbone: name })}
                  />
                )}
              </QueryView>
            </Card>
          )}
        </div>
        <div className="stack model-aside">
          {!base && <StartingWeights config={config} info={describeBackbone(catalogue.value ?? [], backbone)} />}
          <BasicOptions config={config} resolved={resolved} />
          {!problem && <RunEstimateCard config={config} />}
        </div>
        <AdvancedOptions task={config.task} resolved={resolved} />
      </div>
    </Screen>
  );
}

export default function ModelScreen(): ReactNode {
  return <NeedsDataset title="Model">{() => <ModelForm />}</NeedsDataset>;
}
