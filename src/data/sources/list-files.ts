import type { DataSource } from '../../common/data-source';
import { hasCode } from '../../common/errors';
import { isHiddenName } from '../../common/hidden-names';
import type { JobOptions } from '../../common/progress';
import { sharingKeys } from '../collections';
import type { Problem } from '../dataset';
import { hashBytes } from '../hash';
import { checkLimit } from '../limits';
import { mapWithProgress } from '../map-with-progress';
import { collectFiles } from './collect';
import { findImages, isAnnotationName } from './file-kinds';
import { commonFolder, compareText, folderOf, joinPath, nameOf, partsOf, relativeTo } from './paths';
import { readBytes, type SourceFile } from './source-file';
import { openTar } from './tar';
import { openZip } from './zip';

export interface ListOptions extends JobOptions {
  /** Told of an archive that lies in a folder and is left closed. */
  onProblem?: (problem: Problem) => void;
}

/** A `.tm` file is a Teachable Machine project, and a zip. */
const ZIP = /\.(zip|tm)$/i;
const ARCHIVE = /\.(zip|tm|tar|tgz|tar\.gz)$/i;

/** The files of a source, sorted by path, with archives opened and without hidden and system files. */
export async function listFiles(source: DataSource, options: ListOptions = {}): Promise<SourceFile[]> {
  const files = await openArchives(withoutHidden(await collectFiles(source, options)), 1, options);
  checkLimit('files', files.length, 'The number of files');
  for (const { path } of files) checkLimit('folderDepth', partsOf(path).length - 1, `The depth of ${path}`);
  return (await withUniquePaths(files, options)).sort((a, b) => compareText(a.path, b.path));
}

/** The images of a source, sorted by path. A damaged one is among them, and fails when it is decoded. */
export async function listImages(source: DataSource, options: ListOptions = {}): Promise<SourceFile[]> {
  return findImages(await listFiles(source, options), options);
}

/** The folder that was chosen may itself lie below a hidden one, such as `.cache`. */
function withoutHidden(files: SourceFile[]): SourceFile[] {
  const root = commonFolder(files.map((file) => file.path));
  return files.filter(({ path }) => !partsOf(relativeTo(root, path)).some(isHiddenName));
}

async function openArchives(files: SourceFile[], depth: number, options: ListOptions): Promise<SourceFile[]> {
  if (!files.some((file) => ARCHIVE.test(file.path))) return files;
  const loose = new Set(files.map((file) => file.path));
  const groups: SourceFile[][] = [];
  for (const file of files) {
    if (!ARCHIVE.test(file.path)) {
      groups.push([file]);
      continue;
    }
    checkLimit('archiveDepth', depth, `The number of archives inside each other at ${file.path}`);
    try {
      const entries = withoutHidden(await (ZIP.test(file.path) ? openZip : openTar)(file, options));
      if (wasUnpacked(file, entries, loose)) continue;
      groups.push(await openArchives(mount(file, entries), depth + 1, options));
    } catch (error) {
      const wasChosen = files.length === 1 || !file.path.includes('/');
      if (wasChosen || !hasCode(error, 'bad-archive', 'dataset-too-large')) throw error;
      options.onProblem?.({ kind: 'ignored-file', file: file.path, message: error.message });
    }
  }
  return groups.flat();
}

/** People leave an archive beside what came out of it; reading both would double every image. */
function wasUnpacked(archive: SourceFile, entries: SourceFile[], loose: Set<string>): boolean {
  return [folderOf(archive.path), archive.path.replace(ARCHIVE, '')].some(
    (folder) => entries.filter((entry) => loose.has(joinPath(folder, entry.path))).length > entries.length / 2,
  );
}

/** An archive stands for a folder of its name, so `cats.zip` and `dogs.zip` are two classes. */
function mount(archive: SourceFile, entries: SourceFile[]): SourceFile[] {
  const folder = archive.path.replace(ARCHIVE, '');
  const wrapsItself = entries.every((entry) => entry.path.startsWith(`${nameOf(folder)}/`));
  return entries.map((entry) => ({ ...entry, path: joinPath(wrapsItself ? folderOf(folder) : folder, entry.path) }));
}

/** A later annotation file replaces an earlier one of its path. Two different images of one path are both kept. */
async function withUniquePaths(files: SourceFile[], job: JobOptions): Promise<SourceFile[]> {
  const images = files.filter(({ path }) => !isAnnotationName(path));
  const lookAlikes = sharingKeys(images, ({ path, size }) => `${size} ${path}`);
  const hashes = new Map(
    await mapWithProgress(lookAlikes, 'Comparing files of the same name', job, async (file) => {
      return [file, await readBytes(file).then(hashBytes, () => '')] as const;
    }),
  );
  const differ = (a: SourceFile, b: SourceFile): boolean => a.size !== b.size || hashes.get(a) !== hashes.get(b);
  const byPath = new Map<string, SourceFile>();
  for (const file of files) {
    let path = file.path;
    for (let copy = 2; !isAnnotationName(path) && differ(byPath.get(path) ?? file, file); copy++) {
      path = file.path.replace(/(\.[^./]+)?$/, ` (${copy})$1`);
    }
    byPath.set(path, file);
  }
  return Array.from(byPath, ([path, file]) => (path === file.path ? file : { ...file, path }));
}
