import { TabtrainError } from '../../common/errors';
import { hubSettings } from './settings';

export type RepoType = 'model' | 'dataset';

/** One file on the hub. */
export interface HubAddress {
  repo: string;
  file: string;
  url: string;
  /** Where a person reads about the repository and accepts its terms. */
  page: string;
}

/** `id` is `owner/name`, with an optional `hf-hub:` before it and `@revision` after it. */
export function hubAddress(id: string, file: string, repoType: RepoType = 'model'): HubAddress {
  const match = /^(?:hf[-_]hub:)?((?:\w[\w.-]*\/)?\w[\w.-]*)(?:@(\w\S*))?$/.exec(id.trim());
  if (!match) {
    throw new TabtrainError('hub-bad-id', `Expected a hub repository such as hf-hub:owner/name, received "${id}".`);
  }
  const [, repo, revision = 'main'] = match;
  const page = `${hubSettings().endpoint}/${repoType === 'dataset' ? 'datasets/' : ''}${repo}`;
  const path = [revision, ...file.split('/')].map(encodeURIComponent).join('/');
  return { repo, file, page, url: `${page}/resolve/${path}` };
}
