import type { BrowserContext, Page } from 'playwright-core';
import type { RemoteFile } from '../../common/data-source';
import { hasCode, TabtrainError } from '../../common/errors';
import type { DeviceInfo, DeviceOptions } from '../../index';
import { diskDeviceStore } from '../files/device-store';
import type { DiskFile } from '../files/list-disk-files';
import type { DiskDataset } from '../files/locate-dataset';
import type { LocatedModel } from '../files/locate-model';
import type { Jobs } from '../page/jobs';
import type { Bridge, Failure, HostCalls, Outcome, SharedDataset, SharedModel } from '../page/protocol';
import { HubProxy } from '../server/hub-proxy';
import { pageRoute } from '../server/page-route';
import { startPrivateServer, type PrivateServer, type Routes } from '../server/private-server';
import { SharedFiles } from '../server/shared-files';
import { interruption } from '../terminal/interrupts';
import { reporter } from '../terminal/reporter';
import { launchChrome, mayHaveGpu } from './launch';

export type DeviceFlags = Pick<DeviceOptions, 'kernels'>;

export interface SessionOptions extends DeviceFlags {
  /** What to compute on. Leave it out for work that needs no device. */
  accelerator?: 'auto' | 'webgpu' | 'webgl' | 'cpu';
  routes?: Routes;
  hostCalls?: Partial<HostCalls>;
}

/** Failures that a cached download may have caused. */
const BAD_DOWNLOAD = /^(html-page|lfs-pointer|hub-bad-config|weights-|bad-archive)/;

/** The library in a headless browser, with a server that only this browser can use. */
export class Session {
  private readonly signal = interruption();
  private readonly hub = new HubProxy(process.env);
  private readonly files = new SharedFiles(() => `${this.server.url}files`);
  private server!: PrivateServer;
  private browser?: BrowserContext;
  private page!: Page;

  private constructor(private readonly options: SessionOptions) {}

  /** Runs `work` in a new session, and closes it however that ends. */
  static async run<Result>(options: SessionOptions, work: (session: Session) => Promise<Result>): Promise<Result> {
    const session = new Session(options);
    const routes = { page: pageRoute(), files: session.files.handler, hub: session.hub.handler };
    session.server = await startPrivateServer({ ...routes, ...options.routes });
    const stop = (): void => session.stopJob();
    try {
      await session.start();
      session.signal.addEventListener('abort', stop);
      return await work(session);
    } finally {
      session.signal.removeEventListener('abort', stop);
      reporter.clear();
      await session.browser?.close();
      session.server.close();
    }
  }

  /** Lets the browser read a file. */
  share(file: DiskFile): RemoteFile {
    return this.files.share(file);
  }

  shareDataset<Options>({ files, options }: DiskDataset<Options>): SharedDataset<Options> {
    return { files: files.map((file) => this.share(file)), options };
  }

  shareModel({ source, answers }: LocatedModel): SharedModel {
    if (typeof source === 'string') return { source, answers };
    return { source: Array.isArray(source) ? source.map((file) => this.share(file)) : this.share(source), answers };
  }

  async call<Name extends keyof Jobs>(
    name: Name,
    argument: Parameters<Jobs[Name]>[0],
  ): Promise<Awaited<ReturnType<Jobs[Name]>>> {
    this.signal.throwIfAborted();
    const answer = await this.page
      .evaluate((call) => (globalThis as unknown as Bridge).runJob(call), JSON.stringify([name, argument]))
      .catch((cause) => {
        throw new TabtrainError('browser-lost', 'The browser stopped, most likely for lack of memory.', { cause });
      });
    const outcome: Outcome<Awaited<ReturnType<Jobs[Name]>>> = JSON.parse(answer);
    if (!('failure' in outcome)) return outcome.value;
    const { code } = outcome.failure;
    if (BAD_DOWNLOAD.test(code)) await this.hub.forgetServed();
    throw new TabtrainError(code, this.forTerminal(outcome.failure));
  }

  /** Completes the library's words about the hub with what only this process knows. */
  private forTerminal({ code, message }: Failure): string {
    const { endpoint, failure } = this.hub;
    const text = message.replaceAll(`${this.server.url}hub`, endpoint);
    if (code === 'hub-gated') return `${text} The token is read from HF_TOKEN.`;
    return code === 'hub-unreachable' && failure ? `${text.replace(/\.$/, '')} (${failure}).` : text;
  }

  private stopJob(): void {
    reporter.line('Stopping. Press Ctrl-C again to quit at once.');
    this.page.evaluate(() => (globalThis as unknown as Bridge).stopJob()).catch(() => {});
  }

  private async start(): Promise<void> {
    const { accelerator } = this.options;
    if (accelerator === undefined) return this.openPage({ gpu: false });
    const device = await this.openDevice(accelerator);
    const where =
      device.software && device.kernels === 'hardware'
        ? `${device.description}, with a GPU's kernels`
        : device.description;
    if (device.software) reporter.notice(`No GPU is in use: running in software on ${where}, which is much slower.`);
    else reporter.line(`Running on ${where}.`);
    for (const { message } of device.notices) reporter.notice(message);
  }

  private async openDevice(accelerator: NonNullable<SessionOptions['accelerator']>): Promise<DeviceInfo> {
    const { kernels } = this.options;
    if (accelerator !== 'cpu' && mayHaveGpu()) {
      await this.openPage({ gpu: true });
      const device = await this.call('device', { accelerator, kernels }).catch((error) => {
        if (hasCode(error, 'self-check-failed')) reporter.notice(error.message);
      });
      if (device && !device.software) return device;
    }
    await this.openPage({ gpu: false });
    // WebGPU in software is the fastest way to use the CPU.
    return this.call('device', { accelerator: accelerator === 'cpu' ? 'auto' : accelerator, kernels });
  }

  private async openPage({ gpu }: { gpu: boolean }): Promise<void> {
    await this.browser?.close();
    this.browser = await launchChrome({ gpu });
    const page = this.browser.pages()[0] ?? (await this.browser.newPage());
    const store = diskDeviceStore(process.env);
    const hostCalls: Partial<HostCalls> = {
      readDeviceResult: store.get,
      writeDeviceResult: store.set,
      progress: (progress) => reporter.progress(progress),
      notice: (message) => reporter.notice(message),
      ...this.options.hostCalls,
    };
    await page.exposeFunction('callHost', (call: string) => {
      const [name, ...values]: [keyof HostCalls, never, never] = JSON.parse(call);
      return (hostCalls[name] as ((...given: never[]) => unknown) | undefined)?.(...values);
    });
    await page.goto(`${this.server.url}page/`, { timeout: 0 });
    this.page = page;
  }
}
