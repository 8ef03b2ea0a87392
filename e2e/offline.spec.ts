import { writeClassFolders } from './helpers/datasets';
import { serve } from './helpers/servers';
import { button, expect, heading, openDataset, startEndlessRun, test } from './helpers/studio';

test.use({ serviceWorkers: 'allow' });

test('after one visit it trains offline, and an update waits for the run @long', async ({ page, context, baseURL }) => {
  // In front of the build, so that the test can take the site away and publish a new version.
  const site = { online: true, version: 1 };
  const front = await serve(async (request, response) => {
    if (!site.online) return request.socket.destroy();
    const answer = await fetch(new URL(request.url!, baseURL));
    const body = Buffer.from(await answer.arrayBuffer());
    response.writeHead(answer.status, {
      'Content-Type': answer.headers.get('Content-Type') ?? '',
      'Cache-Control': 'no-store',
    });
    response.end(request.url!.endsWith('/sw.js') ? `${body}\n// ${site.version}` : body);
  });
  const address = front.url + new URL(baseURL!).pathname;
  await page.goto(`${address}?first`);
  await page.evaluate(() => localStorage.setItem('tabtrain.settings', '{"version":1,"state":{"endpoint":"/no-hub"}}'));
  await expect.poll(() => page.evaluate(() => navigator.serviceWorker.controller?.state)).toBe('activated');
  const { errors, data } = await (await context.newCDPSession(page)).send('Page.getAppManifest');
  expect(errors).toEqual([]);
  expect(JSON.parse(data!)).toMatchObject({ name: 'Tabtrain', display: 'standalone', start_url: './' });

  site.online = false;
  await page.goto(address);
  await openDataset(page, writeClassFolders({ perClass: { train: 8, val: 2 } }));
  await startEndlessRun(page, { trainer: { accelerator: 'webgpu' } });

  Object.assign(site, { online: true, version: 2 });
  const other = await context.newPage();
  await other.goto(address);
  await other.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await button(other, 'Reload and update').click();
  await expect(other.getByRole('alert')).toContainText('training in another tab');
  await expect(heading(page, 'Training')).toBeVisible();
  await expect(button(page, 'Reload and update')).toBeHidden();

  await button(page, 'Stop and keep the best').click();
  await Promise.all([page.waitForEvent('load'), button(page, 'Reload and update').click()]);
  await expect(heading(page, 'Train')).toBeVisible();
  expect(await page.evaluate(async () => (await navigator.serviceWorker.ready).waiting)).toBeNull();
  front.close();
});
