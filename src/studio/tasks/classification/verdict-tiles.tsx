import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { CurrentModel } from '../../state/model';
import { Button } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { QueryView } from '../../ui/feedback/query-view';
import { Thumbnail } from '../../ui/media/sample-image';
import { formatCount, formatPercent } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { InspectionView } from './inspection-view';
import type { Verdict } from '../../../index';
import { Correction } from './correction';

const PAGE = 24;

/** Images that the user asked to see. */
export interface Selection {
  title: string;
  verdicts: readonly Verdict[];
}

const namesOf = (labels: readonly number[], { classes }: CurrentModel): string =>
  labels.map((label) => classes[label]).join(', ') || 'nothing';

/** A tile's two lines. Of several labels there is room only for those that are wrong. */
function captionOf({ truth, predicted, isRight }: Verdict, model: CurrentModel): string[] {
  if (isRight) return [namesOf(predicted, model), 'as labelled'];
  const labelled = `labelled ${namesOf(truth, model)}`;
  if (!model.multiLabel) return [namesOf(predicted, model), labelled];
  const errors = Object.entries({
    added: predicted.filter((label) => !truth.includes(label)),
    missed: truth.filter((label) => !predicted.includes(label)),
  }).filter(([, labels]) => labels.length > 0);
  return [...errors.map(([verb, labels]) => `${verb} ${namesOf(labels, model)}`), labelled];
}

function Caption({ verdict, model }: { verdict: Verdict; model: CurrentModel }): ReactNode {
  const [answer, remark] = captionOf(verdict, model);
  return (
    <>
      <span className="verdict-answer" data-tone={verdict.isRight ? 'accent' : 'danger'}>
        <strong className="truncate" title={answer}>
          {answer}
        </strong>
        <span className="muted numeric">{formatPercent(verdict.confidence, 0)}</span>
      </span>
      <span className="muted truncate" title={remark}>
        {remark}
      </span>
    </>
  );
}

function VerdictDetails({
  verdict: { path, truth, predicted, isRight },
  model,
}: {
  verdict: Verdict;
  model: CurrentModel;
}): ReactNode {
  const query = useQuery((job) => worker.classifier.inspectSample(path, job), [path, model.revision]);
  return (
    <div className="verdict-details">
      <QueryView query={query} label="Predicting">
        {(inspection) => (
          <InspectionView
            key={path}
            inspection={inspection}
            model={model}
            truth={truth.map((label) => model.classes[label])}
          >
            <p>
              Labelled <strong>{namesOf(truth, model)}</strong>
            </p>
            {!isRight && (
              <Correction
                file={path}
                labels={predicted.map((label) => model.classes[label])}
                trainedWith={model.config.data.edits?.edits}
              />
            )}
          </InspectionView>
        )}
      </QueryView>
    </div>
  );
}

/** Images with what the model said of them, a page at a time. Each opens a closer look. */
export function VerdictTiles({ verdicts, model }: { verdicts: readonly Verdict[]; model: CurrentModel }): ReactNode {
  const [count, setCount] = useState(PAGE);
  const [opened, setOpened] = useState<number>();
  const step = (change: number): void => setOpened((opened! + change + verdicts.length) % verdicts.length);
  const steps = verdicts.length > 1 && (
    <>
      <Button icon={ChevronLeft} onPress={() => step(-1)}>
        Previous
      </Button>
      <Button icon={ChevronRight} onPress={() => step(1)}>
        Next
      </Button>
    </>
  );
  if (verdicts.length === 0) return null;
  return (
    <>
      <ul className="tiles verdict-tiles small">
        {verdicts.slice(0, count).map((verdict, index) => (
          <li key={verdict.path}>
            <button type="button" onClick={() => setOpened(index)}>
              <Thumbnail path={verdict.path} />
              <Caption verdict={verdict} model={model} />
            </button>
          </li>
        ))}
      </ul>
      {count < verdicts.length && (
        <div className="row">
          <Button size="small" onPress={() => setCount(count + 2 * PAGE)}>
            Show more
          </Button>
          <span className="muted small">
            {formatCount(count)} of {formatCount(verdicts.length)}
          </span>
        </div>
      )}
      {opened !== undefined && (
        <Dialog wide title={verdicts[opened].path} actions={steps} onClose={() => setOpened(undefined)}>
          <VerdictDetails verdict={verdicts[opened]} model={model} />
        </Dialog>
      )}
    </>
  );
}
