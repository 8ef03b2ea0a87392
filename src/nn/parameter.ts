import * as tf from '@tensorflow/tfjs';
import { type HostTensor, permute, sizeOf } from '../common/host-tensor';
import { Random } from '../common/random';
import { afterDryRun, isDryRun } from '../gpu/dry-run';
import { allocate } from '../gpu/tensors';
import type { Initializer } from './init';

/** For each layout, PyTorch's axes in the order that kernels keep them: OIHW becomes HWIO, [out, in] becomes [in, out]. */
const DEVICE_AXES = { plain: undefined, conv: [2, 3, 1, 0], linear: [1, 0] };

export interface ParameterOptions {
  layout?: keyof typeof DEVICE_AXES;
  /** State that is saved but not learnt, such as running statistics. */
  buffer?: boolean;
}

/** One tensor of a module's state. It takes no memory until it is first used. */
export class Parameter {
  readonly isBuffer: boolean;
  /** Seeds the initial values. `Module.reseed` sets it. */
  seed = 0;
  private readonly axes?: number[];
  private learns: boolean;
  private variable?: tf.Variable;

  constructor(
    /** In PyTorch's layout. */
    readonly shape: number[],
    private readonly init: Initializer,
    { layout = 'plain', buffer = false }: ParameterOptions = {},
  ) {
    this.axes = DEVICE_AXES[layout];
    this.isBuffer = buffer;
    this.learns = !buffer;
  }

  get size(): number {
    return sizeOf(this.shape);
  }

  /** The shape of `value`. */
  get deviceShape(): number[] {
    return this.axes?.map((axis) => this.shape[axis]) ?? this.shape;
  }

  get trainable(): boolean {
    return this.learns;
  }

  set trainable(trainable: boolean) {
    this.learns = trainable && !this.isBuffer;
    if (this.variable) this.variable.trainable = this.learns;
  }

  /** The variable that ops use, in the kernels' layout. */
  get value(): tf.Variable {
    if (this.variable) return this.variable;
    if (isDryRun()) {
      this.adopt(allocate(this.deviceShape));
      afterDryRun(() => this.dispose());
    } else this.write(this.initialValues());
    return this.variable!;
  }

  /** A copy of the values, in PyTorch's layout. */
  async read(): Promise<HostTensor> {
    if (!this.variable) return { shape: this.shape, data: this.initialValues() };
    return this.fromDeviceLayout(await this.variable.data<'float32'>());
  }

  /** Replaces the values with a copy of these, given in PyTorch's layout. */
  write(data: Float32Array): void {
    this.adopt(tf.tensor(this.toDeviceLayout(data), this.deviceShape));
  }

  toDeviceLayout(data: Float32Array): Float32Array {
    return this.axes ? permute({ shape: this.shape, data }, this.axes).data : data.slice();
  }

  fromDeviceLayout(data: Float32Array): HostTensor {
    const { axes, shape } = this;
    if (!axes) return { shape, data: data.slice() };
    return permute(
      { shape: this.deviceShape, data },
      shape.map((_, axis) => axes.indexOf(axis)),
    );
  }

  dispose(): void {
    this.variable?.dispose();
    this.variable = undefined;
  }

  private initialValues(): Float32Array {
    return this.init(this.shape, new Random(this.seed));
  }

  private adopt(tensor: tf.Tensor): void {
    if (this.variable) this.variable.assign(tensor);
    else this.variable = tf.variable(tensor, this.learns);
    tensor.dispose();
  }
}
