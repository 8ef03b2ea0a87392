// What a project is, in storage and in its zip.
import type { LocalFile, SourceItem } from '../../common/data-source';
import { refuseNewerVersion } from '../../common/stored-version';
import type { DatasetEdit, DatasetOptions, TaskName } from '../../index';
import type { Draft } from '../state/draft-config';

export const PROJECT_VERSION = 1;

/** `shapes` is drawn only for the projects that have it. In it, colour gives the class away. */
export type SampleName = 'shapes' | 'shapes-any-colour' | 'shapes-detection';

/** Small enough to list many, and to write again at each change. */
export interface ProjectRecord {
  version: typeof PROJECT_VERSION;
  id: string;
  name: string;
  /** Milliseconds since 1970. */
  updatedAt: number;
  sample?: SampleName;
  /** How the files are read. */
  options: Omit<DatasetOptions, 'edits'>;
  /** The options of the next run. */
  draft: Draft;
  /** The model that the next run trains further. Its file is among the `start` files. */
  base?: { name: string; classes: readonly string[] };
  runIds: string[];
  /** Whether all the user's files are stored. If not, they come from a remembered folder or another drop. */
  hasFiles: boolean;
  counts: { task: TaskName; images: number; unlabelled: number; classes: number };
}

export interface Project {
  record: ProjectRecord;
  edits: DatasetEdit[];
  /** What the user dropped. */
  items: SourceItem[];
  /** Images that were added in the studio. */
  added: LocalFile[];
  /** What the next run starts from: `base`, or a weights file under its own name. */
  start: LocalFile[];
}

export const BASE_FILE = 'base/model.safetensors';

export function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** The one place that would migrate an older version. */
export function restoreRecord(record: ProjectRecord): ProjectRecord {
  refuseNewerVersion(`The project ${record.name}`, record.version, PROJECT_VERSION);
  return record;
}
