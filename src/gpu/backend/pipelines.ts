import { messageOf, TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';

export interface Shader {
  /** Equal keys mean equal source. */
  key: string;
  /** One letter a storage binding: r for read-only, w for writable. */
  access: string;
  source(): string;
}

export interface Pipeline {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
}

/** Compiles each shader once. */
export class Pipelines {
  private readonly compiled = new Map<string, Pipeline>();
  private readonly layouts = new Map<string, GPUBindGroupLayout>();

  constructor(private readonly device: GPUDevice) {}

  /** Compiles on the spot what no dry run has prepared. */
  get(shader: Shader): Pipeline {
    return this.compiled.get(shader.key) ?? this.keep(shader, this.device.createComputePipeline(this.describe(shader)));
  }

  /** Compiles the new ones among `shaders` side by side, in the background. */
  async prepare(shaders: Iterable<Shader>, job: JobOptions = {}): Promise<void> {
    const missing = [...shaders].filter(({ key }) => !this.compiled.has(key));
    let done = 0;
    await Promise.all(
      missing.map(async (shader) => {
        await this.compile(shader);
        job.onProgress?.({ label: 'Compiling kernels', done: ++done, total: missing.length });
      }),
    );
    job.signal?.throwIfAborted();
  }

  private async compile(shader: Shader): Promise<void> {
    const descriptor = this.describe(shader);
    try {
      this.keep(shader, await this.device.createComputePipelineAsync(descriptor));
    } catch (error) {
      const { messages } = await descriptor.compute.module.getCompilationInfo();
      const cause = messages.map(({ message }) => message).join(' ') || messageOf(error);
      throw new TabtrainError('gpu-validation', `The kernel ${shader.key} does not compile: ${cause}`);
    }
  }

  private keep({ key, access }: Shader, pipeline: GPUComputePipeline): Pipeline {
    const entry = { pipeline, layout: this.layout(access) };
    this.compiled.set(key, entry);
    return entry;
  }

  private describe({ key, access, source }: Shader): GPUComputePipelineDescriptor {
    return {
      label: key,
      layout: this.device.createPipelineLayout({ bindGroupLayouts: [this.layout(access)] }),
      compute: { module: this.device.createShaderModule({ label: key, code: source() }), entryPoint: 'main' },
    };
  }

  private layout(access: string): GPUBindGroupLayout {
    let layout = this.layouts.get(access);
    if (!layout) {
      const types = [...access].map((letter): GPUBufferBindingType =>
        letter === 'w' ? 'storage' : 'read-only-storage',
      );
      const entries = ['uniform' as const, ...types].map((type, binding) => ({
        binding,
        visibility: GPUShaderStage.COMPUTE,
        buffer: { type, hasDynamicOffset: type === 'uniform' },
      }));
      layout = this.device.createBindGroupLayout({ entries });
      this.layouts.set(access, layout);
    }
    return layout;
  }
}
