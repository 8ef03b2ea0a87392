// Whether a step applies, and with which clipping and loss scale, is decided on the GPU, so nothing is read back.
import type * as tf from '@tensorflow/tfjs';
import { bind, launch } from '../../launch';
import { allocate } from '../../tensors';
import { IS_FINITE } from '../../wgsl';
import { storeTotals, sumColumns } from '../columns';
import { BLOCK, type Hyperparameters } from './state';

/** The entries of the control tensor. Those before `factor` last from step to step. */
export const CONTROL = { steps: 0, skipped: 1, lossScale: 2, streak: 3, factor: 4, applies: 5, first: 6, second: 7 };
/** The loss scale doubles after this many good steps, and halves on overflow, as PyTorch's does. */
const GROWTH_INTERVAL = 2000;

export const logOf = (beta: number): number => Math.max(Math.log(beta), -80);

/** The scalar that starts a backward pass. */
export function scaledSeed(control: tf.Tensor, weight: number): tf.Tensor {
  const seed = allocate([]);
  const code = (): string => `fn run(thread: i32) { set_seed(0, control(${CONTROL.lossScale}) * u.weight); }`;
  launch({ name: 'lossSeed', code }, { reads: { control }, writes: { seed }, floats: { weight }, threads: 1 });
  return seed;
}

/** Takes the gradients' norm, and fills in the control tensor for this step. */
export function judgeStep(control: tf.Tensor, flats: tf.Tensor[], hyper: Hyperparameters, scalesLoss: boolean): void {
  const squares = allocate([BLOCK]);
  const kernel = {
    name: 'gradientNorm',
    sums: 1,
    setup: `let unscale = 1 / control(${CONTROL.lossScale});`,
    each: 'let gradient = gradients(index) * unscale; sum0 += gradient * gradient;',
  };
  flats.forEach((gradients, index) => {
    const layout = { segments: 1, rows: gradients.size / BLOCK, channels: BLOCK };
    const partials = sumColumns(kernel, layout, { reads: { gradients, control: bind(control, 1) } });
    storeTotals(partials, [{ tensor: squares, accumulate: index > 0 }]);
  });
  const code = (): string => /* wgsl */ `
    ${IS_FINITE}
    // 1 - exp(x), without the cancellation near 0.
    fn shortfall(x: f32) -> f32 { return select(1 - exp(x), -x * (1 + x / 2 * (1 + x / 3 * (1 + x / 4))), x > -0.05); }
    fn run(thread: i32) {
      var sum = 0.0;
      for (var index = 0; index < ${BLOCK}; index++) { sum += squares(index); }
      let applies = isFinite(sum);
      let steps = control(${CONTROL.steps}) + f32(applies);
      let scale = control(${CONTROL.lossScale});
      let streak = select(0, control(${CONTROL.streak}) + 1, applies);
      let clip = select(1, min(1, u.largestNorm / (sqrt(sum) + 1e-6)), u.largestNorm > 0);
      set_control(${CONTROL.steps}, steps);
      set_control(${CONTROL.skipped}, control(${CONTROL.skipped}) + f32(!applies));
      set_control(${CONTROL.factor}, clip / scale);
      set_control(${CONTROL.applies}, f32(applies));
      set_control(${CONTROL.first}, shortfall(steps * u.logMomentum));
      set_control(${CONTROL.second}, shortfall(steps * u.logSmoothing));
      if (u.scalesLoss != 0) {
        let grows = streak >= ${GROWTH_INTERVAL};
        set_control(${CONTROL.lossScale}, max(scale * select(select(0.5, 1.0, applies), 2.0, grows), 1.0 / 65536));
        set_control(${CONTROL.streak}, select(streak, 0, grows));
      }
    }`;
  launch(
    { name: 'judgeStep', code },
    {
      reads: { squares },
      writes: { control },
      integers: { scalesLoss: Number(scalesLoss) },
      floats: {
        largestNorm: hyper.largestNorm,
        logMomentum: logOf(hyper.momentum),
        logSmoothing: logOf(hyper.smoothing),
      },
      threads: 1,
    },
  );
}
