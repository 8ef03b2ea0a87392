import type { Page } from '@playwright/test';
import { button, expect } from './studio';

export const tileOf = (page: Page, path: string) => page.locator(`.label-tile[data-path="${path}"]`);

export async function addClass(page: Page, name: string) {
  await page.getByRole('textbox', { name: 'New class' }).fill(name);
  await page.keyboard.press('Enter');
  await page.getByRole('textbox', { name: 'New class' }).blur();
}

/** The tiles that are drawn, with the label or suggestion that each shows. */
export function tilesInView(page: Page) {
  return page.locator('.label-tile').evaluateAll((tiles: HTMLElement[]) =>
    tiles.map(({ dataset: { path, state } }, index) => ({
      path: path!,
      state,
      label: tiles[index].querySelector('.truncate')?.textContent,
    })),
  );
}

/** Waits until the next batch of the Review view is drawn, and tells whether there is one. */
export async function nextBatch(page: Page) {
  const done = page.getByText('Every image has a label');
  await expect(done.or(button(page, /^Accept \d+ suggestions?$/))).toBeVisible();
  return !(await done.isVisible());
}

/** Ends a tab as a crash does: nothing of it runs first. */
export async function killTab(page: Page) {
  const crashed = page.waitForEvent('crash');
  (await page.context().newCDPSession(page)).send('Page.crash').catch(() => undefined);
  await crashed;
  await page.close();
}

/** Changes are stored within a second. */
export const waitForSaving = (page: Page) => page.waitForTimeout(1000);

export async function continueProject(page: Page, name: string) {
  await page
    .getByRole('button', { name: new RegExp(`^Continue ${name}`) })
    .first()
    .click();
}
