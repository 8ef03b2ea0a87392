import * as tf from '@tensorflow/tfjs';
import { bind, type Binding, launch } from '../launch';
import { vectorType, widthFor } from '../wgsl';

/** Runs `body` for each vector of `result`, with its `row`, and `start` at its column in row 0 of the same sample. */
function eachVector(name: string, body: string, source: tf.Tensor, table: Int32Array, result: Binding): void {
  const [batch, rows, channels] = result.tensor.shape;
  const width = widthFor(channels);
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      let line = thread / u.columns;
      let sample = line / u.rows;
      let row = line - sample * u.rows;
      let start = sample * u.sourceRows * u.columns + thread - line * u.columns;
      var value = ${vectorType(width)}(0);
      ${body}
      set_result(thread, value);
    }`;
  launch(
    { name, code },
    {
      reads: { source, table: bind(tf.tensor1d(table, 'int32'), 1) },
      writes: { result },
      width,
      integers: { rows, columns: channels / width, sourceRows: source.shape[1]! },
      threads: (batch * rows * channels) / width,
    },
  );
}

export function gatherRows(x: tf.Tensor, rows: Int32Array, y: tf.Tensor): void {
  eachVector('gatherRows', 'if (table(row) >= 0) { value = source(start + table(row) * u.columns); }', x, rows, {
    tensor: y,
  });
}

const inverses = new WeakMap<Int32Array, Int32Array>();

/** Who read each source row. Entries `row` and `row + 1` say where in the same array its readers are listed. */
function inverseOf(rows: Int32Array, sourceRows: number): Int32Array {
  const cached = inverses.get(rows);
  if (cached?.[0] === sourceRows + 1) return cached;
  const readers: number[][] = Array.from({ length: sourceRows }, () => []);
  rows.forEach((row, reader) => readers[row]?.push(reader));
  const starts = [sourceRows + 1];
  for (const { length } of readers) starts.push(starts.at(-1)! + length);
  const inverse = Int32Array.from([starts, ...readers].flat());
  inverses.set(rows, inverse);
  return inverse;
}

/** Gathers through the inverse table, since atomic scatters would add in a different order each run. */
export function gatherRowsGradient(dy: tf.Tensor, rows: Int32Array, dx: Binding): void {
  const body =
    'for (var entry = table(row); entry < table(row + 1); entry++) { value += source(start + table(entry) * u.columns); }';
  eachVector('gatherRowsGradient', body, dy, inverseOf(rows, dx.tensor.shape[1]), dx);
}
