import { create } from 'zustand';
import { persist } from 'zustand/middleware';
import { DEFAULT_HUB_ENDPOINT } from '../../common/default-hub';
import type { HubSettings } from '../../index';

export type Theme = 'system' | 'light' | 'dark';

interface Settings {
  theme: Theme;
  /** Empty means the default hub. */
  endpoint: string;
  /** Never stored. */
  token: string;
  /** Whether a run may be waiting to resume. Without one, a visit need not load the library to look. */
  hasUnfinishedRun: boolean;
  /** When the user last declined to resume. Runs saved before that are not offered again. */
  declinedAt: number;
}

const STORAGE_KEY = 'tabtrain.settings';

export const useSettings = create<Settings>()(
  persist((): Settings => ({ theme: 'system', endpoint: '', token: '', hasUnfinishedRun: false, declinedAt: 0 }), {
    name: STORAGE_KEY,
    version: 1,
    partialize: ({ token: _token, ...stored }) => stored,
  }),
);

/** The hub when the user has chosen none. Whoever serves the page can name another in a meta tag. */
export const defaultEndpoint =
  document.querySelector<HTMLMetaElement>('meta[name="tabtrain-hub"]')?.content || DEFAULT_HUB_ENDPOINT;

export function hubSettingsOf({ endpoint, token }: Pick<Settings, 'endpoint' | 'token'>): HubSettings {
  return { endpoint: endpoint.trim() || defaultEndpoint, token };
}

function applyTheme({ theme }: Settings): void {
  document.documentElement.dataset.theme = theme;
}

applyTheme(useSettings.getState());
useSettings.subscribe(applyTheme);
// Another tab's change would otherwise be overwritten by this tab's next one.
addEventListener('storage', ({ key }) => key === STORAGE_KEY && useSettings.persist.rehydrate());
