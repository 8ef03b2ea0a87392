import type * as tf from '@tensorflow/tfjs';
import { type Backend, requireBackend } from './backend/backend';
import type { Shader } from './backend/pipelines';
import { activeProfiler } from './backend/profiler';
import { bytesOf } from './backend/stock-backend';
import { assembleShader, type BindingDeclaration, type Width } from './wgsl';

const DEFAULT_WORKGROUP_SIZE = 64;

export interface Kernel {
  name: string;
  /** Everything that `code` depends on, apart from the bindings. */
  variant?: string;
  workgroupSize?: number;
  subgroups?: boolean;
  /**
   * WGSL that defines `fn run(thread: i32)`, or `fn run(group: i32, lane: i32)` when launched by `workgroups`.
   * A binding `x` is read as `x(index)` and written as `set_x(index, value)`; a uniform `rows` is `u.rows`.
   */
  code(): string;
}

export interface Binding {
  tensor: tf.TensorInfo;
  /** Overrides the launch's width. */
  width?: Width;
  /** Reads an int32 tensor as u32, such as the pixels of `uploadBytes`. */
  unsigned?: boolean;
  /** Whether `set_x` adds to the tensor's contents. */
  accumulate?: boolean;
}

export type Bindings = Record<string, tf.TensorInfo | Binding | undefined>;

export interface Launch {
  /** Undefined entries are left out. At most eight tensors in all. */
  reads?: Bindings;
  writes: Bindings;
  /** Whether accessors move one value or a vec4. Indices count these units. Default 1. */
  width?: Width;
  integers?: Record<string, number>;
  floats?: Record<string, number>;
  threads?: number;
  workgroups?: number;
  flops?: number;
}

/** Binds a tensor with its own access width. */
export function bind(tensor: tf.TensorInfo | Binding | undefined, width: Width): Binding | undefined {
  return tensor && ('tensor' in tensor ? { ...tensor, width } : { tensor, width });
}

function formatOf(backend: Backend, { tensor, unsigned }: Binding): BindingDeclaration['format'] {
  if (tensor.dtype !== 'float32') return unsigned ? 'u32' : 'i32';
  return backend.storageOf(tensor).half ? 'f16' : 'f32';
}

/** Records one run of a kernel. It returns at once; the GPU works in the background. */
export function launch(kernel: Kernel, options: Launch): void {
  const backend = requireBackend();
  const { width = 1, threads, floats = {}, flops = 0 } = options;
  const workgroupSize = kernel.workgroupSize ?? DEFAULT_WORKGROUP_SIZE;
  const workgroups = options.workgroups ?? Math.ceil(threads! / workgroupSize);
  const integers: Record<string, number> = { threadCount: threads ?? 0, ...options.integers };
  const bindings: BindingDeclaration[] = [];
  const tensors: tf.TensorInfo[] = [];
  let key = `${kernel.name}(${kernel.variant ?? ''})`;
  let access = '';
  let bytes = 0;

  for (const writable of [false, true]) {
    const entries = (writable ? options.writes : options.reads) ?? {};
    for (const name in entries) {
      const entry = entries[name];
      if (!entry) continue;
      const binding: Binding = 'tensor' in entry ? entry : { tensor: entry };
      const format = formatOf(backend, binding);
      const accumulable = binding.accumulate !== undefined;
      if (accumulable) integers[`${name}_accumulates`] = Number(binding.accumulate);
      bindings.push({ name, writable, width: binding.width ?? width, format, accumulable });
      key += ` ${name}:${format}x${binding.width ?? width}${accumulable ? '+' : ''}`;
      access += writable ? 'w' : 'r';
      backend.uploadToGPU(binding.tensor.dataId);
      tensors.push(binding.tensor);
      bytes += bytesOf(backend.storageOf(binding.tensor));
    }
  }

  const shader: Shader = {
    key,
    access,
    source: () =>
      assembleShader({
        code: kernel.code(),
        bindings,
        integers: Object.keys(integers),
        floats: Object.keys(floats),
        workgroupSize,
        cooperative: threads === undefined,
        subgroups: kernel.subgroups ?? false,
      }),
  };
  if (backend.dryRun) return backend.dryRun.note(shader, flops);

  backend.faults.throwIfFaulty();
  const { recorder } = backend;
  recorder.launches.set(kernel.name, (recorder.launches.get(kernel.name) ?? 0) + 1);
  recorder.record({
    compiled: backend.pipelines.get(shader),
    bindings: tensors.map((tensor) => backend.tensorToBinding(tensor) as GPUBufferBinding),
    integers: Object.values(integers),
    floats: Object.values(floats),
    workgroups,
    flops,
    bytes,
    timestampWrites: activeProfiler()?.next({ name: kernel.name, variant: kernel.variant ?? '', flops, bytes }),
  });
}
