import * as tf from '@tensorflow/tfjs';
import type { HostTensor, StateDict } from '../common/host-tensor';
import { deriveSeed } from '../common/random';
import type { Initializer } from './init';
import { Parameter, type ParameterOptions } from './parameter';
import { type LoadReport, loadState } from './state-dict';

/** Sees a module's output. It must clone what it wants to keep. */
export type OutputHook<Output> = (output: Output) => void;

/** A module of any signature. */
export type AnyModule = Module<never, tf.TensorContainer>;

/** Gives modules that nobody reseeds different starting values. */
let nextDefaultSeed = 0;

/** A tree of layers and their state, like `torch.nn.Module`. A module's path is its key in the state dict. */
export abstract class Module<Inputs extends unknown[] = [x: tf.Tensor], Output extends tf.TensorContainer = tf.Tensor> {
  /** Modules start in eval mode. */
  training = false;
  /** For layers that draw random numbers, such as dropout. */
  protected randomSeed = nextDefaultSeed++;
  private readonly children = new Map<string, AnyModule>();
  private readonly ownState = new Map<string, Parameter>();
  private readonly hooks = new Set<OutputHook<tf.TensorContainer>>();

  abstract forward(...inputs: Inputs): Output;

  /** Runs `forward`, frees its intermediate tensors and calls the hooks. */
  call(...inputs: Inputs): Output {
    const output = tf.tidy(() => this.forward(...inputs));
    for (const hook of this.hooks) hook(output);
    return output;
  }

  /** Like PyTorch's `register_forward_hook`. Returns the function that removes the hook. */
  onOutput(hook: OutputHook<Output>): () => void {
    const stored = hook as unknown as OutputHook<tf.TensorContainer>;
    this.hooks.add(stored);
    return () => void this.hooks.delete(stored);
  }

  /** Whether a hook waits for this module's output, which must then not be fused away. */
  get isObserved(): boolean {
    return this.hooks.size > 0;
  }

  /** This module, under the empty path, and all below it. */
  namedModules(path = '', found = new Map<string, AnyModule>()): Map<string, AnyModule> {
    found.set(path, this as unknown as AnyModule);
    for (const [name, child] of this.children) child.namedModules(joinPath(path, name), found);
    return found;
  }

  /** Parameters and buffers by their state-dict keys. */
  namedState(): Map<string, Parameter> {
    const state = new Map<string, Parameter>();
    for (const [path, module] of this.namedModules()) {
      for (const [name, parameter] of module.ownState) state.set(joinPath(path, name), parameter);
    }
    return state;
  }

  /** What can be learnt, frozen or not. */
  namedParameters(): Map<string, Parameter> {
    return new Map([...this.namedState()].filter(([, parameter]) => !parameter.isBuffer));
  }

  parameterCount(): number {
    return [...this.namedParameters().values()].reduce((count, { size }) => count + size, 0);
  }

  /** The variables to hand to a TF.js optimizer. */
  trainableVariables(): tf.Variable[] {
    return [...this.namedParameters().values()].filter(({ trainable }) => trainable).map(({ value }) => value);
  }

  train(training = true): this {
    this.training = training;
    for (const child of this.children.values()) child.train(training);
    return this;
  }

  eval(): this {
    return this.train(false);
  }

  /** Runs `work` without dropout or batch statistics, then restores each module's mode. It must be synchronous. */
  evaluating<T>(work: () => T): T {
    const inTraining = [...this.namedModules().values()].filter(({ training }) => training);
    this.eval();
    try {
      return work();
    } finally {
      for (const module of inTraining) module.training = true;
    }
  }

  /** Stops learning below this module. Frozen batch norms keep their statistics too. */
  freeze(frozen = true): this {
    for (const parameter of this.namedParameters().values()) parameter.trainable = !frozen;
    return this;
  }

  /** Seeds dropout, and the initial values of parameters not yet used. Equal seeds give equal masks: vary it by step. */
  reseed(seed: number): this {
    this.randomSeed = seed;
    for (const [name, parameter] of this.ownState) parameter.seed = deriveSeed(seed, name);
    for (const [name, child] of this.children) child.reseed(deriveSeed(seed, name));
    return this;
  }

  /** A copy of all state, under timm's keys and in PyTorch's layouts. */
  async stateDict(): Promise<StateDict> {
    const read = async ([key, parameter]: [string, Parameter]): Promise<[string, HostTensor]> => [
      key,
      await parameter.read(),
    ];
    return new Map(await Promise.all([...this.namedState()].map(read)));
  }

  loadStateDict(dict: StateDict, { strict = true }: { strict?: boolean } = {}): LoadReport {
    return loadState(this.namedState(), dict, strict);
  }

  /** Frees the weights. */
  dispose(): void {
    for (const parameter of this.ownState.values()) parameter.dispose();
    for (const child of this.children.values()) child.dispose();
  }

  /** Registers a submodule, replacing any of that name. The name may hold dots. */
  protected child<Child extends AnyModule>(name: string, module: Child): Child {
    this.children.set(name, module);
    return module;
  }

  /** Registers a tensor of state. `shape` is in PyTorch's layout. */
  protected parameter(name: string, shape: number[], init: Initializer, options?: ParameterOptions): Parameter {
    const parameter = new Parameter(shape, init, options);
    parameter.seed = deriveSeed(this.randomSeed, name);
    this.ownState.set(name, parameter);
    return parameter;
  }
}

function joinPath(path: string, name: string): string {
  return path && name ? `${path}.${name}` : path || name;
}
