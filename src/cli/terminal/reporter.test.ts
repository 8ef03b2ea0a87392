import { expect, test } from 'vitest';
import { Reporter } from './reporter';

function written(isTTY, act) {
  let text = '';
  act(new Reporter({ isTTY, columns: 60, write: (part) => (text += part) }));
  return text;
}

test('a terminal gets a bar that fits its width', () => {
  const progress = { label: 'Downloading', done: 5e6, total: 20e6, unit: 'bytes' };
  expect(written(true, (reporter) => reporter.progress(progress, 'and a detail that is too long'))).toBe(
    '\r\x1b[KDownloading █████░░░░░░░░░░░░░░░ 5.0/20.0 MB and a detail t',
  );
});

test("a log gets plain single lines, whatever a file's name holds", () => {
  const text = written(false, (reporter) => {
    reporter.notice('a\x1b[2J.jpg\n  is damaged');
    reporter.progress({ label: 'Reading', done: 1, total: 2 });
  });
  expect(text).toBe('Notice: a\ufffd[2J.jpg is damaged\n');
});
