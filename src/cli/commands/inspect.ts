import path from 'node:path';
import type { DatasetOptions, DatasetReport } from '../../index';
import { Session } from '../browser/session';
import { locateDataset } from '../files/locate-dataset';
import { mapPaths } from '../path-options';
import { printable } from '../terminal/reporter';

interface InspectOptions {
  json?: boolean;
  overrides: Record<string, string>;
}

function describe({ task, classes, splits, problems }: DatasetReport): string[] {
  return [
    `Task: ${task}`,
    `Classes (${classes.length}): ${classes.join(', ')}`,
    ...Object.entries(splits).map(
      ([name, { images, boxes }]) => `${name}: ${images} images${boxes === undefined ? '' : `, ${boxes} boxes`}`,
    ),
    `Problems: ${problems.length}`,
    ...problems.map(({ kind, file, message }) => `  [${kind}] ${message.includes(file) ? '' : `${file}: `}${message}`),
  ];
}

/** The options that `--data.label_column name` and its like give. */
async function optionsOf(overrides: Record<string, string>): Promise<DatasetOptions> {
  if (Object.keys(overrides).length === 0) return {};
  const { readConfig } = await import('../../index');
  return (await readConfig('{}', { overrides })).config.data;
}

export async function inspect(location: string, { json, overrides }: InspectOptions): Promise<void> {
  const options = mapPaths({ ...(await optionsOf(overrides)), dataDir: location }, (given) => path.resolve(given));
  const dataset = locateDataset(options);
  const report = await Session.run({}, (session) => session.call('inspect', session.shareDataset(dataset)));
  console.log(json ? JSON.stringify(report, null, 2) : describe(report).map(printable).join('\n'));
}
