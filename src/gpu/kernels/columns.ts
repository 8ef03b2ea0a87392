// The template behind norms, broadcasts and bias gradients. A tensor is seen as [segments, rows, channels]. Each thread
// keeps one column of one segment, so it loads what belongs to that column once, and walks a chunk of the rows.
import type * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../../common/host-tensor';
import { architecture, chunksFor } from '../architecture';
import { type Binding, launch, type Launch } from '../launch';
import { allocate } from '../tensors';
import { unroll, vectorType, widthFor } from '../wgsl';
import { lanesFor, launchReduction, MOST_LANES } from './reduction';

export interface Columns {
  segments: number;
  rows: number;
  channels: number;
}

export interface ColumnKernel {
  name: string;
  variant?: string;
  /** Functions that the snippets call. `V` is the vector type. */
  helpers?: string;
  /** Runs once a thread, and sees `segment` and `column`. */
  setup?: string;
  /** Runs once a row, and also sees `row` and the element's `index`. It may add to `sum0`, `sum1` and so on. */
  each: string;
}

type Operands = Partial<Pick<Launch, 'reads' | 'writes' | 'integers' | 'floats'>>;

/** With fewer workgroups and more rows than these, one dispatch of `totalColumns` would leave most of a device idle. */
const WORTH_CHUNKS = { workgroups: 64, rows: 1024 };

/** All rows of the last axis as one segment. */
export function columnsOf({ shape }: tf.TensorInfo): Columns {
  const channels = shape.at(-1)!;
  return { segments: 1, rows: sizeOf(shape) / channels, channels };
}

/** One segment a sample. */
export function columnsBySample(x: tf.TensorInfo): Columns {
  const { rows, channels } = columnsOf(x);
  return { segments: x.shape[0], rows: rows / x.shape[0], channels };
}

function walk(kernel: ColumnKernel, layout: Columns, operands: Operands, sums: number): tf.Tensor | undefined {
  const { segments, rows, channels } = layout;
  const width = widthFor(channels);
  const columns = channels / width;
  const chunks = chunksFor(rows, segments * columns, sums > 0 ? 16 : 4);
  const span = Math.ceil(rows / chunks);
  const partials = sums > 0 ? allocate([segments, chunks, sums, channels]) : undefined;
  // On a GPU neighbouring threads take neighbouring rows, so that their loads coalesce.
  const steps =
    architecture() === 'gpu' ? { chunkStep: 1, rowStep: chunks, span: rows } : { chunkStep: span, rowStep: 1, span };
  const code = (): string => /* wgsl */ `
    alias V = ${vectorType(width)};
    ${kernel.helpers ?? ''}
    fn run(thread: i32) {
      let column = thread % u.columns;
      let part = thread / u.columns;
      let segment = part / u.chunks;
      let firstRow = (part - segment * u.chunks) * u.chunkStep;
      let endRow = min(firstRow + u.span, u.rows);
      ${unroll(sums, (sum) => `var sum${sum} = V(0);`)}
      ${kernel.setup ?? ''}
      for (var row = firstRow; row < endRow; row += u.rowStep) {
        let index = (segment * u.rows + row) * u.columns + column;
        ${kernel.each}
      }
      ${unroll(sums, (sum) => `set_partials((part * ${sums} + ${sum}) * u.columns + column, sum${sum});`)}
    }`;
  launch(
    { name: kernel.name, variant: kernel.variant, code },
    {
      ...operands,
      writes: { ...operands.writes, partials },
      integers: { rows, columns, chunks, ...steps, ...operands.integers },
      width,
      threads: segments * chunks * columns,
    },
  );
  return partials;
}

/** Visits every element. */
export function mapColumns(kernel: ColumnKernel, layout: Columns, operands: Operands): void {
  walk(kernel, layout, operands, 0);
}

/** Visits every element and returns each thread's sums, [segments, chunks, sums, channels], for `finishColumns`. */
export function sumColumns(kernel: ColumnKernel & { sums: number }, layout: Columns, operands: Operands): tf.Tensor {
  return walk(kernel, layout, operands, kernel.sums)!;
}

