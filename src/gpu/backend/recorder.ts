import { BindGroups } from './bind-groups';
import type { Pipeline } from './pipelines';

/** Each dispatch has one slot of uniforms, at the alignment that every device accepts. */
const SLOT_WORDS = 64;
/** Few enough that the GPU starts while JavaScript still records the rest of a step. */
const SLOTS_PER_SUBMIT = 96;
/** About 100 ms of work for a slow integrated GPU. It holds until the autotuner has timed the adapter. */
const CAUTIOUS_COST_PER_SUBMIT = 4e9;
const SECONDS_PER_SUBMIT = 0.05;
/** Moving a byte takes about as long as this many floating-point operations. */
const COST_PER_BYTE = 8;

export interface CommandHost {
  device: GPUDevice;
  computePassEncoder: GPUComputePassEncoder | null;
  readonly profile: { rate: number };
  encoder(): GPUCommandEncoder;
  endComputePassEncoder(): void;
  flush(): void;
}

export interface Dispatch {
  compiled: Pipeline;
  bindings: GPUBufferBinding[];
  integers: number[];
  floats: number[];
  workgroups: number;
  flops: number;
  /** Of all its bindings. */
  bytes: number;
  timestampWrites?: GPUComputePassTimestampWrites;
}

/** Records dispatches into the backend's compute pass, and submits often enough to keep the desktop alive. */
export class Recorder {
  /** In floating-point operations, or the equivalent in memory traffic. */
  leastCostPerSubmit = CAUTIOUS_COST_PER_SUBMIT;
  /** How often each of Tabtrain's kernels has run. */
  launches = new Map<string, number>();
  readonly bindGroups: BindGroups;
  private readonly uniforms: GPUBuffer;
  private readonly longestRow: number;
  private readonly integers = new Int32Array(SLOT_WORDS * SLOTS_PER_SUBMIT);
  private readonly floats = new Float32Array(this.integers.buffer);
  private readonly slotOffsets = Uint32Array.from({ length: SLOTS_PER_SUBMIT }, (_, slot) => slot * SLOT_WORDS * 4);
  private slots = 0;
  private cost = 0;

  constructor(private readonly backend: CommandHost) {
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    this.uniforms = backend.device.createBuffer({ size: this.integers.byteLength, usage });
    this.bindGroups = new BindGroups(backend.device, { buffer: this.uniforms, size: SLOT_WORDS * 4 });
    this.longestRow = backend.device.limits.maxComputeWorkgroupsPerDimension;
  }

  /** A dispatch too long for one submit runs as several ranges of workgroups. */
  record(dispatch: Dispatch): void {
    const { workgroups } = dispatch;
    const cost = dispatch.flops + dispatch.bytes * COST_PER_BYTE;
    const costPerSubmit = Math.max(this.leastCostPerSubmit, this.backend.profile.rate * SECONDS_PER_SUBMIT);
    // A timed dispatch stays whole, since it has one pair of timestamps.
    const pieces = dispatch.timestampWrites ? 1 : Math.ceil(cost / costPerSubmit);
    const perPiece = Math.ceil(workgroups / Math.max(pieces, 1));
    for (let first = 0; first < workgroups; first += perPiece) {
      const count = Math.min(perPiece, workgroups - first);
      const share = (cost * count) / workgroups;
      if (this.slots === SLOTS_PER_SUBMIT || this.cost + share > costPerSubmit) this.backend.flush();
      this.cost += share;
      this.recordRange(dispatch, first, count);
    }
  }

  beforeSubmit(): void {
    if (this.slots > 0)
      this.backend.device.queue.writeBuffer(this.uniforms, 0, this.integers, 0, this.slots * SLOT_WORDS);
    this.slots = 0;
    this.cost = 0;
  }

  private recordRange(dispatch: Dispatch, first: number, count: number): void {
    const { backend } = this;
    const rows = Math.ceil(count / this.longestRow);
    const columns = Math.ceil(count / rows);
    const slot = this.slots++;
    const start = slot * SLOT_WORDS;
    this.integers.set([first, first + count, columns], start);
    this.integers.set(dispatch.integers, start + 3);
    this.floats.set(dispatch.floats, start + 3 + dispatch.integers.length);

    const { compiled, bindings, timestampWrites } = dispatch;
    if (timestampWrites || !backend.computePassEncoder) {
      backend.computePassEncoder = backend.encoder().beginComputePass({ timestampWrites });
    }
    const pass = backend.computePassEncoder;
    pass.setPipeline(compiled.pipeline);
    pass.setBindGroup(0, this.bindGroups.get(compiled.layout, bindings), this.slotOffsets, slot, 1);
    pass.dispatchWorkgroups(columns, rows);
    if (timestampWrites) backend.endComputePassEncoder();
  }
}
