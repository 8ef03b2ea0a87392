import { type Remote, wrap } from 'comlink';
import { TabtrainError } from '../../common/errors';
import type { Appearance } from './appearance';
import { type DecodeJob, type JobKind, type JobResult, runJob } from './decode-job';
import type { Decoder, Reply } from './decode.worker';
import { unreadableImage } from './header';
import type { Size } from './pixels';

/** A new worker loads its code and runs it cold, so workers outlast the usual pauses: compiling, or a cached epoch. */
const IDLE_MILLISECONDS = 120_000;
const PATIENCE_SECONDS = 60;
/** Decoding holds about 12 bytes a pixel, so huge images take turns. */
const MAX_PIXELS_AT_ONCE = 64e6;
/** For an image of unknown size; what a photo's JPEG file holds at most. */
const PIXELS_PER_BYTE = 8;

export const NO_WORKERS =
  "Tabtrain's decoding workers could not start, so images are decoded one at a time on the calling thread, which is " +
  "slower. Check that your bundler serves the worker's file, and that the page's worker-src policy allows it.";

interface Thread {
  worker: Worker;
  decoder: Remote<Decoder>;
}

/** A worker's answer, or undefined if it breaks or never gives one: a damaged file can send a decoder round a loop. */
function unlessBroken<Answer>(worker: Worker, call: Promise<Answer>): Promise<Answer | undefined> {
  let watchdog: ReturnType<typeof setInterval>;
  return new Promise<Answer | undefined>((resolve, reject) => {
    // Ticks, unlike the clock, stop while the computer sleeps.
    let seconds = 0;
    watchdog = setInterval(() => ++seconds >= PATIENCE_SECONDS && resolve(undefined), 1000);
    worker.onerror = (event) => {
      event.preventDefault();
      resolve(undefined);
    };
    call.then(resolve, reject);
  }).finally(() => clearInterval(watchdog));
}

async function startThread(): Promise<Thread | undefined> {
  let worker: Worker;
  try {
    worker = new Worker(new URL('./decode.worker.ts', import.meta.url), { type: 'module', name: 'tabtrain-decode' });
  } catch {
    return undefined;
  }
  const decoder = wrap<Decoder>(worker);
  if (await unlessBroken(worker, decoder.ping())) return { worker, decoder };
  worker.terminate();
  return undefined;
}

/** A function for `file` is called when the job's turn comes, so waiting jobs hold no memory. */
type QueuedJob<Kind extends JobKind> = Omit<DecodeJob<Kind>, 'file'> & {
  file: DecodeJob['file'] | (() => Promise<DecodeJob['file']>);
};

export interface PoolOptions {
  /** The image's size, where it is known. */
  size?: Size;
  /** A job that has not started when this aborts never does. */
  signal?: AbortSignal;
}

/**
 * Runs decode jobs in order on workers that start when needed and end when idle. Where workers cannot start, because
 * a bundler lost their file or a policy forbids them, the jobs run in the calling thread with the same results.
 */
export class DecodePool {
  private readonly idle: Thread[] = [];
  private readonly waiting: { pixels: number; start(): void }[] = [];
  private running = 0;
  private runningPixels = 0;
  private idleTimer?: ReturnType<typeof setTimeout>;
  private useWorkers: boolean;

  constructor(
    private readonly threads = Math.min(8, Math.max(2, (globalThis.navigator?.hardwareConcurrency ?? 2) - 1)),
  ) {
    this.useWorkers = threads > 0;
  }

  /** Whether workers were wanted and did not start. */
  get lacksWorkers(): boolean {
    return this.threads > 0 && !this.useWorkers && typeof createImageBitmap === 'function';
  }

  /** How many images of this size are decoded side by side. */
  jobsAtOnce({ width, height }: Size): number {
    const cores = globalThis.navigator?.hardwareConcurrency ?? 1;
    const limit = Math.min(this.threads, cores, Math.floor(MAX_PIXELS_AT_ONCE / (width * height)));
    return this.useWorkers ? Math.max(1, limit) : 1;
  }

  async run<Kind extends JobKind>(
    { file, ...request }: QueuedJob<Kind>,
    { size, signal }: PoolOptions = {},
  ): Promise<JobResult<Kind>> {
    const pixels = size ? size.width * size.height : (file instanceof Blob ? file.size : 0) * PIXELS_PER_BYTE;
    await new Promise<void>((start) => {
      this.waiting.push({ pixels, start });
      this.startWaiting();
    });
    try {
      signal?.throwIfAborted();
      const job = { ...request, file: typeof file === 'function' ? await file() : file };
      return (await this.runInWorker(job)) ?? (await runJob(job));
    } finally {
      this.running--;
      this.runningPixels -= pixels;
      this.startWaiting();
    }
  }

  private startWaiting(): void {
    clearTimeout(this.idleTimer);
    while (this.waiting.length > 0 && this.running < Math.max(1, this.threads)) {
      if (this.running > 0 && this.runningPixels + this.waiting[0].pixels > MAX_PIXELS_AT_ONCE) break;
      const { pixels, start } = this.waiting.shift()!;
      this.running++;
      this.runningPixels += pixels;
      start();
    }
    if (this.running > 0 || this.idle.length === 0) return;
    this.idleTimer = setTimeout(() => {
      for (const { worker } of this.idle.splice(0)) worker.terminate();
    }, IDLE_MILLISECONDS);
  }

  private async runInWorker<Kind extends JobKind>(job: DecodeJob<Kind>): Promise<JobResult<Kind> | undefined> {
    const thread = this.idle.pop() ?? (this.useWorkers ? await startThread() : undefined);
    if (!thread) {
      const hadWorkers = this.useWorkers;
      this.useWorkers = false;
      if (hadWorkers && this.lacksWorkers) console.warn(NO_WORKERS);
      return undefined;
    }
    const reply = await unlessBroken<Reply>(thread.worker, thread.decoder.run(job));
    if (!reply) {
      thread.worker.terminate();
      throw unreadableImage(job.name, `its decoder crashed, or gave no answer in ${PATIENCE_SECONDS} seconds`);
    }
    this.idle.push(thread);
    if ('result' in reply) return reply.result as JobResult<Kind>;
    throw new TabtrainError(reply.code, reply.message);
  }
}

export const sharedPool = new DecodePool();

/** Decodes a file in a worker and says what it looks like, or throws an error that names the cause. */
export function inspectImage(file: QueuedJob<'inspect'>['file'], name = 'The file', size?: Size): Promise<Appearance> {
  return sharedPool.run({ kind: 'inspect', file, name, settings: undefined }, { size });
}

export interface ThumbnailOptions {
  /** Default 256. A smaller image keeps its size. */
  maxSide?: number;
  /** For error messages. */
  name?: string;
  signal?: AbortSignal;
}

/** An upright JPEG copy of an image in any format that Tabtrain reads, made in a worker. */
export function createThumbnail(
  file: Blob,
  { maxSide = 256, name = 'The file', signal }: ThumbnailOptions = {},
): Promise<Blob> {
  return sharedPool.run({ kind: 'thumbnail', file, name, settings: { maxSide } }, { signal });
}
