/** One change to a dataset. Classes go by the name they have when the edit is made, and images by path. */
export type DatasetEdit =
  /** Renaming a class to the name of another merges the two. */
  | { kind: 'rename-class'; from: string; to: string }
  | { kind: 'exclude-class'; name: string }
  | { kind: 'relabel-image'; file: string; labels: string[] }
  | { kind: 'exclude-image'; file: string }
  /** `data` is the image's file in base64. Frames of one `recording` stay on one side of an automatic split. */
  | {
      kind: 'add-image';
      file: string;
      labels: string[];
      split: 'train' | 'val' | 'test';
      data: string;
      recording?: string;
    };

/** Changes that are applied, in order, over the user's untouched files. Plain JSON. */
export interface DatasetEdits {
  version: 1;
  edits: DatasetEdit[];
}
