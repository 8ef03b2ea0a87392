import { History } from 'lucide-react';
import { memo, useDeferredValue, useEffect, useMemo, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { StorageUsage } from '../../../index';
import { useProject } from '../../project/snapshot';
import { useDataset } from '../../state/dataset';
import { openDialog } from '../../state/dialogs';
import { useTraining } from '../../state/training';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { EmptyState } from '../../ui/feedback/empty-state';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Loading } from '../../ui/feedback/progress-bar';
import { Switch } from '../../ui/forms/switch';
import { Screen } from '../../ui/screen';
import { formatBytes } from '../../utilities/format';
import { Curves, Differences } from './comparison';
import { comparedRuns, refreshHistory, useHistory, type HistoryState } from './history';
import { HistoryTable } from './history-table';
import './runs.css';

function describeStorage({ runBytes, usedBytes, quotaBytes, persistent }: StorageUsage): string {
  const share =
    usedBytes !== undefined && quotaBytes
      ? ` With downloads, the studio uses ${formatBytes(Math.max(usedBytes, runBytes))} of ${formatBytes(quotaBytes)}.`
      : '';
  const risk = persistent ? '' : ' The browser may clear them when the disk is nearly full.';
  return `Runs take ${formatBytes(runBytes)}.${share}${risk}`;
}

/** Reads the history again as this tab trains, and when the user returns from another. */
function useFreshHistory(): void {
  const progress = useTraining(({ status, history }) => `${status} ${history.length}`);
  useEffect(() => {
    void refreshHistory();
    addEventListener('focus', refreshHistory);
    return () => removeEventListener('focus', refreshHistory);
  }, [progress]);
}

const SavedRuns = memo(function SavedRuns({ history, error, chosenIds }: HistoryState): ReactNode {
  if (error !== undefined)
    return <ErrorNotice title="The saved runs could not be read" error={error} onRetry={refreshHistory} />;
  if (!history) return <Loading label="Reading the saved runs" />;
  const { runs, usage } = history;
  if (runs.length === 0) {
    return (
      <Card>
        <EmptyState icon={History} title="No runs yet">
          Every run is saved in this browser, and listed here.
        </EmptyState>
      </Card>
    );
  }
  const compared = comparedRuns(runs, chosenIds);
  return (
    <>
      <Card title="Saved runs" description={describeStorage(usage)}>
        <HistoryTable runs={runs} compared={compared} />
      </Card>
      <Curves runs={compared} />
      {runs.length > 1 && <Differences runs={compared} />}
    </>
  );
});

export default function RunsScreen(): ReactNode {
  useFreshHistory();
  const { history: latest, chosenIds, error } = useHistory();
  // Deferred, so that React builds a long table in slices.
  const all = useDeferredValue(latest);
  const source = useDataset((state) => state.source);
  const own = useProject((state) => source?.id && state.runIds[source.id]) || undefined;
  const [showsAll, setShowsAll] = useState(false);
  const history = useMemo(
    () => (all && source && !showsAll ? { ...all, runs: all.runs.filter(({ id }) => own?.includes(id)) } : all),
    [all, source, own, showsAll],
  );
  const count = history?.runs.length;
  return (
    <Screen
      title="Runs"
      actions={
        <>
          {source && <Switch label="All projects" value={showsAll} onChange={setShowsAll} />}
          <Button onPress={() => openDialog('open-model')}>Open a trained model</Button>
        </>
      }
      lead={
        count
          ? `${counted(count, 'run')} in ${source && !showsAll ? source.name : 'this browser'}. Tick the ones to compare.`
          : undefined
      }
    >
      <SavedRuns {...{ history, error, chosenIds }} />
    </Screen>
  );
}
