// What has been learnt about an adapter. Losing it only costs a few seconds, so storage failures are ignored.
import { type IDBPDatabase, openDB } from 'idb';
import { z } from 'zod';

/** Where autotuning and self-check results are kept between visits. */
export interface DeviceStore {
  get(key: string): Promise<string | undefined>;
  set(key: string, text: string): Promise<void>;
}

/** Part of every key: raise it when kernels change, and they are checked and timed anew. */
const VERSION = 2;
const OBJECT_STORE = 'choices';

const storedSchema = z.object({
  choices: z.record(z.string(), z.string()),
  rate: z.number().nonnegative(),
  browser: z.string(),
  passed: z.array(z.string()),
});

async function withDatabase<T>(work: (database: IDBPDatabase) => Promise<T>): Promise<T> {
  const database = await openDB('tabtrain-tuning', 1, {
    upgrade: (created) => void created.createObjectStore(OBJECT_STORE),
  });
  return work(database).finally(() => database.close());
}

const BROWSER_STORE: DeviceStore = {
  get: (key) => withDatabase((database) => database.get(OBJECT_STORE, key)),
  set: async (key, text) => void (await withDatabase((database) => database.put(OBJECT_STORE, text, key))),
};

export class AdapterProfile {
  /** The autotuner's winning variant for each class of shapes. */
  choices = new Map<string, string>();
  /** Floating-point operations a second that the adapter has been seen to reach, or 0. */
  rate = 0;
  /** The self-checks that it has passed. Failures are not kept, so that a mended driver gets another try. */
  passed = new Set<string>();
  private readonly key: string;

  constructor(
    { vendor, architecture, device, description }: GPUAdapterInfo,
    features: Iterable<string>,
    private readonly store: DeviceStore = BROWSER_STORE,
  ) {
    this.key = [VERSION, vendor, architecture, device, description, ...[...features].sort()].join('|');
  }

  noteRate(rate: number): void {
    if (Number.isFinite(rate)) this.rate = Math.max(this.rate, rate);
  }

  async load(): Promise<this> {
    try {
      const { choices, rate, browser, passed } = storedSchema.parse(JSON.parse((await this.store.get(this.key))!));
      this.choices = new Map(Object.entries(choices));
      this.rate = rate;
      // Another release of the browser has another shader compiler.
      if (browser === navigator.userAgent) this.passed = new Set(passed);
    } catch {
      // Nothing usable is stored.
    }
    return this;
  }

  async save(): Promise<void> {
    const { choices, rate, passed } = this;
    const stored = { choices: Object.fromEntries(choices), rate, browser: navigator.userAgent, passed: [...passed] };
    try {
      await this.store.set(this.key, JSON.stringify(stored));
    } catch {
      // The next visit measures again.
    }
  }
}
