import { expect, it, onTestFinished } from 'vitest';
import { cdp } from 'vitest/browser';
import record from '../fixtures/version-1/run.json';
import { BrowserRunStore } from './browser-run-store';

it('keeps the previous save whole when the browser itself refuses a write', async () => {
  const { origin } = location;
  const { usage } = await navigator.storage.estimate();
  await cdp().send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage + 2 ** 20 });
  onTestFinished(() => cdp().send('Storage.overrideQuotaForOrigin', { origin }));
  const store = new BrowserRunStore({ name: `quota-${Date.now()}` });
  await store.write(record, { last: new Blob(['first']) });

  const files = { last: new Blob(['second']), optimizer: new Blob([new Uint8Array(2 ** 23)]) };
  await expect(store.write({ ...record, status: 'finished' }, files)).rejects.toMatchObject({ code: 'storage-full' });
  expect(await store.list()).toMatchObject([{ status: 'stopped', files: ['last'], bytes: 5 }]);
  expect(await (await store.readFile(record.id, 'last')).text()).toBe('first');
});
