import type * as tf from '@tensorflow/tfjs';
import { bind, type Binding, type Bindings, launch } from '../launch';
import { vectorType, widthFor } from '../wgsl';
import { type Activation, activationCode } from './activations';
import { columnsBySample, mapColumns, totalColumns } from './columns';
import type { Window } from './window';

/** Runs `body` once for each vector of `result`, with its `image`, pixel `at` and `column`. */
function eachPixel(
  name: string,
  body: string,
  window: Window,
  result: Binding,
  operands: { reads: Bindings; writes?: Bindings; includesPadding?: boolean },
): void {
  const [batch, height, rowLength, channels] = result.tensor.shape;
  const width = widthFor(channels);
  const code = (): string => /* wgsl */ `
    alias V = ${vectorType(width)};
    alias Taps = ${width === 4 ? 'vec4u' : 'u32'};
    // The winning taps of a max pool take one byte each.
    fn packTaps(taps: Taps) -> u32 { return ${width === 4 ? 'dot(taps, vec4u(1, 0x100, 0x10000, 0x1000000))' : 'taps'}; }
    fn unpackTaps(bits: u32) -> Taps { return ${width === 4 ? '(vec4u(bits) >> vec4u(0, 8, 16, 24)) & vec4u(255)' : 'bits'}; }
    fn cornerOf(cell: vec2i) -> vec2i { return cell * u.stride - vec2i(u.padTop, u.padLeft); }
    fn firstInside(corner: vec2i) -> vec2i { return max(corner, vec2i(0)); }
    fn endInside(corner: vec2i) -> vec2i { return min(corner + u.kernelWidth, vec2i(u.inHeight, u.inWidth)); }
    fn divisorOf(corner: vec2i) -> f32 {
      let sides = select(endInside(corner) - firstInside(corner), vec2i(u.kernelWidth), u.includesPadding != 0);
      return f32(sides.x * sides.y);
    }
    fn tapOf(offset: vec2i) -> Taps { return Taps(u32(offset.x * u.kernelWidth + offset.y)); }
    fn run(thread: i32) {
      let pixel = thread / u.columns;
      let column = thread - pixel * u.columns;
      let line = pixel / u.rowLength;
      let image = line / u.height;
      let at = vec2i(line - image * u.height, pixel - line * u.rowLength);
      ${body}
    }`;
  launch(
    { name, code },
    {
      reads: operands.reads,
      writes: { result, ...operands.writes },
      width,
      integers: {
        ...window,
        height,
        rowLength,
        columns: channels / width,
        includesPadding: Number(operands.includesPadding ?? 0),
      },
      threads: (batch * height * rowLength * channels) / width,
    },
  );
}

/** Visits the `value` of each input pixel under the window of output `at`. */
function overWindow(each: string): string {
  return /* wgsl */ `
    let corner = cornerOf(at);
    let end = endInside(corner);
    for (var row = firstInside(corner).x; row < end.x; row++) {
      for (var place = firstInside(corner).y; place < end.y; place++) {
        let value = x(((image * u.inHeight + row) * u.inWidth + place) * u.columns + column);
        ${each}
      }
    }`;
}

/** Sums `term` over the outputs whose windows cover input `at`. */
function sumOverOutputs(term: string): string {
  return /* wgsl */ `
    let padded = at + vec2i(u.padTop, u.padLeft);
    let first = max(padded - u.kernelWidth + u.stride, vec2i(0)) / u.stride;
    let last = min(padded / u.stride, vec2i(u.outHeight, u.outWidth) - 1);
    var sum = V(0);
    for (var row = first.x; row <= last.x; row++) {
      for (var place = first.y; place <= last.y; place++) {
        let index = ((image * u.outHeight + row) * u.outWidth + place) * u.columns + column;
        let corner = cornerOf(vec2i(row, place));
        sum += ${term};
      }
    }
    set_result(thread, sum);`;
}

function bindWinners(winners: tf.Tensor | undefined): Binding | undefined {
  return winners && bind({ tensor: winners, unsigned: true }, 1);
}

/** `winners` takes one word for each vector of `y`, and is only needed for a backward pass. */
export function maxPool(window: Window, x: tf.Tensor, y: tf.Tensor, winners?: tf.Tensor): void {
  const body = /* wgsl */ `
    var best = V(-3e38);
    var taps = Taps(0);
    ${overWindow(/* wgsl */ `
      taps = select(taps, tapOf(vec2i(row, place) - corner), value > best);
      best = select(value, best, value <= best);`)}
    set_result(thread, best);
    ${winners ? 'set_winners(thread, packTaps(taps));' : ''}`;
  eachPixel('maxPool', body, window, { tensor: y }, { reads: { x }, writes: { winners: bindWinners(winners) } });
}

export function maxPoolGradient(window: Window, dy: tf.Tensor, winners: tf.Tensor, dx: Binding): void {
  const body = sumOverOutputs('select(V(0), dy(index), unpackTaps(winners(index)) == tapOf(at - corner))');
  eachPixel('maxPoolGradient', body, window, dx, { reads: { dy, winners: bindWinners(winners) } });
}

export function avgPool(window: Window, includesPadding: boolean, x: tf.Tensor, y: tf.Tensor): void {
  const body = `var sum = V(0); ${overWindow('sum += value;')} set_result(thread, sum / divisorOf(corner));`;
  eachPixel('avgPool', body, window, { tensor: y }, { reads: { x }, includesPadding });
}

export function avgPoolGradient(window: Window, includesPadding: boolean, dy: tf.Tensor, dx: Binding): void {
  eachPixel('avgPoolGradient', sumOverOutputs('dy(index) / divisorOf(corner)'), window, dx, {
    reads: { dy },
    includesPadding,
  });
}

/** The mean of `activation(x)` over each sample's rows. */
export function globalAvgPool(activation: Activation, x: tf.Tensor, y: tf.Tensor): void {
  const layout = columnsBySample(x);
  const helpers = activationCode(activation);
  const kernel = { name: 'globalAvgPool', variant: activation, helpers, each: 'sum0 += activate(x(index));' };
  totalColumns(kernel, layout, { reads: { x } }, { tensor: y }, 1 / layout.rows);
}

/** `x` may be left out when there is no activation. */
export function globalAvgPoolGradient(
  activation: Activation,
  x: tf.Tensor | undefined,
  dy: tf.Tensor,
  dx: Binding,
): void {
  const kernel = {
    name: 'globalAvgPoolGradient',
    variant: activation,
    helpers: activationCode(activation),
    setup: 'let share = dy(segment * u.columns + column) / f32(u.rows);',
    each: `set_dx(index, share${x ? ' * slope(x(index))' : ''});`,
  };
  mapColumns(kernel, columnsBySample(dx.tensor), { reads: { x, dy }, writes: { dx } });
}
