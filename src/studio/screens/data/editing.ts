import { counted } from '../../../common/counted';
import type { DatasetEdit } from '../../../index';
import { addFiles, changeEdits } from '../../state/dataset';
import { reportError } from '../../state/toasts';
import { worker } from '../../worker/client';

/** How exported edits are named, and recognised when they are dropped. */
export const EDITS_SUFFIX = '.edits.json';

/** Appends edits, and shows a failure as a toast. */
export function edit(edits: DatasetEdit | DatasetEdit[]): void {
  changeEdits((earlier) => earlier.concat(edits)).catch(reportError);
}

export interface NewImage {
  blob: Blob;
  name: string;
}

/** In a folder of their own, which tells the automatic split to keep them on one side. */
export function recordingOf(frames: readonly Blob[]): NewImage[] {
  const folder = frames.length > 1 ? 'recording/' : '';
  return frames.map((blob, index) => ({ blob, name: `${folder}webcam-${index + 1}.jpg` }));
}

/** Adds images to the project, with these labels or to be labelled later. Gives what is wrong with those that it could not. */
export async function addImages(images: readonly NewImage[], labels?: string[]): Promise<string[]> {
  // The time keeps them in order, and apart from namesakes.
  const folder = `added/${Date.now().toString(36)}`;
  const files = images.map(({ blob, name }) => ({ path: `${folder}/${name}`, file: blob }));
  return addFiles(files, (paths) => (labels ? paths.map((file) => ({ kind: 'relabel-image', file, labels })) : []));
}

/** Applies an exported file of edits after those already made. One that is dropped twice applies once. */
export async function importEdits(file: Blob, name: string): Promise<void> {
  const { edits } = await worker.data.readEdits(file, name);
  await changeEdits((earlier) => {
    const known = new Set(earlier.map((item) => JSON.stringify(item)));
    return earlier.concat(edits.filter((item) => !known.has(JSON.stringify(item))));
  });
}

export function describeEdit(item: DatasetEdit): string {
  switch (item.kind) {
    case 'rename-class':
      return `The class ${item.from} becomes ${item.to}`;
    case 'exclude-class':
      return `The class ${item.name} is excluded`;
    case 'relabel-image':
      return `${item.file} is labelled ${item.labels.join(', ') || 'as nothing'}`;
    case 'add-class':
      return `The class ${item.name} is added`;
    case 'set-boxes':
      return `${item.file} has ${counted(item.boxes.length, 'box', 'boxes')}`;
    case 'unlabel-image':
      return `${item.file} has no label`;
    case 'exclude-image':
      return `${item.file} is excluded`;
    case 'add-image':
      return `${item.file} is added${item.labels.length > 0 ? ` to ${item.labels.join(', ')}` : ''}`;
  }
}
