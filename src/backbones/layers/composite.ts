import type * as tf from '@tensorflow/tfjs';
import { Module, Sequential } from '../../nn';

/** A layer of one input. Norms and channel attention also take a residual to add. */
export type Layer = Module<[x: tf.Tensor, residual?: tf.Tensor]>;

/** Layers in running order, under timm's keys. An undefined one is left out. */
export type Layers = Record<string, Layer | undefined>;

/** A module with several runs of layers that, as in timm, all lie directly under its own path. */
export abstract class Composite extends Module {
  protected chain(layers: Layers): Sequential<Layer> {
    for (const [key, layer] of Object.entries(layers)) if (layer) this.child(key, layer);
    return new Sequential(layers);
  }
}
