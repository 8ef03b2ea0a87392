import { Download } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { counted } from '../../../common/counted';
import type { SourceItem } from '../../../common/data-source';
import type { CurrentModel } from '../../state/model';
import { reportError } from '../../state/toasts';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { ErrorNotice, Notice } from '../../ui/feedback/notice';
import { Pager } from '../../ui/pager';
import { Loading, ProgressBar } from '../../ui/feedback/progress-bar';
import { QueryView } from '../../ui/feedback/query-view';
import { AnnotatedImage } from '../../ui/media/image';
import { Table } from '../../ui/table';
import { download } from '../../utilities/download';
import { formatCount, formatPercent } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { viewOf } from '../../tasks/views';
import { useScoreThreshold } from '../../state/score-threshold';
import type { ResultRow } from './try.service';
import { useFileResults } from './use-file-results';
import './try.css';

const PAGE = 50;

function ChosenResult({ index, model }: { index: number; model: CurrentModel }): ReactNode {
  const query = useQuery((job) => worker.try.inspectResult(index, job), index);
  const { InspectionView } = viewOf(model.task);
  return (
    <QueryView query={query}>
      {(inspection) => <InspectionView key={index} inspection={inspection} model={model} />}
    </QueryView>
  );
}

function ResultThumbnail({ index }: { index: number }): ReactNode {
  const { value } = useQuery((job) => worker.try.thumbnailOfResult(index, job), index);
  return (
    <span className="thumbnail" data-fit="cover">
      {value && <AnnotatedImage image={value} alt="" />}
    </span>
  );
}

function ResultList({
  rows,
  model,
  chosen,
  onChoose,
}: {
  rows: ResultRow[];
  model: CurrentModel;
  chosen: number;
  onChoose: (index: number) => void;
}): ReactNode {
  const [start, setStart] = useState(0);
  const { threshold } = useScoreThreshold();
  const { resultRow } = viewOf(model.task);
  const shown = rows
    .slice(start, start + PAGE)
    .map((row) => ({ ...row, ...(row.brief && resultRow(row.brief, threshold)) }));
  const hasScores = shown.some(({ score }) => score !== undefined);
  return (
    <>
      <Table label="Results" maxHeight={400}>
        <thead>
          <tr>
            <th>File</th>
            <th>Prediction</th>
            {hasScores && <th className="numeric">Score</th>}
          </tr>
        </thead>
        <tbody>
          {shown.map((row, offset) => (
            <tr key={row.path}>
              <th scope="row" className="result-file">
                <button
                  type="button"
                  className="text-button"
                  aria-current={start + offset === chosen}
                  onClick={() => onChoose(start + offset)}
                >
                  <ResultThumbnail index={start + offset} />
                  <span>{row.path}</span>
                </button>
              </th>
              <td className={row.error && 'muted'}>{row.text ?? 'Cannot be read'}</td>
              {hasScores && <td className="numeric">{formatPercent(row.score)}</td>}
            </tr>
          ))}
        </tbody>
      </Table>
      {rows.length > PAGE && <Pager start={start} size={PAGE} total={rows.length} onChange={setStart} />}
    </>
  );
}

interface FileResultsProps {
  items: readonly SourceItem[];
  /** Names these items and the model. */
  id: string;
  model: CurrentModel;
}

/** One image close up and, when there are several, the list of all their results. */
export function FileResults({ items, id, model }: FileResultsProps): ReactNode {
  const { rows, total, error, isStopped, stop, resume } = useFileResults(items, id);
  const [chosen, setChosen] = useState(0);
  const { threshold } = useScoreThreshold();
  const row = rows.at(chosen);
  const unread = rows.filter((result) => result.error).length;
  const save = (): void =>
    void worker.try.csvOfResults(threshold).then((csv) => download(csv, `${model.name}-predictions.csv`), reportError);
  const isUnfinished = total !== undefined && rows.length < total;
  const actions = (
    <>
      {isUnfinished && <Button onPress={isStopped ? resume : stop}>{isStopped ? 'Continue' : 'Stop'}</Button>}
      <Button icon={Download} isDisabled={rows.length === 0} onPress={save}>
        Download CSV
      </Button>
    </>
  );
  return (
    <>
      {error !== undefined && <ErrorNotice error={error} onRetry={resume} />}
      {!row && !isStopped && <Loading label={total ? 'Predicting' : 'Looking for images'} />}
      {row && (
        <Card title={row.path}>
          <div className={total === 1 ? undefined : 'chosen-result'}>
            {row.error ? <Notice tone="warning">{row.error}</Notice> : <ChosenResult index={chosen} model={model} />}
          </div>
        </Card>
      )}
      {total !== undefined && total > 1 && (
        <Card
          title="All results"
          description={`${counted(total, 'image')}${unread > 0 ? `, of which ${formatCount(unread)} cannot be read` : ''}`}
          actions={actions}
        >
          {isUnfinished && (
            <ProgressBar progress={{ label: isStopped ? 'Stopped' : 'Predicting', done: rows.length, total }} />
          )}
          {rows.length > 0 && <ResultList rows={rows} model={model} chosen={chosen} onChoose={setChosen} />}
        </Card>
      )}
    </>
  );
}
