import type { DatasetEdit } from '../../../index';
import { changeEdits } from '../../state/dataset';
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

const newMark = (): string => crypto.getRandomValues(new Uint32Array(1))[0].toString();

/** In a folder of their own, which tells the automatic split to keep them on one side. */
export function recordingOf(frames: readonly Blob[]): NewImage[] {
  const folder = frames.length > 1 ? `recording-${newMark()}/` : '';
  return frames.map((blob) => ({ blob, name: `${folder}webcam` }));
}

async function additionOf({ blob, name }: NewImage, labels: string[]): Promise<DatasetEdit> {
  const data = await worker.data.encodeImage(blob, name);
  return {
    kind: 'add-image',
    file: `added/${name.replace(/\.\w+$/, '')}-${newMark()}.jpg`,
    labels,
    split: 'train',
    data,
  };
}

/** Adds the images that can be read, and gives the errors of the others. */
export async function addImages(images: readonly NewImage[], labels: string[]): Promise<unknown[]> {
  const edits: DatasetEdit[] = [];
  const failures: unknown[] = [];
  for (const image of images) {
    try {
      edits.push(await additionOf(image, labels));
    } catch (error) {
      failures.push(error);
    }
  }
  await changeEdits((earlier) => earlier.concat(edits));
  return failures;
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
    case 'exclude-image':
      return `${item.file} is excluded`;
    case 'add-image':
      return `${item.file} is added${item.labels.length > 0 ? ` to ${item.labels.join(', ')}` : ''}`;
  }
}
