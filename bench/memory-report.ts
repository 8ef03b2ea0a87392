import { CASES } from './cases';
import { figure, megabytes, type ReportTable, tableToMarkdown } from './report-tables';
import { inWorker } from './run-benchmark';

const [SMALL, LARGE, WANTED] = [2, 4, 32];

async function resnet50Table(): Promise<ReportTable> {
  const rows = [];
  for (const precision of ['32', '16-mixed'] as const) {
    const peakAt = (batch: number): Promise<number> =>
      inWorker((measure) => measure.stepMemory({ ...CASES[0], backbone: 'resnet50', size: 224, batch }, precision));
    const [small, large] = [await peakAt(SMALL), await peakAt(LARGE)];
    const perImage = (large - small) / (LARGE - SMALL);
    rows.push([precision, ...[small, large, perImage, large + perImage * (WANTED - LARGE)].map(megabytes)]);
  }
  const header = ['Precision', `Batch ${SMALL}`, `Batch ${LARGE}`, 'An image', `Batch ${WANTED}, extrapolated`];
  return { title: 'resnet50 at 224 px with AdamW, in MB', header, rows };
}

async function growthTable(): Promise<ReportTable> {
  const epochs = await inWorker((measure) => measure.memoryByEpoch());
  return {
    title: 'A run, after each epoch',
    header: ['Step', 'Bytes', 'Buffers created so far', 'Tensors'],
    rows: epochs.map(({ step, bytes, buffersCreated, tensors }) =>
      [step, bytes, buffersCreated, tensors].map((value) => figure(value)),
    ),
  };
}

export async function memoryReport(): Promise<string> {
  return [await resnet50Table(), await growthTable()].map(tableToMarkdown).join('\n\n');
}
