import type { DatasetEdit } from '../../common/dataset-edits';
import { allSamples, type Dataset, type Problem, type Sample } from '../dataset';
import { scanImages } from '../health/scan-images';
import type { Appearance } from '../images/appearance';
import { blobFile } from '../sources/source-file';

export type Addition = Extract<DatasetEdit, { kind: 'add-image' }>;

export interface AddedImages {
  /** The readable ones. */
  images: Map<Addition, Omit<Sample, 'labels' | 'boxes'>>;
  problems: Problem[];
}

/** Every edit is applied again whenever one is made, so the images of the last call are not decoded anew. */
let decoded = new Map<string, Appearance | undefined>();

/** Checks the images that edits add, and looks for their near-duplicates in the dataset. */
export async function scanAddedImages(edits: readonly DatasetEdit[], dataset: Dataset): Promise<AddedImages> {
  const additions = edits.filter((edit) => edit.kind === 'add-image');
  if (additions.length === 0) return { images: new Map(), problems: [] };
  const files = additions.map(({ file, data }) =>
    blobFile(file, new Blob([Uint8Array.from(atob(data), (character) => character.charCodeAt(0))])),
  );
  const { facts, problems } = await scanImages(files, { among: allSamples(dataset), decoded });
  decoded = new Map([...facts.values()].map(({ contentKey, appearance }) => [contentKey, appearance]));
  const images: AddedImages['images'] = new Map();
  for (const [at, file] of files.entries()) {
    if (!facts.has(file)) continue;
    const { width, height, contentKey, appearance } = facts.get(file)!;
    images.set(additions[at], { file, width, height, contentKey, ...(appearance && { appearance }) });
  }
  return { images, problems };
}
