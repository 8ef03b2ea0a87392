import { inject } from 'vitest';

/** Use as `describe.skipIf(!hasTestData)`. */
export const hasTestData: boolean = inject('hasTestData');

/** For Node tests: where a file or folder of the test data lies. */
export const testDataPath = (path) => `${inject('testDataRoot')}/${path}`;

/** For browser tests: its address. `testDataUrl('hub')` is a hub endpoint. */
export const testDataUrl = (path) =>
  `${location.origin}/test-data/${path.split('/').map(encodeURIComponent).join('/')}`;

export async function fetchTestData(path) {
  const response = await fetch(testDataUrl(path));
  if (!response.ok) throw new Error(`The test data has no ${path}.`);
  return response;
}

/** For browser tests: every file below a folder, as `{ path, size }` relative to it. */
export const listTestData = async (folder) => (await fetchTestData(folder)).json();
