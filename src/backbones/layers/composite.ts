import { Module, Sequential } from '../../nn';

/** Layers in running order, under timm's keys. An undefined one is left out. */
export type Layers = Record<string, Module | undefined>;

/** A module with several runs of layers that, as in timm, all lie directly under its own path. */
export abstract class Composite extends Module {
  protected chain(layers: Layers): Sequential {
    for (const [key, layer] of Object.entries(layers)) if (layer) this.child(key, layer);
    return new Sequential(layers);
  }
}
