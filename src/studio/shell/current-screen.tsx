import { lazy, Suspense, useEffect, useRef, type ComponentType, type ReactNode } from 'react';
import { HomeScreen } from '../screens/home/home-screen';
import { useDataset } from '../state/dataset';
import { screenLink, useNavigation, type ScreenName } from '../state/navigation';
import { Loading } from '../ui/progress-bar';
import { Banners } from './banners';
import { ErrorBoundary } from './error-boundary';

const SCREENS: Record<ScreenName, ComponentType> = {
  data: lazy(() => import('../screens/data/data-screen')),
  model: lazy(() => import('../screens/model/model-screen')),
  train: lazy(() => import('../screens/train/train-screen')),
  evaluate: lazy(() => import('../screens/evaluate/evaluate-screen')),
  try: lazy(() => import('../screens/try/try-screen')),
  export: lazy(() => import('../screens/export/export-screen')),
  runs: lazy(() => import('../screens/runs/runs-screen')),
};

const EVALUATE_VIEWS = [
  ['evaluate', 'Results'],
  ['try', 'Try it'],
] as const;

function EvaluateViews({ screen }: { screen: ScreenName }): ReactNode {
  return (
    <nav className="tab-list" aria-label="Evaluate">
      {EVALUATE_VIEWS.map(([view, title]) => (
        <a key={view} className="tab" href={screenLink(view)} aria-current={view === screen ? 'page' : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}

/** The screen that the address names. */
export function CurrentScreen(): ReactNode {
  const screen = useNavigation((state) => state.screen);
  const isHome = useDataset((state) => screen === 'data' && !state.summary);
  const Content = isHome ? HomeScreen : SCREENS[screen];
  const main = useRef<HTMLElement>(null);

  // As on a new page, the keyboard and a screen reader start from the top of the content.
  useEffect(
    () =>
      useNavigation.subscribe((now, before) => {
        if (now.screen === before.screen) return;
        main.current!.focus({ preventScroll: true });
        scrollTo(0, 0);
      }),
    [],
  );

  return (
    <main ref={main} className="page stack" tabIndex={-1}>
      <Banners />
      {(screen === 'evaluate' || screen === 'try') && <EvaluateViews screen={screen} />}
      <ErrorBoundary key={screen}>
        <Suspense fallback={<Loading />}>
          <Content />
        </Suspense>
      </ErrorBoundary>
    </main>
  );
}
