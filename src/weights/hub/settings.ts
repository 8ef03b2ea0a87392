import { DEFAULT_HUB_ENDPOINT } from '../../common/default-hub';
import { TabtrainError } from '../../common/errors';

export interface HubSettings {
  /** The hub or a mirror of it. Empty or absent means the Hugging Face hub. */
  endpoint?: string;
  /** An access token, for gated and private repositories. It is kept in memory only. */
  token?: string;
}

let current: { endpoint: string; token?: string } = { endpoint: DEFAULT_HUB_ENDPOINT };

function normalizeEndpoint(text: string): string {
  // A path such as /hub means a mirror beside the page.
  const base = /^\.{0,2}\//.test(text) ? globalThis.location?.href : undefined;
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new TabtrainError('hub-setting', `The hub endpoint must start with https:// or http://, received "${text}".`);
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}

/** Sets where pretrained weights and built-in datasets come from, replacing any earlier settings. */
export function configureHub({ endpoint, token }: HubSettings = {}): void {
  if (/[^\x21-\x7e]/.test(token?.trim() ?? '')) {
    throw new TabtrainError('hub-setting', 'The hub token holds spaces or special characters. Copy it again.');
  }
  current = {
    endpoint: normalizeEndpoint(endpoint?.trim() || DEFAULT_HUB_ENDPOINT),
    token: token?.trim() || undefined,
  };
}

export function hubSettings(): Readonly<typeof current> {
  return current;
}
