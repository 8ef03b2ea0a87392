import type { ReactNode } from 'react';
import type { LrSweep, RunConfigInput } from '../../../index';
import { setOptions, startFilesFor } from '../../state/draft';
import { seriesColor } from '../../ui/feedback/badge';
import { Button } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { LineChart } from '../../ui/charts/line-chart';
import { Notice } from '../../ui/feedback/notice';
import { QueryView } from '../../ui/feedback/query-view';
import { formatNumber } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';

function SweepChart({ points, suggestion }: LrSweep): ReactNode {
  return (
    <>
      <LineChart
        label="Loss by learning rate"
        xLabel="Learning rate"
        logX
        logY
        series={[{ name: 'Loss', color: seriesColor(0), points: points.map(({ lr, loss }) => ({ x: lr, y: loss })) }]}
        markers={suggestion ? [{ x: suggestion, label: 'Suggested' }] : []}
      />
      {!suggestion && (
        <Notice tone="warning">The sweep shows no learning rate that is clearly better. Leave it as it is.</Notice>
      )}
    </>
  );
}

/** Sweeps the learning rate as soon as it opens, and offers the result. */
export function LrFinder({ config, onClose }: { config: RunConfigInput; onClose: () => void }): ReactNode {
  const query = useQuery((job) => worker.planning.findLearningRate(config, { ...job, ...startFilesFor(config) }), []);
  const lr = query.value?.suggestion && Number(query.value.suggestion.toPrecision(2));
  const accept = (): void => {
    setOptions('model', { lr });
    onClose();
  };
  const actions = (
    <>
      <Button onPress={onClose}>Cancel</Button>
      {lr !== undefined && (
        <Button variant="primary" onPress={accept}>
          Use {formatNumber(lr)}
        </Button>
      )}
    </>
  );
  return (
    <Dialog title="Find a learning rate" actions={actions} onClose={onClose}>
      <p className="muted">
        A short trial trains the whole network while the learning rate rises. A good one lies where the loss falls
        fastest.
      </p>
      <QueryView query={query} label="Getting ready">
        {(sweep) => <SweepChart {...sweep} />}
      </QueryView>
    </Dialog>
  );
}
