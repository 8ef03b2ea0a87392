// A mask is an image named after a photo. A class may well be called "mask" and count from 1.jpg like the others, so
// a name decides only where it is plain, and otherwise the pixels do.
import { best, groupBy } from '../collections';
import { headerOf, spread } from '../formats/peek';
import { commonFolder, folderOf, nameOf, partsOf, relativeTo, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { lookOf } from './mask-look';

const MASK_WORD =
  /^(masks?|seg|segs|segm|segmentations?|gt|gtfine|gtcoarse|groundtruth|truth|labels?|labelids|labeltrainids|instanceids|anno|annot|annotations?|trimaps?|mattes?)$/;
const IMAGE_WORD = /^((jpeg|png)?(images?|imgs?)|photos?|rgb|sat|raw|orig|original|input|leftimg8bit)$/;
const ALWAYS_MASKS = /^(segmentation(class|object)\w*|(panoptic|stuff)_(train|val|test)\w*)$/i;
const PLAIN_MASK_FOLDER =
  /^((train|val|test)_)?(masks?|labels?|annotations?|gt|gtfine|ground_?truth|segmentations?|trimaps)$/i;
const PAIRS_TO_LOOK_AT = 3;

export interface Masks {
  /** Each with its photo, if it has one. */
  photos: Map<SourceFile, SourceFile | undefined>;
  /** No name says that they are masks. */
  areInferred: boolean;
}

interface Named {
  file: SourceFile;
  folder: string;
  /** What is left of its name without the words for a mask or an image. */
  key: string;
  /** The word by which it differs from its photo. */
  mark: string;
}

function nameParts(file: SourceFile): Named {
  const words = stemOf(file.path)
    .toLowerCase()
    .replace(/^(mask|label|image|img)(?=\d)/, '$1_')
    .split(/[\s._-]+/);
  const at = words.findIndex((word) => MASK_WORD.test(word));
  // What follows the word only counts a photo's masks, as in `a_mask_2`.
  const own =
    at > 0 && words.slice(0, at).some((word) => /\d/.test(word) || at === words.length - 1)
      ? words.slice(0, at)
      : words;
  const key = own.filter((word) => !MASK_WORD.test(word) && !IMAGE_WORD.test(word)).join(' ');
  return { file, folder: folderOf(file.path), key, mark: words[at] ?? '' };
}

/** Whether one of a folder's last two names has such a word: `PedMasks`, `trainannot`, `ground_truth`. */
function hasWord(folder: string, pattern: RegExp): boolean {
  const spaced = partsOf(folder)
    .slice(-2)
    .join(' ')
    .replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3 $2$4')
    .toLowerCase();
  return spaced.split(/[^a-z]+/).some((word) => pattern.test(word.replace(/^(train|val|test)(?=.)/, '')));
}

export async function findMasks(images: readonly SourceFile[]): Promise<Masks> {
  const root = commonFolder(images.map(({ path }) => path));
  const named = images.map(nameParts);
  const unmarked = groupBy(
    named.filter(({ mark }) => !mark),
    ({ key }) => key,
  );
  for (const item of named) {
    // Any other word after a photo's name may mark a mask too.
    const [, key, word] = /^(.+) ([a-z]+)$/.exec(item.key) ?? [];
    if (!item.mark && unmarked.has(key)) Object.assign(item, { key, mark: `?${word}` });
  }
  const photosOf = ({ key, mark, folder }: Named): Named[] => {
    const parts = partsOf(folder);
    const namesakes = (unmarked.get(key) ?? []).filter((it) => !it.mark && (mark || it.folder !== folder));
    const kinship = (it: Named): number =>
      (it.folder === folder ? 100 : 0) +
      partsOf(it.folder).filter((part) => parts.some((own) => own.startsWith(part))).length +
      (hasWord(it.folder, IMAGE_WORD) ? 0.5 : 0) -
      (hasWord(relativeTo(root, it.folder), MASK_WORD) ? 0.25 : 0);
    return namesakes.length > 50 ? namesakes.filter((it) => it.folder === folder) : best(namesakes, kinship);
  };

  const masks: Masks = { photos: new Map(), areInferred: true };
  for (const group of groupBy(named, ({ folder, mark }) => `${folder}|${mark}`).values()) {
    const tried = spread(group, 8).map((mask) => ({ mask, photos: photosOf(mask) }));
    const pairs = tried.filter(({ photos }) => photos.length > 0);
    const isAlways = ALWAYS_MASKS.test(nameOf(group[0].folder));
    const evidence = isAlways
      ? 'names'
      : pairs.length > 0 && (await evidenceFor(pairs, pairs.length / tried.length, root));
    if (!evidence) continue;
    for (const mask of group) masks.photos.set(mask.file, photosOf(mask)[0]?.file);
    masks.areInferred &&= evidence === 'pixels';
  }
  return masks;
}

async function evidenceFor(
  pairs: { mask: Named; photos: Named[] }[],
  pairedShare: number,
  root: string,
): Promise<'names' | 'pixels' | undefined> {
  const [{ mask, photos }] = pairs;
  const [own, other] = [mask, photos[0]].map(({ folder }) => relativeTo(root, folder));
  const isMarked = mask.mark !== '' && !mask.mark.startsWith('?');
  const isMaskFolder = hasWord(own, MASK_WORD) && !hasWord(other, MASK_WORD);
  const isBesideImages = hasWord(other, IMAGE_WORD) && !hasWord(own, IMAGE_WORD);
  if (
    isBesideImages &&
    partsOf(own)
      .slice(-2)
      .some((part) => PLAIN_MASK_FOLDER.test(part))
  )
    return 'names';
  const isNamed = isMarked || isMaskFolder;
  if (!isNamed && (pairedShare < 0.8 || photos.length > 1 || !/\.png$/i.test(mask.file.path))) return undefined;

  const verdicts = [];
  for (const pair of pairs.slice(0, PAIRS_TO_LOOK_AT))
    verdicts.push(await compare(pair.mask.file, pair.photos[0].file));
  if (verdicts.includes('photo')) return undefined;
  if (!isNamed) return verdicts.includes('unlike') && !verdicts.includes('alike') ? 'pixels' : undefined;
  const isPlain =
    (isMarked && own === other) || (isMaskFolder && (isBesideImages || (isMarked && /masks$/i.test(own))));
  return isPlain || !verdicts.includes('unknown') ? 'names' : undefined;
}

/** A mask has its photo's shape and flat areas. `unlike` says that the photo has not, or has colour where it has none. */
async function compare(
  mask: SourceFile,
  photo: SourceFile,
): Promise<'photo' | 'unlike' | 'alike' | 'blank' | 'unknown'> {
  const look = await lookOf(mask);
  if (!look) return 'unknown';
  if (!look.isFlat) return 'photo';
  if (look.colours < 2) return 'blank';
  const [own, other, photoLook] = await Promise.all([headerOf(mask), headerOf(photo), lookOf(photo)]);
  const isSameSize = own?.width === other?.width && own?.height === other?.height;
  return isSameSize && (!photoLook?.isFlat || (look.isGrey && !photoLook.isGrey)) ? 'unlike' : 'alike';
}
