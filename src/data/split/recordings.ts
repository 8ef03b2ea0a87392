import { groupBy } from '../collections';
import type { Sample } from '../dataset';
import { hashDistance } from '../images/appearance';
import { folderOf } from '../sources/paths';

/** Roboflow names the augmented copies of `a.jpg` `a_jpg.rf.<hash>.jpg`. */
const ROBOFLOW_SUFFIX = /\.rf\.[0-9a-z]{20,}\.\w+$/i;
const VIDEO_WORD =
  /(?<![a-z])(frames?|videos?|vid|clips?|recordings?|seq|sequence|burst|mp4|mov|avi|mkv|webm)(?![a-z])/i;
/** Shares of the distance between a folder's unrelated images: below one, a frame follows on; above the other, a cut. */
const [FOLLOWS_ON, CUT] = [0.5, 0.85];

/** The path of the image that this one is an augmented copy of, or else its own. */
export function sourcePathOf({ file }: Sample): string {
  return file.path.replace(ROBOFLOW_SUFFIX, '');
}

/** A name cut at its last number: `clip2_0071.jpg` is frame 71 of `clip2_`. */
function frameOf(sample: Sample): { sample: Sample; stem: string; number: number }[] {
  const name = sourcePathOf(sample)
    .replace(/^.*\//s, '')
    .replace(/\.\w+$/, '');
  const found = /(?<!\d)(\d+)\D*$/.exec(name);
  return found ? [{ sample, stem: name.slice(0, found.index), number: Number(found[1]) }] : [];
}

function distanceOf(a: Sample, b: Sample): number {
  return a.appearance && b.appearance ? hashDistance(a.appearance.hash, b.appearance.hash) : NaN;
}

/** The upper quartile over pairs that lie far apart, as a folder may hold only two recordings. */
function unrelatedDistance(samples: readonly Sample[]): number {
  const distances = samples.map((sample, at) =>
    distanceOf(sample, samples[(at + (samples.length >> 1)) % samples.length]),
  );
  return (
    distances.filter((distance) => distance >= 0).sort((a, b) => a - b)[Math.floor(0.75 * distances.length)] ?? NaN
  );
}

/** Cuts numbered images wherever one does not follow on from the last. In a video, most do. */
function takesOf(sequence: Sample[], unrelated: number, isNamed: boolean): Sample[][] {
  const changes = sequence.slice(1).map((sample, at) => distanceOf(sequence[at], sample) / unrelated);
  // Files of one number are versions of one image, and their likeness is no sign of a video.
  const numbers = sequence.flatMap(frameOf).map(({ number }) => number);
  const steps = changes.filter((_, at) => numbers[at] !== numbers[at + 1]);
  const looksLikeVideo = steps.length >= 3 && steps.filter((change) => change < FOLLOWS_ON).length > steps.length / 2;
  if (!looksLikeVideo) return isNamed ? [sequence] : [];
  const takes = [[sequence[0]]];
  for (const [at, change] of changes.entries()) {
    if (change > CUT) takes.push([]);
    takes.at(-1)!.push(sequence[at + 1]);
  }
  return takes;
}

function recordingsInFolder(folder: string, samples: Sample[]): Sample[][] {
  const frames = samples.flatMap(frameOf).sort((a, b) => a.number - b.number);
  const sequences = [...groupBy(frames, ({ stem }) => stem)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([stem, members]) => ({ stem, sequence: members.map(({ sample }) => sample) }));
  const unrelated = unrelatedDistance(sequences.flatMap(({ sequence }) => sequence));
  // `video3/` is one recording, whereas `frames/` or `clips/` may hold anything.
  const folderName = folder.replace(/^.*\//s, '');
  const isVideoFolder = VIDEO_WORD.test(folderName) && !/s$/i.test(folderName);
  return sequences.flatMap(({ stem, sequence }) => {
    const isNamed = isVideoFolder || VIDEO_WORD.test(stem);
    // A name tells recordings apart only if there is another; one count may run through several.
    return isNamed && (isVideoFolder || sequences.length > 1) ? [sequence] : takesOf(sequence, unrelated, isNamed);
  });
}

/**
 * The frames of each recording, in order: those that say so themselves, numbered files that are named after a video,
 * and numbered files that each look like the last.
 */
export function recordingsOf(samples: readonly Sample[]): Sample[][] {
  const stated = groupBy(samples, ({ recording }) => recording);
  const folders = groupBy(stated.get(undefined) ?? [], ({ file }) => folderOf(file.path));
  stated.delete(undefined);
  const found = [...folders].flatMap(([folder, members]) => recordingsInFolder(folder, members));
  return [...stated.values(), ...found].filter((frames) => frames.length > 1);
}
