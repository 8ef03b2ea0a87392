import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { writeLog } from './write-log';

it('appends to the same file, and starts over if someone else has changed it', async () => {
  const file = temporaryFolder()('logs/events');
  await writeLog(file, new Blob(['one']), { kept: 0 });
  const { ino } = statSync(file);
  await writeLog(file, new Blob(['one two']), { kept: 3 });
  expect([readFileSync(file, 'utf8'), statSync(file).ino]).toEqual(['one two', ino]);
  writeFileSync(file, 'cut');
  await writeLog(file, new Blob(['one two three']), { kept: 7 });
  expect(readFileSync(file, 'utf8')).toBe('one two three');
});
