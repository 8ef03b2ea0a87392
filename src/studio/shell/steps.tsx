import { Check } from 'lucide-react';
import type { CSSProperties, ReactNode } from 'react';
import { useDataset } from '../state/dataset';
import { useModel } from '../state/model';
import { screenLink, useNavigation, type ScreenName } from '../state/navigation';
import { fractionDone, isActive } from '../state/run-view';
import { useTraining } from '../state/training';

interface Step {
  screen: ScreenName;
  title: string;
  done?: boolean;
  /** From 0 to 100 while the step is at work. */
  percent?: number;
}

const STEP_OF: Partial<Record<ScreenName, ScreenName>> = { label: 'data', webcam: 'data', try: 'evaluate' };

/** The way through the studio, drawn as a line with five stations. */
export function Steps(): ReactNode {
  const current = useNavigation(({ screen }) => STEP_OF[screen] ?? screen);
  const { isEvaluated, isExported } = useModel((state) => state.model) ?? {};
  const classes = useDataset((state) => state.summary?.classes);
  const modelClasses = useModel((state) => state.model?.classes);
  // A model of other classes is no progress on the open dataset.
  const hasModel = modelClasses !== undefined && String(modelClasses) === String(classes ?? modelClasses);
  const percent = useTraining((state) => (isActive(state) ? Math.floor(100 * fractionDone(state)) : undefined));
  const training = percent !== undefined;
  const steps: Step[] = [
    { screen: 'data', title: 'Data', done: classes !== undefined },
    { screen: 'model', title: 'Model', done: hasModel || training },
    { screen: 'train', title: 'Train', done: hasModel && !training, percent },
    { screen: 'evaluate', title: 'Evaluate', done: hasModel && isEvaluated },
    { screen: 'export', title: 'Export', done: hasModel && isExported },
  ];
  return (
    <nav className="steps" aria-label="Steps">
      <ol>
        {steps.map((step) => (
          <li key={step.screen} data-done={step.done || undefined}>
            <a href={screenLink(step.screen)} aria-current={step.screen === current ? 'step' : undefined}>
              <span
                className="station"
                data-working={step.percent !== undefined || undefined}
                style={{ '--percent': `${step.percent ?? 0}%` } as CSSProperties}
              >
                {step.done && <Check size={11} strokeWidth={3.5} aria-hidden />}
              </span>
              {step.title}
            </a>
          </li>
        ))}
      </ol>
    </nav>
  );
}
