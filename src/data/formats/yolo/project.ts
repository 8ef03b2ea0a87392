import { messageOf } from '../../../common/errors';
import { best } from '../../collections';
import { SPLIT_NAMES, type SplitName } from '../../dataset';
import { isImageName } from '../../sources/file-kinds';
import { extensionOf, isInside, nameOf, stemOf } from '../../sources/paths';
import type { SourceFile } from '../../sources/source-file';
import { linesOf, readText, readTextFile } from '../../sources/text';
import { checkEncoding } from '../encoding';
import { closestPaths, foldersOf } from '../file-index';
import { isJsonObject, type JsonObject } from '../json-stream';
import { locateImages } from '../locate-images';
import { attempt, badAnnotations, isFailure, type ReadContext } from '../reader';
import { splitNamed } from '../split-names';

/** What the files around a folder of YOLO labels say. */
export interface YoloProject {
  path: string;
  /** By class number. */
  names: Map<string, string>;
  /** Lines go on with keypoints after the box. */
  hasKeypoints: boolean;
  /** It gives folders or lists for its splits, and some of those are among the files. */
  hasPaths: boolean;
  findsImages: boolean;
  /** The lists of images that give the splits. */
  lists: string[];
  splitOf(image: SourceFile): SplitName | undefined;
}

const NAMES_FILE = /(\.names|\.labels|^_?(classes|class_names|labels|names|predefined_classes)\.txt)$/i;

export function isNamesFile(path: string): boolean {
  return NAMES_FILE.test(nameOf(path));
}

/** Every `data.yaml` and list of class names in the source. */
export async function readYoloProjects(context: ReadContext): Promise<YoloProject[]> {
  const { index, options } = context;
  const projects: YoloProject[] = [];
  for (const file of index.others) {
    const isYaml = ['yaml', 'yml'].includes(extensionOf(file.path));
    if (!isYaml && !isNamesFile(file.path)) continue;
    const { bytes, text } = await readTextFile(file, options.encoding);
    const config = isYaml ? await parseConfig(file, text) : { names: linesOf(text) };
    const names = namesOf(config.names, file.path);
    if (names.size === 0) continue;
    if ([...names.values()].some((name) => /\P{ASCII}/u.test(name))) checkEncoding(bytes, file.path, options.encoding);
    projects.push({
      path: file.path,
      names,
      hasKeypoints: 'kpt_shape' in config,
      ...(await readSplits(config, context)),
    });
  }
  const bare = { path: '', names: new Map(), hasKeypoints: false };
  return projects.length > 0 ? projects : [{ ...bare, ...(await readSplits({}, context)) }];
}

async function parseConfig(file: SourceFile, text: string): Promise<JsonObject> {
  if (!/^\s*["']?names["']?\s*:|[{,]\s*"?names"?\s*:/m.test(text)) return {};
  const { parse } = await import('yaml');
  try {
    // The failsafe schema reads everything as text, so classes called "no" or "007" keep their names.
    const config: unknown = parse(mendYaml(text), {
      schema: 'failsafe',
      merge: true,
      uniqueKeys: false,
      logLevel: 'error',
    });
    return isJsonObject(config) ? config : {};
  } catch (error) {
    throw badAnnotations(file.path, `it is not valid YAML (${messageOf(error).split(/:?\n/)[0]})`);
  }
}

/** Undoes what typing and pasting leave: tabs, no-break spaces, code fences, and Windows paths in double quotes. */
function mendYaml(text: string): string {
  return text
    .replace(/^```.*/gm, '')
    .replaceAll('\u00a0', ' ')
    .replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length))
    .replace(/^(\s+\d+:)(?=\S)/gm, '$1 ')
    .replace(/^(path|train|val|valid|test):.*/gm, (line) => line.replaceAll('\\', '/'));
}

const NUMBERED_NAME = /^(\d+)(?::\s*|\s+)(\S.*)$/;

/** By class number, from a list, a map, or a list whose items each start with their own number. */
function namesOf(names: unknown, path: string): Map<string, string> {
  // YOLOv3's configs give the path of a file of names, which is read by itself.
  const listed = typeof names !== 'string' ? (names ?? {}) : isNamesFile(names) || names === '' ? [] : names.split(',');
  const pairs = Object.entries(listed).flatMap(([number, name]): [string, unknown][] =>
    isJsonObject(name) ? Object.entries(name) : [[number, name]],
  );
  const stray = pairs.find(([number]) => !/^\d+$/.test(number));
  if (stray)
    throw badAnnotations(path, `expected "names" to be a list or to go by class number, but it has "${stray[0]}"`);
  const texts = pairs.map(([number, name]) => [String(Number(number)), String(name ?? '').trim() || number]);
  const isNumbered = texts.every(([number, name]) => NUMBERED_NAME.exec(name)?.[1] === number);
  return new Map(texts.map(([number, name]) => [number, isNumbered ? name.replace(NUMBERED_NAME, '$2') : name]));
}

/** A config gives each split as folders or as lists of images. Darknet has only the lists, named after the splits. */
async function readSplits(
  config: JsonObject,
  context: ReadContext,
): Promise<Pick<YoloProject, 'splitOf' | 'hasPaths' | 'findsImages' | 'lists'>> {
  const { index, options } = context;
  const lists = index.withExtension('txt').filter(({ path }) => index.imagesNamed(stemOf(path)).length === 0);
  const imageFolders = foldersOf(index.images);
  const folders: [string, SplitName][] = [];
  const listed = new Map<SourceFile, SplitName>();
  const used: string[] = [];
  let hasPaths = false;
  // Training comes first and keeps its images: small projects give the same folder for validation.
  for (const split of SPLIT_NAMES) {
    const paths = [config[split] ?? (split === 'val' ? config.valid : undefined) ?? []]
      .flat()
      .map(String)
      .filter(Boolean);
    hasPaths ||= paths.length > 0;
    for (const path of paths) for (const folder of closestPaths(path, imageFolders)) folders.push([folder, split]);
    const named = new Set(
      paths.flatMap((path) =>
        closestPaths(
          path,
          lists.map((list) => list.path),
        ),
      ),
    );
    const isList = ({ path }: SourceFile): boolean =>
      paths.length > 0 ? named.has(path) : splitNamed(stemOf(path)) === split;
    for (const file of lists.filter(isList)) {
      const references = linesOf(await readText(file, options.encoding))
        .filter(isImageName)
        .map((name) => ({ name }));
      const located = await attempt(file, () => locateImages(context, { path: file.path, split }, references));
      if (!isFailure(located) && references.length > 0) used.push(file.path);
      for (const image of isFailure(located) ? [] : located.images)
        if (image && !listed.has(image)) listed.set(image, split);
    }
  }
  const splitOf = (image: SourceFile): SplitName | undefined =>
    listed.get(image) ??
    best(
      folders.filter(([folder]) => isInside(image.path, folder)),
      ([folder]) => folder.length,
    )[0]?.[1];
  return { splitOf, hasPaths, findsImages: folders.length + listed.size > 0, lists: used };
}
