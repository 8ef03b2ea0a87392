import { lazy, memo, Suspense, useDeferredValue, useEffect, useRef, type ComponentType, type ReactNode } from 'react';
import { HomeScreen } from '../screens/home/home-screen';
import { useDataset } from '../state/dataset';
import { screenLink, useNavigation, type ScreenName } from '../state/navigation';
import { Loading } from '../ui/feedback/progress-bar';
import { Banners } from './banners';
import { ErrorBoundary } from './error-boundary';

const SCREENS: Record<ScreenName, ComponentType> = {
  data: lazy(() => import('../screens/data/data-screen')),
  label: lazy(() => import('../screens/label/label-screen')),
  webcam: lazy(() => import('../screens/webcam/webcam-screen')),
  model: lazy(() => import('../screens/model/model-screen')),
  train: lazy(() => import('../screens/train/train-screen')),
  evaluate: lazy(() => import('../screens/evaluate/evaluate-screen')),
  try: lazy(() => import('../screens/try/try-screen')),
  export: lazy(() => import('../screens/export/export-screen')),
  runs: lazy(() => import('../screens/runs/runs-screen')),
  queue: lazy(() => import('../screens/queue/queue-screen')),
};

/** Screens that share one place in the header, with their titles. */
const GROUPS: { label: string; views: Partial<Record<ScreenName, string>> }[] = [
  { label: 'Data', views: { data: 'Overview', label: 'Label', webcam: 'Webcam' } },
  { label: 'Evaluate', views: { evaluate: 'Results', try: 'Try it' } },
  { label: 'Runs', views: { runs: 'History', queue: 'Queue' } },
];

function Views({ screen }: { screen: ScreenName }): ReactNode {
  const group = GROUPS.find(({ views }) => screen in views);
  if (!group) return null;
  return (
    <nav className="tab-list" aria-label={group.label}>
      {(Object.keys(group.views) as ScreenName[]).map((view) => (
        <a key={view} className="tab" href={screenLink(view)} aria-current={view === screen ? 'page' : undefined}>
          {group.views[view]}
        </a>
      ))}
    </nav>
  );
}

const ScreenContent = memo(function ScreenContent({ screen }: { screen: ScreenName }): ReactNode {
  const isHome = useDataset((state) => screen === 'data' && !state.summary);
  const Content = isHome ? HomeScreen : SCREENS[screen];
  return (
    <>
      <Banners />
      {!isHome && <Views screen={screen} />}
      <ErrorBoundary key={screen}>
        <Suspense fallback={<Loading />}>
          <Content />
        </Suspense>
      </ErrorBoundary>
    </>
  );
});

/** The screen that the address names. */
export function CurrentScreen(): ReactNode {
  const wanted = useNavigation((state) => state.screen);
  // Deferred, so that React builds the next screen in slices.
  const screen = useDeferredValue(wanted);
  const main = useRef<HTMLElement>(null);
  const entered = useRef(screen);

  // As on a new page, the keyboard and a screen reader start from the top of the content.
  useEffect(() => {
    if (entered.current === screen) return;
    entered.current = screen;
    main.current!.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [screen]);

  return (
    <main ref={main} className="page stack" tabIndex={-1} aria-busy={screen !== wanted}>
      <ScreenContent screen={screen} />
    </main>
  );
}
