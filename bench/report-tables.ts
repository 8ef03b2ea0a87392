import type { CaseResult, Report } from './run-benchmark';

export interface ReportTable {
  title: string;
  header: string[];
  rows: string[][];
}

export const figure = (value: number | null | undefined, digits = 0): string =>
  value == null ? '-' : value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
export const megabytes = (bytes: number | undefined): string => figure(bytes && bytes / 1e6);

function speedTable(results: CaseResult[]): ReportTable {
  const versus = (theirs: number | null, ours: number): string =>
    theirs === null ? '-' : `${figure(theirs)} (${figure(theirs / ours, 1)}x)`;
  return {
    title: 'One training step, in milliseconds',
    header: ['Model', 'Batch', 'Size', 'Tabtrain', 'Stock TF.js', 'jax-js', 'JavaScript', 'Recording', 'First step'],
    rows: results.flatMap(({ row, recordingMs }) => {
      const cells = (name: string, ours: number, details: string[]): string[] => [
        name,
        figure(row.batch),
        figure(row.size),
        figure(ours, ours < 100 ? 1 : 0),
        versus(row.tfjsMs, ours),
        versus(row.jaxMs, ours),
        ...details,
      ];
      const own = cells(row.model, row.tabtrainMs, [
        figure(row.hostMs, 1),
        figure(recordingMs, 1),
        figure(row.firstStepMs),
      ]);
      if (row.hardwareKernelsMs === null) return [own];
      return [own, cells(`${row.model}, hardware kernels`, row.hardwareKernelsMs, ['-', '-', '-'])];
    }),
  };
}

function lossTable(results: CaseResult[]): ReportTable {
  const contenders = [...new Set(results.flatMap(({ losses }) => Object.keys(losses)))];
  return {
    title: 'Loss before and after one update, from the same weights and images',
    header: ['Model', ...contenders],
    rows: results.map(({ row, losses }) => [
      row.model,
      ...contenders.map((name) => losses[name]?.map((loss) => figure(loss, 4)).join(', ') ?? '-'),
    ]),
  };
}

function defaultRunTable({ defaultRuns }: Report): ReportTable {
  return {
    title: 'A run with default settings: efficientnet_b0, batch 32, 224 px',
    header: ['Precision', 'Images a second, with loading, validation and saving'],
    rows: defaultRuns.map(({ precision, imagesPerSecond }) => [precision, figure(imagesPerSecond)]),
  };
}

function countTable(results: CaseResult[]): ReportTable {
  return {
    title: 'Counted at the WebGPU API, with stock TF.js in brackets',
    header: ['Model', 'Dispatches', 'Submits', 'Peak MB', 'Creations and read-backs'],
    rows: results.map(({ row, stock, stalls }) => [
      row.model,
      `${figure(row.dispatches)} (${figure(stock?.dispatches)})`,
      `${figure(row.submits)} (${figure(stock?.submits)})`,
      `${megabytes(row.peakBytes)} (${megabytes(stock?.peakBytes)})`,
      figure(stalls),
    ]),
  };
}

function kernelTable({ row, kernels }: CaseResult, peakGflops: number): ReportTable {
  return {
    title: `Kernels of ${row.model}`,
    header: ['Kernel', 'Launches', 'ms', 'GFLOP/s', `Of the peak (${figure(peakGflops)})`, 'GB/s'],
    rows: kernels.map(({ name, launches, milliseconds, gflops, gigabytesPerSecond }) => [
      name,
      figure(launches),
      figure(milliseconds, 1),
      figure(gflops, 1),
      gflops ? `${figure((100 * gflops) / peakGflops)}%` : '-',
      figure(gigabytesPerSecond, 1),
    ]),
  };
}

export function tablesOf(report: Report): { summary: ReportTable[]; kernels: ReportTable[] } {
  const { adapter, results } = report;
  const summary = [defaultRunTable(report), speedTable(results), countTable(results), lossTable(results)];
  const profiled = results.filter(({ kernels }) => kernels.length > 0);
  return {
    summary: summary.filter(({ rows }) => rows.length > 0),
    kernels: profiled.map((result) => kernelTable(result, adapter.peakGflops)),
  };
}

export function notesOf({ adapter, results, notes: general }: Report): string[] {
  return [
    ...adapter.notices.map(({ message }) => message),
    ...(adapter.selfCheck?.failures ?? []).map(({ name, reason }) => `Self-check of ${name}: ${reason}`),
    ...general,
    ...results.flatMap(({ row, notes }) => notes.map((note) => `${row.model}: ${note}`)),
  ];
}

export function describeAdapter({ adapter }: Report): string {
  if (adapter.kind !== 'webgpu') return `${adapter.description}: nothing was timed, as WebGPU is not in use.`;
  const { selfCheck, selfCheckMs, features } = adapter;
  const checked =
    selfCheck?.outcome === 'passed' ? ` ${selfCheck.summary} It took ${figure(selfCheckMs / 1000, 1)} s.` : '';
  const kind = adapter.software ? 'a software adapter, so these are not the figures of a GPU' : 'a GPU';
  return `${adapter.description}: ${kind}. Its measured peak is ${figure(adapter.peakGflops)} GFLOP/s. Optional features: ${features.join(', ') || 'none'}.${checked}`;
}

export function tableToMarkdown({ title, header, rows }: ReportTable): string {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((cells) => cells[column].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join(' | ')} |`;
  return [title, '', ...[header, widths.map((width) => '-'.repeat(width)), ...rows].map(line)].join('\n');
}

export function reportToMarkdown(report: Report): string {
  const { summary, kernels } = tablesOf(report);
  return [
    describeAdapter(report),
    report.browser,
    ...[...kernels, ...summary].map(tableToMarkdown),
    ...notesOf(report),
  ].join('\n\n');
}
