// Creating a bind group is the costliest call of a dispatch, in the page and in the GPU process alike. The buffer pool
// hands out the same buffers step after step, so nearly every group can be used again.

/** Several times the dispatches of the largest model's step. */
const MOST_KEPT = 32_768;

interface Kept {
  layout: GPUBindGroupLayout;
  bindings: GPUBufferBinding[];
  group: GPUBindGroup;
}

function isSame(a: GPUBufferBinding, b: GPUBufferBinding): boolean {
  return a.buffer === b.buffer && a.offset === b.offset && a.size === b.size;
}

/** Bind groups of one window on the uniforms, followed by storage buffers. */
export class BindGroups {
  /** By a hash of the bindings. Of two that collide, the later one stays. */
  private readonly kept = new Map<number, Kept>();
  private readonly ids = new WeakMap<object, number>();
  private nextId = 0;

  constructor(
    private readonly device: GPUDevice,
    private readonly uniforms: GPUBufferBinding,
  ) {}

  get(layout: GPUBindGroupLayout, bindings: GPUBufferBinding[]): GPUBindGroup {
    const hash = this.hashOf(layout, bindings);
    const found = this.kept.get(hash);
    if (found?.layout === layout && found.bindings.every((binding, index) => isSame(binding, bindings[index]))) {
      return found.group;
    }
    if (this.kept.size >= MOST_KEPT) this.kept.clear();
    const entries = [this.uniforms, ...bindings].map((resource, binding) => ({ binding, resource }));
    const group = this.device.createBindGroup({ layout, entries });
    this.kept.set(hash, { layout, bindings, group });
    return group;
  }

  /** Lets go of every group, and so of the buffers that they name. */
  clear(): void {
    this.kept.clear();
  }

  private hashOf(layout: GPUBindGroupLayout, bindings: GPUBufferBinding[]): number {
    let hash = this.idOf(layout);
    for (const { buffer, offset = 0, size = 0 } of bindings) {
      hash = Math.imul(hash ^ this.idOf(buffer), 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15) ^ offset, 0x85ebca6b) + size;
    }
    // Small integers are the keys that a Map handles without allocating.
    return hash >> 2;
  }

  private idOf(object: object): number {
    let id = this.ids.get(object);
    if (id === undefined) this.ids.set(object, (id = this.nextId++));
    return id;
  }
}
