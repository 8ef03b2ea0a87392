// Where a filter gradient goes. Its kernels split the pixels into chunks and write one partial sum for each:
//
//   [chunks, filter rows, output channels], or with totals [chunks, filter rows + 1, output channels]
//
// The extra row is the sum of dy itself. That is the bias's gradient, which so needs no pass over dy of its own.
import { sizeOf } from '../../common/host-tensor';
import type { Binding } from '../launch';
import { allocate } from '../tensors';
import { widthFor } from '../wgsl';
import { finishColumns } from './columns';

export interface FilterSink {
  withTotals: boolean;
  /** Asks a 1 x 1 convolution for chunks that lie within one sample, as many for each. */
  bySample?: boolean;
  /** Lets `fill` write the partial sums, and adds them up. */
  collect(chunks: number, fill: (partials: Binding) => void): void;
}

/** The sink of a convolution with nothing folded into it. */
export function plainSink(dWeight: Binding, dBias?: Binding): FilterSink {
  const { shape } = dWeight.tensor;
  const width = widthFor(shape.at(-1)!);
  const each = dBias
    ? 'if (item < u.weights) { set_dWeight(item, sum0); } else { set_dBias(item - u.weights, sum0); }'
    : 'set_dWeight(item, sum0);';
  return {
    withTotals: dBias !== undefined,
    collect(chunks, fill) {
      if (chunks === 1 && !dBias) return fill(dWeight);
      const partials = allocate([1, chunks, 1, sizeOf(shape) + (dBias ? shape.at(-1)! : 0)]);
      fill({ tensor: partials, accumulate: false });
      const integers = { weights: sizeOf(shape) / width };
      finishColumns({ name: 'filterTotals', each }, partials, { writes: { dWeight, dBias }, integers, width });
      partials.dispose();
    },
  };
}
