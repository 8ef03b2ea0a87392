#!/usr/bin/env node
import { splitOverrides } from './overrides';
import { createProgram } from './program';
import { describeFailure } from './terminal/failure';
import { reporter } from './terminal/reporter';

// A reader that has had enough, such as `head`, is no failure, and a closed terminal must not prevent the last save.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
  });
}

try {
  const { rest, overrides } = splitOverrides(process.argv.slice(2));
  const servesByDefault = rest.length === 0 || /^--(port|no-open)/.test(rest[0]);
  await createProgram(overrides).parseAsync(servesByDefault ? ['serve', ...rest] : rest, { from: 'user' });
} catch (error) {
  reporter.line(`Error: ${describeFailure(error).message}`);
  process.exitCode ||= 1;
}
