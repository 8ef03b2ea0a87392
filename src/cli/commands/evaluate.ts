import { counted } from '../../common/counted';
import type { PartName } from '../../index';
import { Session, type DeviceFlags } from '../browser/session';
import { locateModel, type ModelFlags } from '../files/locate-model';
import { datasetOfModel, fingerprintOfRun, type DataFlags } from '../files/model-dataset';
import type { EvaluationReport } from '../page/evaluate-job';
import type { ModelAndData } from '../page/protocol';
import { outputOf } from '../tasks/table';
import { inColumns } from '../terminal/columns';
import { printable } from '../terminal/reporter';

interface EvaluateFlags extends ModelFlags, DataFlags, DeviceFlags {
  json?: boolean;
}

async function withModelAndData<Result>(
  flags: EvaluateFlags,
  work: (session: Session, shared: ModelAndData) => Promise<Result>,
): Promise<Result> {
  const model = locateModel(flags);
  const dataset = await datasetOfModel(flags.model, flags);
  const fingerprint = fingerprintOfRun(flags.model);
  return Session.run({ accelerator: 'auto', kernels: flags.kernels }, (session) =>
    work(session, { model: session.shareModel(model), dataset: session.shareDataset(dataset), fingerprint }),
  );
}

function reportJson({ evaluation, classes, parts, warnings, overlap }: EvaluationReport): object {
  const { task, part, images, meaning } = evaluation;
  const figures = outputOf(evaluation).evaluationJson(evaluation, classes);
  return {
    task,
    split: part,
    images,
    meaning,
    warnings: [...warnings, ...evaluation.warnings],
    ...figures,
    splits: parts,
    overlap,
  };
}

function reportLines({ evaluation, classes, parts }: EvaluationReport): string[] {
  const { title, note } = parts.find(({ name }) => name === evaluation.part)!;
  const words = [`${title}: ${counted(evaluation.images, 'image')}. ${note}`, ...evaluation.meaning];
  const sections = outputOf(evaluation).evaluationSections(evaluation, classes);
  const others = parts.filter(({ name }) => name !== evaluation.part);
  const flags = others.map(({ name, count }) => `--split ${name} (${counted(count, 'image')})`);
  return [
    ...[...words, ...evaluation.warnings.map((warning) => `Warning: ${warning}`)].map(printable),
    ...sections.flatMap((section) => (section.rows.length > 1 ? ['', section.title, ...inColumns(section.rows)] : [])),
    ...(others.length > 0 ? ['', `Also in this data: ${flags.join(', ')}.`] : []),
  ];
}

export async function evaluate(flags: EvaluateFlags & { split?: PartName }): Promise<void> {
  const report = await withModelAndData(flags, (session, shared) =>
    session.call('evaluate', { ...shared, split: flags.split }),
  );
  console.log(flags.json ? JSON.stringify(reportJson(report), null, 2) : reportLines(report).join('\n'));
}

/** `validate` and `test`: the model's own metrics, and nothing else. */
export async function measure(stage: 'validate' | 'test', flags: EvaluateFlags): Promise<void> {
  const isNamed = flags.data !== undefined;
  const metrics = await withModelAndData(flags, (session, shared) =>
    session.call('measure', { ...shared, stage, isNamed }),
  );
  const lines = Object.entries(metrics).map(([name, value]) => `${printable(name)}\t${value?.toFixed(4)}`);
  console.log(flags.json ? JSON.stringify(metrics, null, 2) : lines.join('\n'));
}
