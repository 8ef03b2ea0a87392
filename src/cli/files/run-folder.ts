// A save writes its files into `.run/` under new names, and then replaces the manifest that names them. That one
// rename is the save: a crash before it leaves the earlier one whole. What users see is derived from it afterwards.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import { refuseNewerVersion } from '../../common/stored-version';
import { historyToLog, type RunFile, type RunRecord } from '../../index';
import { holdLock } from './folder-lock';
import { linkAtomically, writeAtomically } from './write-atomically';

const FOLDER_VERSION = 1;
const STATE = '.run';
const MANIFEST = 'run.json';
const LOCK = 'lock';
const CHECKPOINTS = ['best', 'last'] as const;
export const CONFIG_FILE = 'resolved-config.yaml';
const RESULTS = [...CHECKPOINTS.map((name) => `${name}.safetensors`), 'metrics.csv', 'summary.json', CONFIG_FILE];

type StoredNames = Partial<Record<RunFile, string>>;

interface Manifest {
  version: number;
  record: RunRecord;
  files: StoredNames;
}

/** For each file that changed, whether it was replaced by its staged content or removed. */
export type Changes = Partial<Record<RunFile, boolean>>;

/** The one place that checks a manifest and would migrate an older version. */
async function readManifest(file: string): Promise<Manifest | undefined> {
  if (!existsSync(file)) return undefined;
  const manifest: Manifest | undefined = await readFile(file, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  if (manifest?.version === FOLDER_VERSION && manifest.record && manifest.files) return manifest;
  refuseNewerVersion(file, manifest?.version, FOLDER_VERSION);
  throw new TabtrainError('run-damaged', `${file} is damaged, so the run cannot be resumed.`);
}

/** The output folder of `tabtrain fit`. */
export class RunFolder {
  private readonly state: string;
  private manifest?: Manifest;
  private staged: StoredNames = {};
  /** The config with absolute paths, as YAML. */
  config?: string;
  /** Told where an earlier run in this folder was moved. */
  onSetAside?: (folder: string) => void;

  private constructor(readonly folder: string) {
    this.state = path.join(folder, STATE);
  }

  /** Locks the folder. Unless it is resumed, a run in it stays untouched until the new one's first save. */
  static async open(folder: string, { resume }: { resume: boolean }): Promise<RunFolder> {
    const opened = new RunFolder(folder);
    holdLock(path.join(opened.state, LOCK), folder);
    if (resume) opened.manifest = await readManifest(path.join(opened.state, MANIFEST));
    return opened;
  }

  get record(): RunRecord | undefined {
    return this.manifest?.record;
  }

  locationOf(file: RunFile): string | undefined {
    const name = this.manifest?.files[file];
    return name && path.join(this.state, path.basename(name));
  }

  /** Receives a file of the next save. One that is not all there on the disk is refused, and the last save stays. */
  async stage(file: RunFile, content: AsyncIterable<Uint8Array>, bytes?: number): Promise<void> {
    const name = `${file}-${randomUUID()}`;
    const location = path.join(this.state, name);
    await writeAtomically(location, content);
    const { size } = await stat(location);
    if (bytes && size !== bytes)
      throw new TabtrainError('storage-failed', `Only ${size} of ${bytes} bytes were written to ${location}.`);
    this.staged[file] = name;
  }

  async commit(record: RunRecord, changes: Changes): Promise<void> {
    if (!this.manifest) await this.setEarlierRunAside();
    const files = { ...this.manifest?.files };
    for (const file of Object.keys(changes) as RunFile[]) files[file] = changes[file] ? this.staged[file] : undefined;
    const manifest = { version: FOLDER_VERSION, record, files };
    await writeAtomically(path.join(this.state, MANIFEST), JSON.stringify(manifest));
    this.manifest = manifest;
    this.staged = {};
    await this.publish();
    const kept = [MANIFEST, LOCK, ...Object.values(files)];
    for (const name of await readdir(this.state)) if (!kept.includes(name)) await rm(path.join(this.state, name));
  }

  /** Writes the results that users see from the latest save. */
  async publish(): Promise<void> {
    const history = this.record?.history ?? [];
    for (const file of CHECKPOINTS) {
      const stored = this.locationOf(file);
      if (stored) await linkAtomically(path.join(this.folder, `${file}.safetensors`), stored);
    }
    if (this.config) await writeAtomically(path.join(this.folder, CONFIG_FILE), this.config);
    if (history.length === 0) return;
    const last = history.at(-1)!;
    const summary = { best: (history.findLast(({ improved }) => improved) ?? last).metrics, last: last.metrics };
    await writeAtomically(path.join(this.folder, 'metrics.csv'), historyToLog(history, 'csv').stream());
    await writeAtomically(path.join(this.folder, 'summary.json'), `${JSON.stringify(summary, null, 2)}\n`);
  }

  private async setEarlierRunAside(): Promise<void> {
    const results = RESULTS.filter((name) => existsSync(path.join(this.folder, name)));
    const ours = [LOCK, ...Object.values(this.staged)];
    const state = (await readdir(this.state)).filter((name) => !ours.includes(name));
    if (results.length === 0 && !state.includes(MANIFEST)) return;
    let number = 1;
    while (existsSync(path.join(this.folder, `previous-${number}`))) number++;
    const aside = path.join(this.folder, `previous-${number}`);
    await mkdir(path.join(aside, STATE), { recursive: true });
    for (const name of [...results, ...state.map((file) => path.join(STATE, file))]) {
      await rename(path.join(this.folder, name), path.join(aside, name));
    }
    this.onSetAside?.(aside);
  }
}
