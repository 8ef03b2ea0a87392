import { CircleCheck, Download, EyeOff } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { ProblemKind } from '../../../index';
import type { OpenDataset } from '../../state/dataset';
import { reportError } from '../../state/toasts';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { EmptyState } from '../../ui/feedback/empty-state';
import { Thumbnail } from '../../ui/media/sample-image';
import { download } from '../../utilities/download';
import { formatCount } from '../../utilities/format';
import { useLatest, useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import type { ListedProblem } from './browse.service';
import { edit } from './editing';
import { PROBLEM_KINDS } from './problem-kinds';

const FIRST_SHOWN = 4;
const MORE_SHOWN = 20;
const MOST_COPIES = 6;

function Finding({ problem: { file, message, images, box } }: { problem: ListedProblem }): ReactNode {
  const mark = box && [{ bbox: box, color: 'var(--danger)' }];
  return (
    <li className="finding">
      <div className="small">
        {!message.includes(file) && <strong>{file}</strong>}
        <p>{message}</p>
      </div>
      {images.length > 0 && (
        <ul className="tiles">
          {images.slice(0, MOST_COPIES).map((path) => (
            <li key={path} className="stack tight">
              <Thumbnail path={path} boxes={mark} />
              {images.length > 1 && (
                <span className="muted small truncate" title={path}>
                  {path.split('/').slice(-3, -1).join('/') || path}
                </span>
              )}
              <Button
                size="small"
                icon={EyeOff}
                aria-label={`Exclude ${path}`}
                onPress={() => edit({ kind: 'exclude-image', file: path })}
              >
                Exclude
              </Button>
            </li>
          ))}
        </ul>
      )}
    </li>
  );
}

function Findings({ kind, count, revision }: { kind: ProblemKind; count: number; revision: number }): ReactNode {
  const { title, advice, hasSpareCopies } = PROBLEM_KINDS[kind];
  const [wanted, setWanted] = useState(FIRST_SHOWN);
  const problems = useLatest(useQuery(() => worker.browse.listProblems(kind, wanted), [kind, wanted, revision]));
  const remedy = hasSpareCopies && (
    <Button size="small" onPress={() => worker.browse.exclusionsOfCopies(kind).then(edit, reportError)}>
      Keep one copy of each
    </Button>
  );
  return (
    <Card title={`${title} (${formatCount(count)})`} description={advice} actions={remedy}>
      <ul className="findings">
        {problems?.map((problem, index) => (
          <Finding key={index} problem={problem} />
        ))}
      </ul>
      {count > wanted && (
        <div className="row">
          <Button size="small" onPress={() => setWanted(wanted + MORE_SHOWN)}>
            Show more
          </Button>
        </div>
      )}
    </Card>
  );
}

/** What is wrong with the dataset, by kind, with the images concerned. */
export function HealthTab({ dataset: { name, problemCounts, revision } }: { dataset: OpenDataset }): ReactNode {
  const kinds = (Object.keys(PROBLEM_KINDS) as ProblemKind[]).filter((kind) => problemCounts[kind]);
  if (kinds.length === 0) {
    return (
      <Card>
        <EmptyState icon={CircleCheck} title="Nothing is wrong">
          No unreadable or missing images, bad boxes, duplicates, tiny classes or imbalance were found.
        </EmptyState>
      </Card>
    );
  }
  const save = async (): Promise<void> => download(await worker.data.reportFile(), `${name}.health.json`);
  return (
    <>
      <div className="row spread">
        <p className="muted">None of this stops training: what cannot be used is skipped.</p>
        <Button size="small" icon={Download} onPress={() => save().catch(reportError)}>
          Download report
        </Button>
      </div>
      {kinds.map((kind) => (
        <Findings key={kind} kind={kind} count={problemCounts[kind]!} revision={revision} />
      ))}
    </>
  );
}
