// Annotations name images by whatever path they had on someone's machine. A name is matched from its end, and
// where several images bear it, by where the set's other images lie. So an image that is missing from one
// folder is reported, and its namesake in another folder is not taken in its place.
import { counted } from '../../common/counted';
import { TabtrainError } from '../../common/errors';
import { best, distinct, groupBy, mostCommon } from '../collections';
import type { Problem, SplitName } from '../dataset';
import { listOf } from '../list-of';
import { DatasetQuestionError } from '../question';
import { cleanPath, folderOf, isInside, nameOf, partsOf, sharedEnd, sharedStart } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import type { FileIndex } from './file-index';
import type { ReadContext } from './reader';

export interface Reference {
  /** As the annotation spells it. */
  name: string;
  split?: SplitName;
}

export interface Located {
  /** One for each reference; undefined where the image is missing. */
  images: (SourceFile | undefined)[];
  problems: Problem[];
}

interface Match {
  images: SourceFile[];
  affinity: number;
  /** The reference's folders agree with the image's, so it needs no support from the others. */
  byPath: boolean;
}

/** The images that a name could mean, and the parts of the spelling that found them. */
export function candidatesFor(index: FileIndex, name: string): { parts: string[]; images: readonly SourceFile[] } {
  for (const spelling of spellingsOf(name.trim())) {
    const parts = partsOf(cleanPath(spelling));
    const images = parts.length > 0 ? index.imagesNamed(parts.at(-1)!, parts.at(-2)) : [];
    if (images.length > 0) return { parts, images };
  }
  return { parts: [], images: [] };
}

function* spellingsOf(name: string): Generator<string> {
  yield name;
  // Label Studio serves local files as `/data/local-files/?d=path`; other addresses end in a signature.
  const address = /[?&]d=([^&]+)/.exec(name)?.[1] ?? name.replace(/\?.*$/, '');
  const decoded = address.replace(/(%[0-9a-f]{2})+/gi, (escapes) =>
    new TextDecoder().decode(Uint8Array.from(escapes.slice(1).split('%'), (digits) => parseInt(digits, 16))),
  );
  yield decoded;
  yield decoded.replace(/[+\u00a0]/g, ' ');
  // Label Studio puts eight hex digits before the name of an upload, and underscores for its spaces.
  const uploaded = /(?:^|[\\/])[0-9a-f]{8}(?:-|__)([^\\/]+)$/i.exec(decoded)?.[1];
  if (uploaded) yield* [uploaded, uploaded.replaceAll('_', ' ')];
}

/**
 * Finds the images that the annotations at `path` name. It fails if there are none, and asks if most of the names
 * fit several folders equally well.
 */
export function locateImages(
  { index, options }: ReadContext,
  { path, folder = folderOf(path), split, title }: { path: string; folder?: string; split?: SplitName; title?: string },
  references: readonly Reference[],
): Located {
  const option = split && options[`${split}ImagesDir`] !== undefined ? (`${split}ImagesDir` as const) : 'imageDir';
  const within = options[option] === undefined ? '' : index.findFolder(options[option], option);
  const matchAll = (trustsFolders: boolean): (Match | undefined)[] => {
    const matcher = createMatcher(index, { origin: folder, within, trustsFolders });
    return references.map((reference) => matcher(reference.name, reference.split ?? split));
  };
  // When no name fits with its folder, the images have been moved since.
  const strict = matchAll(true);
  const matches = strict.some(Boolean) ? strict : matchAll(false);
  const found = references.flatMap((reference, at) =>
    matches[at] ? [{ ...matches[at], split: reference.split }] : [],
  );
  if (found.length === 0 && references.length > 0) {
    throw new TabtrainError(
      'no-images',
      `${path} names ${counted(references.length, 'image')}, such as ${references[0].name}, ` +
        `and none is ${within ? `in ${within}` : 'among the files'}. Add the images.`,
    );
  }
  const tied = found.filter((match) => match.images.length > 1);
  const rivals = distinct(tied[0]?.images.map((image) => folderOf(image.path)) ?? []);
  if (tied.length > found.length / 2 && rivals.length > 1 && options[option] === undefined) {
    throw new DatasetQuestionError({
      text: `The images that ${path}${title ? ` (${title})` : ''} names lie in several folders. Which does it describe?`,
      choices: rivals.map((rival) => ({
        label: rival,
        options: { [split ? `${split}ImagesDir` : 'imageDir']: rival },
      })),
    });
  }

  const usual = new Map(
    [...groupBy(found, (match) => match.split)].map(([key, group]) => [
      key,
      mostCommon(group.map((match) => match.affinity).sort((a, b) => b - a))!,
    ]),
  );
  const problems: Problem[] = [];
  const images = references.map((reference, at) => {
    const match = matches[at];
    const fits = match && (match.byPath || match.affinity >= usual.get(reference.split)!);
    if (fits && match.images.length === 1) return match.images[0];
    const cause = fits ? `it could be ${listOf(match.images.map((image) => image.path))}` : 'it is not among the files';
    const message = `${path} names ${reference.name}, but ${cause}. It is skipped.`;
    problems.push({ kind: 'missing-image', file: reference.name, message });
    return undefined;
  });
  return { images, problems };
}

function createMatcher(
  index: FileIndex,
  { origin, within, trustsFolders }: { origin: string; within: string; trustsFolders: boolean },
): (name: string, split?: SplitName) => Match | undefined {
  const originParts = partsOf(origin);
  const affinityOf = (image: SourceFile, split?: SplitName): number => {
    const own = index.splitOfImage(image);
    const agreement = !split || !own ? 1 : 2 * Number(own === split);
    return agreement * 100 + sharedStart(originParts, partsOf(folderOf(image.path)));
  };

  return (name, split) => {
    const { parts, images: named } = candidatesFor(index, name);
    const lower = parts.map((part) => part.toLowerCase());
    const lowerParts = (image: SourceFile): string[] => partsOf(folderOf(image.path).toLowerCase());
    // `cat/1.jpg` is never `dog/1.jpg` while there is a folder `cat`.
    const parent = trustsFolders && index.imageFolderNames.has(lower.at(-2) ?? '/') ? lower.at(-2)! : undefined;
    let images = named.filter(
      (image) => isInside(image.path, within) && (!parent || lowerParts(image).includes(parent)),
    );
    const depthOf = (image: SourceFile): number => sharedEnd(lower.slice(0, -1), lowerParts(image));
    const preferences: ((image: SourceFile) => number)[] = [
      depthOf,
      (image) => affinityOf(image, split),
      (image) => sharedEnd(originParts, partsOf(folderOf(image.path))),
      (image) => Number(nameOf(image.path).startsWith(parts.at(-1)!)),
      (image) => Number((index.splitOfImage(image) ?? 'train') === 'train'),
      (image) => Number(folderOf(image.path) === (within || origin)),
      (image) => Number(/^(jpeg)?(images?|imgs?)$/.test(lowerParts(image).at(-1) ?? '')),
      // Of a stereo pair, labels are drawn on the left image: KITTI's camera 2.
      (image) => Number(/(^|_)(image_?0?2|left|cam_?0)($|_)/.test(lowerParts(image).at(-1) ?? '')),
    ];
    for (const preference of preferences) if (images.length > 1) images = best(images, preference);
    if (images.length === 0) return undefined;
    const depth = depthOf(images[0]);
    const base = partsOf(images[0].path).slice(0, -1 - depth);
    const byPath = depth > 0 && sharedStart(base, originParts) === base.length;
    return { images, affinity: affinityOf(images[0], split), byPath };
  };
}
