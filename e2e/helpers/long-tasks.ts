import type { Page } from '@playwright/test';

/** Collects the page's tasks over 50 ms, the ones that the browser tells of. The result gives their durations so far. */
export async function watchLongTasks(page: Page) {
  const tasks = await page.evaluateHandle(() => {
    const durations: number[] = [];
    new PerformanceObserver((list) => durations.push(...list.getEntries().map(({ duration }) => duration))).observe({
      type: 'longtask',
    });
    return durations;
  });
  return () => tasks.jsonValue();
}