/** Adds up the chunks of `partials`, then runs `each` once a column with the totals in `sum0`, `sum1` and so on. */
export function finishColumns(
  kernel: Omit<ColumnKernel, 'setup'>,
  partials: tf.Tensor,
  operands: Operands & Pick<Launch, 'width'>,
): void {
  const [segments, chunks, sums, channels] = partials.shape;
  const { width = widthFor(channels) } = operands;
  const code = (): string => /* wgsl */ `
    ${kernel.helpers ?? ''}
    fn work(item: i32, lane: i32) {
      let column = item % u.columns;
      let segment = item / u.columns;
      ${unroll(sums, (sum) => `var sum${sum} = V(0);`)}
      for (var chunk = lane; chunk < u.chunks; chunk += LANES) {
        let start = (segment * u.chunks + chunk) * ${sums} * u.columns + column;
        ${unroll(sums, (sum) => `sum${sum} += partials(start + ${sum} * u.columns);`)}
      }
      ${unroll(sums, (sum) => `sum${sum} = reduceSum(sum${sum}, lane);`)}
      if (lane == 0) { ${kernel.each} }
    }`;
  const items = (segments * channels) / width;
  launchReduction(
    { name: kernel.name, variant: `${kernel.variant ?? ''} ${sums}`, code },
    {
      ...operands,
      reads: { partials, ...operands.reads },
      writes: operands.writes ?? {},
      integers: { chunks, columns: channels / width, ...operands.integers },
      width,
      items,
      // Thousands of columns fill the device with one lane each, and their loads coalesce.
      terms: items < 2048 ? chunks : 1,
    },
  );
}

/** Writes the totals of each of the partial sums to its target, [segments, channels], unless that is undefined. */
export function storeTotals(partials: tf.Tensor, targets: (Binding | undefined)[], factor = 1): void {
  if (!targets.some(Boolean)) return;
  const each = targets.map((target, sum) => (target ? `set_totals${sum}(item, sum${sum} * u.factor);` : '')).join('\n');
  const writes = Object.fromEntries(targets.map((target, sum) => [`totals${sum}`, target]));
  finishColumns({ name: 'totals', each }, partials, { writes, floats: { factor } });
}

/** Visits every element, and writes `factor` times each column's `sum0` to `totals`, [segments, channels]. */
export function totalColumns(
  kernel: ColumnKernel,
  layout: Columns,
  operands: Operands,
  totals: Binding,
  factor = 1,
): void {
  const { segments, rows, channels } = layout;
  const width = widthFor(channels);
  const columns = channels / width;
  // A workgroup takes a band of columns, wide enough for its loads to coalesce, and all rows of one segment.
  const abreast = Math.min(rows > MOST_LANES ? 4 : 16, lanesFor(rows, MOST_LANES));
  const bands = Math.ceil(columns / abreast);
  if (segments * bands < WORTH_CHUNKS.workgroups && rows > WORTH_CHUNKS.rows)
    return storeTotals(sumColumns({ ...kernel, sums: 1 }, layout, operands), [totals], factor);
  const code = (): string => /* wgsl */ `
    ${kernel.helpers ?? ''}
    fn work(item: i32, lane: i32) {
      let segment = item / u.bands;
      let wanted = (item - segment * u.bands) * u.abreast + lane % u.abreast;
      let column = min(wanted, u.columns - 1);
      let endRow = select(0, u.rows, wanted == column);
      let rowStep = LANES / u.abreast;
      var sum0 = V(0);
      ${kernel.setup ?? ''}
      for (var row = lane / u.abreast; row < endRow; row += rowStep) {
        let index = (segment * u.rows + row) * u.columns + column;
        ${kernel.each}
      }
      sum0 = reduceAbreast(sum0, lane, u.abreast);
      if (lane < u.abreast && wanted == column) { set_totals(segment * u.columns + column, sum0 * u.factor); }
    }`;
  launchReduction(
    { name: kernel.name, variant: kernel.variant, code },
    {
      reads: operands.reads,
      writes: { ...operands.writes, totals },
      integers: { rows, columns, bands, abreast, ...operands.integers },
      floats: { factor, ...operands.floats },
      width,
      items: segments * bands,
      terms: rows,
      lanes: MOST_LANES,
    },
  );
}

/** The partial sums of `x` itself. */
export function sumRows(x: tf.Tensor, layout: Columns): tf.Tensor {
  return sumColumns({ name: 'rowSums', sums: 1, each: 'sum0 += x(index);' }, layout, { reads: { x } });
}

/** Lets `fill` write a result as partial sums, [chunks, size], and adds those up. A single chunk goes straight there. */
export function inChunks(target: Binding, chunks: number, fill: (partials: Binding) => void): void {
  if (chunks === 1) return fill(target);
  const partials = allocate([1, chunks, 1, sizeOf(target.tensor.shape)]);
  fill({ tensor: partials, accumulate: false });
  storeTotals(partials, [target]);
  partials.dispose();
}
