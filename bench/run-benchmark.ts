import { type Remote, wrap } from 'comlink';
import { messageOf } from '../src/common/errors';
import type { Precision } from '../src/gpu';
import type { Measurements } from './bench.worker';
import { type BenchCase, CASES, DEFAULT_WORKLOAD } from './cases';
import type { KernelRate } from './kernel-rates';
import { compareLosses } from './losses';
import type { StepTiming } from './timing';

export interface Row {
  model: string;
  batch: number;
  size: number;
  tabtrainMs: number;
  /** On a software adapter, with the kernels that a GPU gets. */
  hardwareKernelsMs: number | null;
  tfjsMs: number | null;
  jaxMs: number | null;
  dispatches: number;
  submits: number;
  peakBytes: number;
  hostMs: number;
  firstStepMs: number;
  /** Whether every contender's losses are Tabtrain's. */
  sameLoss: boolean;
}

export interface CaseResult {
  row: Row;
  /** Buffers and pipelines created, and read-backs, in a steady step. */
  stalls: number;
  recordingMs: number;
  kernels: KernelRate[];
  stock?: StepTiming;
  /** By contender. */
  losses: Record<string, number[]>;
  /** Why a contender has no figure, or one that cannot be trusted. */
  notes: string[];
}

export interface Report {
  adapter: Awaited<ReturnType<Measurements['adapter']>>;
  browser: string;
  results: CaseResult[];
  /** Whole epochs with default settings. Only a GPU runs them. */
  defaultRuns: { precision: Precision; imagesPerSecond: number }[];
  notes: string[];
}

export interface BenchOptions {
  /** Default: every row. */
  models?: string[];
  baselines?: boolean;
  /** Compare only where the rivals have a model of their own. */
  quick?: boolean;
  /** On a GPU, also time a run with default settings. Default: unless `models` are named. */
  defaultWorkload?: boolean;
  batch?: number;
  size?: number;
  precision?: Precision;
  /** Profile each variant of a kernel apart. */
  byVariant?: boolean;
  onStatus?: (status: string, report?: Report) => void;
}

export async function inWorker<T>(measure: (measurements: Remote<Measurements>) => Promise<T>): Promise<T> {
  const worker = new Worker(new URL('./bench.worker.ts', import.meta.url), { type: 'module' });
  const crashed = new Promise<never>((_, reject) => {
    worker.onerror = ({ message }) => reject(new Error(message || 'The worker did not start.'));
  });
  try {
    return await Promise.race([measure(wrap<Measurements>(worker)), crashed]);
  } finally {
    worker.terminate();
  }
}

async function runCase(
  benchCase: BenchCase,
  { baselines = true, quick, byVariant }: BenchOptions,
  { adapter }: Report,
  announce: (contender: string) => void,
): Promise<CaseResult> {
  announce('Tabtrain');
  const ours = await inWorker((measure) => measure.tabtrain(benchCase, { byVariant }));
  const notes: string[] = [];
  const losses: CaseResult['losses'] = { Tabtrain: ours.losses };
  async function other(name: string, method: 'tfjs' | 'jax' | 'hardwareKernels'): Promise<StepTiming | undefined> {
    announce(name);
    try {
      const timing = await inWorker((measure) => measure[method](benchCase));
      losses[name] = timing.losses;
      return timing;
    } catch (error) {
      return void notes.push(`${name} failed: ${messageOf(error)}`);
    }
  }
  const hasRivals = baselines && benchCase.baseline === 'layers';
  const hasStock = hasRivals || (baselines && !quick && benchCase.baseline === 'ops');
  const forced = hasRivals && adapter.software ? await other('Hardware kernels', 'hardwareKernels') : undefined;
  const stock = hasStock ? await other('Stock TF.js', 'tfjs') : undefined;
  const jax = hasRivals ? await other('jax-js', 'jax') : undefined;
  const times = [ours, forced, stock, jax].flatMap((timing) =>
    timing ? [`${timing.milliseconds.toFixed(0)} ms`] : [],
  );
  announce(times.join(' against '));
  const disagreements = compareLosses(losses, benchCase.precision);
  const { model, batch, size } = benchCase;
  const { milliseconds: tabtrainMs, dispatches, submits, peakBytes, hostMs, firstStepMs, kernels } = ours;
  const [hardwareKernelsMs, tfjsMs, jaxMs] = [forced, stock, jax].map((timing) => timing?.milliseconds ?? null);
  const counts = { dispatches, submits, peakBytes, hostMs, firstStepMs };
  return {
    row: {
      model,
      batch,
      size,
      tabtrainMs,
      hardwareKernelsMs,
      tfjsMs,
      jaxMs,
      ...counts,
      sameLoss: disagreements.length === 0,
    },
    stalls: ours.buffersCreated + ours.pipelinesCreated + ours.readBacks,
    recordingMs: ours.recordingMs,
    kernels,
    stock,
    losses,
    notes: [...notes, ...disagreements],
  };
}

function casesFor({ models = CASES.map(({ model }) => model), batch, size, precision }: BenchOptions): BenchCase[] {
  return models.map((name) => {
    const found = CASES.find(({ model }) => model === name);
    if (!found)
      throw new Error(`The benchmark has no row ${name}. It has ${CASES.map(({ model }) => model).join(', ')}.`);
    return { ...found, batch: batch ?? found.batch, size: size ?? found.size, precision };
  });
}

export async function runBenchmark(options: BenchOptions = {}): Promise<Report> {
  const { onStatus, defaultWorkload = options.models === undefined } = options;
  const cases = casesFor(options);
  onStatus?.("Running the self-check and measuring the adapter's peak");
  const adapter = await inWorker((measure) => measure.adapter());
  const report: Report = { adapter, browser: navigator.userAgent, results: [], defaultRuns: [], notes: [] };
  // The report of an adapter that failed its self-check is still worth copying.
  if (adapter.kind !== 'webgpu') return report;
  const timeCase = async (benchCase: BenchCase): Promise<void> => {
    const announce = (contender: string): void => onStatus?.(`${benchCase.model}: ${contender}`, report);
    report.results.push(await runCase(benchCase, options, report, announce));
  };
  if (defaultWorkload && adapter.software) report.notes.push('The default workload was left out: it needs a GPU.');
  for (const benchCase of defaultWorkload && !adapter.software ? DEFAULT_WORKLOAD : []) {
    const { model, precision = '32' } = benchCase;
    try {
      await timeCase(benchCase);
      onStatus?.(`${model}: a whole run`, report);
      report.defaultRuns.push({
        precision,
        imagesPerSecond: await inWorker((measure) => measure.defaultRun(precision)),
      });
    } catch (error) {
      // A small GPU may lack the memory, and can still run the rest.
      report.notes.push(`${model} failed: ${messageOf(error)}`);
    }
  }
  for (const benchCase of cases) await timeCase(benchCase);
  return report;
}
