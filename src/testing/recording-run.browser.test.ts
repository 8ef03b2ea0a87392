// Guards the counts that docs/performance.md gives. They are the same on every GPU.
import { afterAll, expect, test } from 'vitest';
import { closeDevice } from '../gpu/device';
import { memoryStore } from './device-store';
import { recordRun } from './recording-run';

afterAll(closeDevice);

test("efficientnet_b0's default step keeps within its counts, on a second visit too", async () => {
  const store = memoryStore();
  for (let visit = 0; visit < 2; visit++) {
    const { step, readBacksAnEpoch } = await recordRun({ backbone: 'efficientnet_b0', store });
    expect(step.boundBytes).toBeGreaterThan(1e9);
    expect(step.boundBytes).toBeLessThanOrEqual(7e9);
    expect(step.dispatches).toBeLessThanOrEqual(380);
    expect(step.submits).toBeLessThanOrEqual(12);
    expect(readBacksAnEpoch).toBeLessThanOrEqual(30);
  }
});
