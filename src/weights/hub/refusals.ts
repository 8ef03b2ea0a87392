import { TabtrainError } from '../../common/errors';
import type { HubAddress } from './address';

/** The seconds that a 429 asks for, from `RateLimit: "resolvers";r=0;t=42` or from `Retry-After`. */
export function secondsToWait({ headers }: Response): number | undefined {
  const seconds = /\bt=(\d+)/.exec(headers.get('RateLimit') ?? '')?.[1] ?? headers.get('Retry-After') ?? '';
  return /^\d+$/.test(seconds) ? Number(seconds) : undefined;
}

/** Says what an error status means for the user. */
export function explainRefusal(
  response: Response,
  { repo, file, page }: HubAddress,
  sentToken: boolean,
): TabtrainError {
  const { status } = response;
  const reason = response.headers.get('X-Error-Code');
  if (status === 429) {
    const seconds = secondsToWait(response);
    const when = seconds === undefined ? 'in a few minutes' : `in ${seconds} seconds`;
    return new TabtrainError('hub-rate-limited', `The hub is limiting downloads. Try ${repo} again ${when}.`);
  }
  // So as not to reveal private repositories, the hub answers 401 for one that does not exist.
  if (reason === 'RepoNotFound') {
    const advice = `Check the name; a private one needs ${sentToken ? 'a token that may read it' : 'an access token'}.`;
    return new TabtrainError('hub-not-found', `The hub has no repository at ${page}. ${advice}`);
  }
  if (status === 404) {
    const what = reason === 'RevisionNotFound' ? 'such revision' : file;
    return new TabtrainError('hub-not-found', `The hub has no ${what} in ${page}. Check the name and the endpoint.`);
  }
  if (status === 401 || status === 403) {
    const state = reason === 'GatedRepo' ? 'is gated' : 'is gated, private or misspelt';
    const advice = sentToken ? "check that the access token is valid and is that account's" : 'give an access token';
    return new TabtrainError('hub-gated', `${repo} ${state}. Accept its terms at ${page} and ${advice}.`);
  }
  return new TabtrainError('hub-server-error', `The hub answered ${status} for ${file} in ${page}. Try again later.`);
}
