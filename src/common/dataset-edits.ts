/** A box in the pixels of the upright image, with its class by name. */
export interface EditedBox {
  x: number;
  y: number;
  width: number;
  height: number;
  label: string;
  crowd?: boolean;
}

/** One change to a dataset. Classes go by the name they have when the edit is made, and images by path. */
export type DatasetEdit =
  /** Renaming a class to the name of another merges the two. */
  | { kind: 'rename-class'; from: string; to: string }
  | { kind: 'exclude-class'; name: string }
  | { kind: 'relabel-image'; file: string; labels: string[] }
  | { kind: 'exclude-image'; file: string }
  | { kind: 'add-class'; name: string }
  /** Replaces all of an image's boxes. None says that it shows no object. */
  | { kind: 'set-boxes'; file: string; boxes: EditedBox[] }
  /** Moves an image to the dataset's `unlabelled`. */
  | { kind: 'unlabel-image'; file: string }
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
  /** 2 added `add-class`, `set-boxes` and `unlabel-image`. */
  version: 1 | 2;
  edits: DatasetEdit[];
}
