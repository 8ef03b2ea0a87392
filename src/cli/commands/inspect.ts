import path from 'node:path';
import { snakeCase } from '../../common/spelling';
import type { DatasetOptions, DatasetReading, DatasetReport, ReadingControl } from '../../index';
import { Session } from '../browser/session';
import { locateDataset } from '../files/locate-dataset';
import { mapPaths } from '../path-options';
import { printable } from '../terminal/reporter';

interface InspectOptions {
  json?: boolean;
  overrides: Record<string, string>;
}

function describeReading({ labels, boxes, splits, unused, controls }: DatasetReading): string[] {
  const flagsOf = ({ options }: ReadingControl['choices'][number]): string =>
    Object.entries(options)
      .map(([name, value]) => `--data.${snakeCase(name)} ${quoted(value)}`)
      .join(' ');
  const changes = controls.flatMap(({ title, choices }) =>
    choices
      .filter((choice) => !choice.isCurrent && flagsOf(choice))
      .map((it) => `  ${flagsOf(it)}  (${title}: ${it.label})`),
  );
  return [
    `Labels from: ${labels}`,
    ...(boxes ? [`Boxes from: ${boxes}`] : []),
    `Splits from: ${splits}`,
    ...(unused.length > 0 ? ['Not used:', ...unused.map(({ what, why }) => `  ${what}: ${why}`)] : []),
    ...(changes.length > 0 ? ['To read it otherwise:', ...changes] : []),
  ];
}

/** A flag's value is YAML, inside whatever quotes a POSIX shell needs. */
function quoted(value: unknown): string {
  const isPlain = typeof value !== 'string' || (/^[a-z_][\w./-]*$/i.test(value) && !/^(true|false|null)$/i.test(value));
  return isPlain ? String(value) : `'${JSON.stringify(value).replaceAll("'", `'\\''`)}'`;
}

function describe({ task, classes, splits, reading, problems }: DatasetReport): string[] {
  return [
    `Task: ${task}`,
    `Classes (${classes.length}): ${classes.join(', ')}`,
    ...Object.entries(splits).map(
      ([name, { images, boxes }]) => `${name}: ${images} images${boxes === undefined ? '' : `, ${boxes} boxes`}`,
    ),
    ...(reading ? describeReading(reading) : []),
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
