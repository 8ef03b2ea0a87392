// Fused ops and TF.js's own share TF.js's tape, so `tf.grads` and `optimizer.minimize` work on any mix of them.
// `backpropagate` walks the same tape more thriftily: it records nothing for frozen layers, frees each activation once
// it has been used, and lets kernels add gradients where they belong instead of into temporaries.
import * as tf from '@tensorflow/tfjs';
import type { Binding } from './launch';
import { alias, allocateActivation, isSoleOwner } from './tensors';
import type { Width } from './wgsl';

export type Tensors<Name extends string = string> = { [Key in Name]?: tf.Tensor };

/** Where a backward pass puts the gradients of an op's inputs. */
export interface Gradients<Name extends string> {
  needs(name: Name): boolean;
  /** A binding for a kernel that writes every value of the gradient, or undefined if nobody needs it. */
  target(name: Name, width: Width): Binding | undefined;
  /** Hands over a finished gradient. The caller keeps its own handle. */
  give(name: Name, gradient: tf.Tensor): void;
}

export interface Differentiable<Name extends string> {
  output: tf.Tensor;
  /** What `backward` needs. All other tensors may be gone by then. */
  saved?: Tensors;
  backward(dy: tf.Tensor, saved: Record<string, tf.Tensor>, gradients: Gradients<Name>): void;
}

/** Collects the gradients of the variables being trained. */
export interface GradientSink {
  /** Where a kernel can write the gradient directly. */
  target(variable: tf.Tensor): Binding | undefined;
  add(variable: tf.Tensor, gradient: tf.Tensor): void;
}

type TapeNode = NonNullable<ReturnType<typeof tf.engine>['state']['activeTape']>[number] & {
  fusedBackward?: (dy: tf.Tensor, gradients: Gradients<string>) => void;
};

/** The tensors that depend on a trained variable, worked out as the tape grows. */
class Dependents {
  readonly ids: Set<number>;
  private seen = 0;

  constructor(variables: tf.Tensor[]) {
    this.ids = new Set(variables.map(({ id }) => id));
  }

  update(tape: TapeNode[]): void {
    for (; this.seen < tape.length; this.seen++) {
      const { inputs, outputs, saved } = tape[this.seen];
      if (!Object.values(inputs).some(({ id }) => this.ids.has(id))) tf.dispose(saved);
      else for (const { id, dtype } of outputs) if (dtype === 'float32') this.ids.add(id);
    }
  }
}

let dependents: Dependents | undefined;

/** Runs `work` unseen by the tape, like `torch.no_grad`. */
export function withoutGradients<T>(work: () => T): T {
  const { state } = tf.engine();
  state.kernelDepth++;
  try {
    return work();
  } finally {
    state.kernelDepth--;
  }
}

/** Whether a backward pass may follow what runs now. */
export function isRecording(): boolean {
  return tf.engine().isTapeOn();
}

function inputsNeedingGradients(inputs: Tensors): Record<string, tf.Tensor> {
  const engine = tf.engine();
  const needed: Record<string, tf.Tensor> = {};
  if (!engine.isTapeOn()) return needed;
  dependents?.update(engine.state.activeTape);
  // Under tf.grads nobody says beforehand which gradients are wanted.
  const known = engine.state.gradientDepth === 1 ? dependents?.ids : undefined;
  for (const name in inputs) {
    const input = inputs[name];
    if (input?.dtype === 'float32' && (!known || known.has(input.id))) needed[name] = input;
  }
  return needed;
}

/** Adapts a fused backward pass to TF.js's own walk of the tape. */
function stockGradient(node: TapeNode): NonNullable<TapeNode['gradient']> {
  return ([dy]) => {
    const results = tf.tidy(() => {
      const found: Record<string, tf.Tensor> = {};
      node.fusedBackward!(dy, {
        needs: (name) => name in node.inputs,
        target: (name, width) =>
          node.inputs[name] && {
            tensor: (found[name] = allocateActivation(node.inputs[name].shape, width)),
            accumulate: false,
          },
        give: (name, gradient) => void (node.inputs[name] && (found[name] = alias(gradient, node.inputs[name].shape))),
      });
      return found;
    });
    const resultFor = (name: string) => (): tf.Tensor => results[name] ?? tf.zeros(node.inputs[name].shape);
    return Object.fromEntries(Object.keys(node.inputs).map((name) => [name, resultFor(name)]));
  };
}

