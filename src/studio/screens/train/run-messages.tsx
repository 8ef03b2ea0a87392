import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasCode, messageOf } from '../../../common/errors';
import type { Notice as RunNotice, RunConfigInput } from '../../../index';
import { goTo } from '../../state/navigation';
import { resumeRun } from '../../state/resume';
import type { RunView } from '../../state/run-view';
import { reportError } from '../../state/toasts';
import { downloadLatestCheckpoint, retryTraining, useTraining } from '../../state/training';
import { Button } from '../../ui/button';
import { Notice } from '../../ui/feedback/notice';
import { formatNumber } from '../../utilities/format';
import { HubFailure, isHubFailure } from './hub-failure';
import { hintFor } from './hints';

const CALM_NOTICES: RunNotice['code'][] = ['early-stopping', 'tuner', 'probe-subset', 'new-classes', 'kept-start'];

function Failure({ config, error, plan }: { config: RunConfigInput } & Pick<RunView, 'error' | 'plan'>): ReactNode {
  if (isHubFailure(error)) return <HubFailure config={config} error={error} />;
  const lowerRate = Number(((plan?.stages.at(-1)?.lr ?? 0) / 10).toPrecision(2));
  const remedy = (label: string, onPress: () => void): ReactNode => (
    <Button size="small" onPress={onPress}>
      {label}
    </Button>
  );
  let actions = plan && remedy('Resume from the last save', () => resumeRun(plan.runId));
  if (hasCode(error, 'non-finite-loss'))
    actions = remedy(`Train again at ${formatNumber(lowerRate)}`, () => retryTraining(config, { lr: lowerRate }));
  return (
    <Notice tone="danger" title={plan ? 'The run ended early' : 'The run could not start'} actions={actions}>
      {messageOf(error)}
    </Notice>
  );
}

function TrainerNotice({ code, message }: RunNotice): ReactNode {
  const actions = code.startsWith('storage-') && (
    <>
      <Button size="small" variant="quiet" onPress={() => goTo('runs')}>
        Free some space
      </Button>
      <Button size="small" icon={Download} onPress={() => downloadLatestCheckpoint().catch(reportError)}>
        Download checkpoint
      </Button>
    </>
  );
  return (
    <Notice tone={CALM_NOTICES.includes(code) ? 'accent' : 'warning'} actions={actions}>
      {message}
    </Notice>
  );
}

/** Why a run failed, what the trainer had to do, and what the curves suggest. */
export function RunMessages(): ReactNode {
  const view = useTraining();
  const hint = view.status === 'failed' ? undefined : hintFor(view);
  return (
    <>
      {view.status === 'failed' && view.config && <Failure config={view.config} error={view.error} plan={view.plan} />}
      {view.status === 'stopped' && view.history.length === 0 && (
        <Notice>The run stopped before its first validation, so it has no model to keep yet.</Notice>
      )}
      {view.notices
        .filter(({ code }) => code !== 'recipe')
        .map((notice) => (
          <TrainerNotice key={notice.code} {...notice} />
        ))}
      {hint && (
        <Notice tone="warning" title={hint.title}>
          {hint.advice}
        </Notice>
      )}
    </>
  );
}
