import { create } from 'zustand';

const SCREENS = ['data', 'label', 'webcam', 'model', 'train', 'evaluate', 'try', 'export', 'runs', 'queue'] as const;

export type ScreenName = (typeof SCREENS)[number];

/** The address of a screen. It is a fragment, so the build needs nothing from its server. */
export function screenLink(screen: ScreenName): string {
  return `#/${screen}`;
}

function addressedScreen(): ScreenName {
  return SCREENS.find((screen) => screenLink(screen) === location.hash) ?? 'data';
}

export const useNavigation = create<{ screen: ScreenName }>(() => ({ screen: addressedScreen() }));

export function goTo(screen: ScreenName): void {
  // Setting `location.hash` would lay out the page, to look for that fragment.
  if (location.hash !== screenLink(screen)) history.pushState(null, '', screenLink(screen));
  useNavigation.setState({ screen });
}

addEventListener('hashchange', () => useNavigation.setState({ screen: addressedScreen() }));