/** Runs a fused forward pass and puts its backward pass on the tape. `needs` tells which inputs will get gradients. */
export function recordFused<Name extends string>(
  kernelName: string,
  inputs: Tensors<Name>,
  forward: (needs: (name: Name) => boolean) => Differentiable<Name>,
): tf.Tensor {
  const { state } = tf.engine();
  const needed = inputsNeedingGradients(inputs);
  return tf.tidy(() => {
    const { output, saved = {}, backward } = withoutGradients(() => forward((name) => name in needed));
    if (Object.keys(needed).length === 0) return output;
    const kept: Record<string, tf.Tensor> = {};
    for (const name in saved) if (saved[name]) kept[name] = tf.keep(alias(saved[name]));
    const node: TapeNode = {
      id: state.nextTapeNodeId++,
      kernelName,
      inputs: needed,
      outputs: [output],
      saved: Object.values(kept),
      fusedBackward: (dy, gradients) => backward(dy, kept, gradients),
    };
    node.gradient = stockGradient(node);
    state.activeTape.push(node);
    return output;
  });
}

/** The gradients of intermediate tensors, each held from its first contribution until its producer's turn. */
class BackwardPass {
  readonly pending = new Map<number, tf.Tensor>();

  constructor(
    private readonly variables: Set<number>,
    private readonly needed: Set<number>,
    private readonly sink: GradientSink,
  ) {}

  visit(node: TapeNode): void {
    const dys = node.outputs.map(({ id }) => this.pending.get(id));
    if (dys.some(Boolean))
      tf.tidy(() => (node.fusedBackward ? this.visitFused(node, dys[0]!) : this.visitStock(node, dys)));
    for (const { id } of node.outputs) this.pending.delete(id);
    tf.dispose([dys as tf.Tensor[], node.saved]);
  }

  /** Takes ownership of `gradient`. */
  add(input: tf.Tensor, gradient: tf.Tensor): void {
    if (this.variables.has(input.id)) return this.sink.add(input, gradient);
    const earlier = this.pending.get(input.id);
    this.pending.set(input.id, tf.keep(earlier ? tf.add(earlier, gradient) : gradient));
    earlier?.dispose();
  }

  private visitStock(node: TapeNode, dys: (tf.Tensor | undefined)[]): void {
    if (!node.gradient) throw new Error(`TF.js has no gradient for ${node.kernelName}.`);
    const gradients = node.gradient(dys as tf.Tensor[]);
    for (const [name, input] of Object.entries(node.inputs)) {
      // A clone, since a stock gradient may be dy itself.
      if (this.needed.has(input.id)) this.add(input, gradients[name]().clone());
    }
  }

  private visitFused({ inputs, fusedBackward }: TapeNode, dy: tf.Tensor): void {
    const finished: [tf.Tensor, tf.Tensor][] = [];
    const claimed = new Set<number>();
    const inPlace = (input: tf.Tensor, width: Width): Binding | undefined => {
      // An op may take one tensor twice, and a kernel cannot bind its gradient twice.
      if (claimed.has(input.id)) return undefined;
      claimed.add(input.id);
      if (this.variables.has(input.id)) return this.sink.target(input);
      const tensor = this.pending.get(input.id);
      return tensor && isSoleOwner(tensor, width) ? { tensor, accumulate: true } : undefined;
    };
    const fresh = (input: tf.Tensor, width: Width): Binding => {
      const tensor = allocateActivation(input.shape, this.variables.has(input.id) ? 1 : width);
      finished.push([input, tensor]);
      return { tensor, accumulate: false };
    };
    fusedBackward!(dy, {
      needs: (name) => name in inputs,
      target: (name, width) => inputs[name] && (inPlace(inputs[name], width) ?? fresh(inputs[name], width)),
      give: (name, gradient) =>
        void (inputs[name] && finished.push([inputs[name], alias(gradient, inputs[name].shape)])),
    });
    for (const [input, gradient] of finished) this.add(input, gradient);
  }
}

/** Computes a scalar loss and sends its gradients, times the scalar `seed`, to `sink`. Works on every backend. */
export function backpropagate(
  computeLoss: () => tf.Tensor,
  { variables, seed, sink }: { variables: tf.Tensor[]; seed: tf.Tensor; sink: GradientSink },
): tf.Scalar {
  const engine = tf.engine();
  if (engine.state.gradientDepth > 0) throw new Error('A backward pass cannot start inside another.');
  const graph = (dependents = new Dependents(variables));
  const pass = new BackwardPass(new Set(graph.ids), graph.ids, sink);
  engine.state.gradientDepth++;
  const tape: TapeNode[] = (engine.state.activeTape = []);
  try {
    const loss = tf.tidy(computeLoss);
    graph.update(tape);
    if (!(loss instanceof tf.Tensor) || loss.size !== 1) {
      throw new Error(`The loss must be one number, but it has shape [${loss?.shape}]. Take its mean.`);
    }
    if (!graph.ids.has(loss.id)) throw new Error('The loss does not depend on any trainable parameter.');
    withoutGradients(() => {
      tf.tidy(() => pass.add(loss, seed.reshape(loss.shape)));
      while (tape.length > 0) pass.visit(tape.pop()!);
    });
    return loss as tf.Scalar;
  } finally {
    tf.dispose([...pass.pending.values(), ...tape.flatMap(({ saved }) => saved ?? [])]);
    engine.state.gradientDepth--;
    dependents = undefined;
  }
}
