// Annotations that number their classes usually come with a file that names them, in whatever form.
import { TabtrainError } from '../../common/errors';
import { best, distinct } from '../collections';
import type { Problem } from '../dataset';
import { isSidecar } from '../formats/annotation-files';
import { checkEncoding } from '../formats/encoding';
import { isJsonObject } from '../formats/json-stream';
import { parseLiteral, wordOf } from '../formats/json-text';
import { mentionsImages } from '../formats/mentions';
import { namesIn, needsBoxes, type AnnotationSet, type ReadContext } from '../formats/reader';
import { isLabelKey } from '../formats/table/headers';
import { cleanLabel } from '../formats/table/label-lists';
import { listOf } from '../list-of';
import { DatasetQuestionError } from '../question';
import { extensionOf, nameOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { linesOf, readTextFile } from '../sources/text';

/** Names with their numbers, or in a list. */
type Names = [id: number, name: string][] | string[];

const EXTENSIONS = ['txt', 'names', 'labels', 'csv', 'tsv', 'json', 'yaml', 'yml', 'pbtxt', 'md'];
const TELLING_NAME = /class|label|names?\b|categor|synset|map|^obj|tags|species|^notes\.json|^readme\.md/i;
const NOT_NAMES = /readme\.txt|licen[cs]e|source|credits|requirements|notes?\.txt|todo|log|train|test|val/i;
const NAMES_KEY = /^(names|classes|class_?names|categories|labels|label_?names|id2label|label2id|label_?map)$/i;
const [MOST_BYTES, MOST_FILES] = [2 ** 21, 60];

const isId = (text: string): boolean => /^\d+$/.test(text);

function pairOf(a: string, b: string): [number, string][] {
  if (a === '' || b === '' || isId(a) === isId(b)) return [];
  return [isId(a) ? [Number(a), b] : [Number(b), a]];
}

function namesInValue(value: unknown): Names {
  if (Array.isArray(value)) {
    if (!value.every(isJsonObject)) return value.map(wordOf);
    const names = value.map((item) => wordOf(item.name ?? item.label ?? item.title));
    return value.every(({ id }) => id !== undefined)
      ? value.flatMap(({ id }, at) => pairOf(wordOf(id), names[at]))
      : names;
  }
  const entries = Object.entries(isJsonObject(value) ? value : {});
  const inner = entries.find(([key, it]) => NAMES_KEY.test(key) && typeof it === 'object');
  // Keras's index of ImageNet has an id and a name for each number.
  return inner ? namesInValue(inner[1]) : entries.flatMap(([key, it]) => pairOf(key, wordOf([it].flat().at(-1))));
}

const cellsOf = (line: string): string[] =>
  (line.match(/"[^"]*"|[^\t,;"]+/g) ?? []).map((cell) => cleanLabel(cell.replaceAll('"', ''))).filter(Boolean);

/** A table of numbers and names may have titles above it and further columns. */
function namesInLines(lines: string[], isTable: boolean): Names {
  const pairs = lines.flatMap((line) => {
    const cells = cellsOf(line);
    const [, id = '', name = ''] = /^(\d+)[\s:=]+(.+)$/.exec(line) ?? /^(.+?)\s*[:=]\s*(\d+)$/.exec(line) ?? [];
    const isRow = isTable || id === '';
    return isRow ? pairOf(cells.find(isId) ?? '', cells.find((cell) => !isId(cell)) ?? '') : pairOf(id, name);
  });
  if (pairs.length > 0 && (isTable || pairs.length >= lines.length - 1)) return pairs;
  if (lines.length === 1) return cellsOf(lines[0]);
  if (!isTable) return lines;
  const rows = lines.map(cellsOf);
  return rows.every((cells) => cells.length === 1) ? rows.flat().slice(Number(isLabelKey(rows[0][0]))) : [];
}

async function namesInFile(path: string, text: string): Promise<Names> {
  const extension = extensionOf(path);
  if (extension === 'pbtxt') {
    return text.split(/\bitem\b/).flatMap((item) => {
      const name = /display_name\s*:\s*["'](.*)["']/.exec(item) ?? /name\s*:\s*["'](.*)["']/.exec(item);
      return pairOf(/\bid\s*:\s*(\d+)/.exec(item)?.[1] ?? '', name?.[1] ?? '');
    });
  }
  if (/^\s*[[{]/.test(text)) return namesInValue(parseLiteral(text));
  if (!['md', 'yaml', 'yml'].includes(extension)) return namesInLines(linesOf(text), extension.endsWith('sv'));
  // A dataset card on the Hugging Face hub has them in its front matter.
  const yaml = extension === 'md' ? (/class_label:\s*\n((\s+)names:.*(\n\2[ -].*)*)/.exec(text)?.[1] ?? '') : text;
  const { parseDocument } = await import('yaml');
  const document = parseDocument(yaml, { schema: 'failsafe' });
  return document.errors.length > 0 ? [] : namesInValue(document.toJS());
}

/** A list counts from 0, unless the numbers in use show that it counts from 1. */
function byNumber(names: Names, used: number[]): Map<number, string> {
  const first = !used.includes(0) && used.includes(names.length) ? 1 : 0;
  return new Map(names.map((name, at) => (typeof name === 'string' ? [first + at, name] : name)));
}

async function readNames(
  file: SourceFile,
  used: number[],
  { index, options }: ReadContext,
): Promise<Map<number, string>> {
  const { bytes, text } = await readTextFile(file, options.encoding);
  const names = byNumber(await namesInFile(file.path, text), used);
  const areNames = [...names.values()].every((name) => /\p{L}/u.test(name) && name.length < 200);
  if (!areNames || !used.every((id) => names.has(id))) return new Map();
  if (!TELLING_NAME.test(nameOf(file.path)) && mentionsImages(text, index)) return new Map();
  checkEncoding(bytes, file.path, options.encoding);
  return names;
}

/** A file of any name will do if it has just as many names, and they are short. */
function standingOf(path: string, names: Map<number, string>, used: number[], task: AnnotationSet['task']): number {
  const isExact = Math.max(...names.keys()) === Math.max(...used);
  const areShort = [...names.values()].every((name) => /^[^\s,;.:]+( [^\s,;.:]+){0,2}$/.test(name));
  if (names.size === 0 || [...names.values()].some((name) => /\.(jpe?g|png)\b/i.test(name))) return 0;
  if (!TELLING_NAME.test(nameOf(path))) return Number(isExact && areShort && !NOT_NAMES.test(nameOf(path)));
  return isExact ? 3 : needsBoxes(task) || used.length >= names.size / 2 ? 2 : 0;
}

/** The sets with their numbered classes named, if a file that none of them explains has the names. */
export async function withClassNames(sets: AnnotationSet[], context: ReadContext): Promise<AnnotationSet[]> {
  const { index, options } = context;
  const labels = distinct(sets.flatMap(({ entries }) => distinct(entries.flatMap(namesIn))));
  const areNamed = sets.some(({ namesFile, classes }) => namesFile || classes?.some(({ name }) => !isId(name)));
  if (options.classNamesFile === '' || areNamed || labels.length === 0 || !labels.every(isId)) return sets;
  const used = labels.map(Number);
  const explained = new Set(sets.flatMap(({ files, path }) => files ?? path));
  const files = options.classNamesFile
    ? [index.findFile(options.classNamesFile, 'classNamesFile')]
    : index
        .withExtension(...EXTENSIONS)
        .filter((file) => !explained.has(file.path) && file.size < MOST_BYTES && !isSidecar(index, file))
        .sort((a, b) => Number(TELLING_NAME.test(nameOf(b.path))) - Number(TELLING_NAME.test(nameOf(a.path))));
  const found = [];
  for (const file of files.slice(0, MOST_FILES)) {
    const names = await readNames(file, used, context);
    const standing = options.classNamesFile ? names.size : standingOf(file.path, names, used, sets[0].task);
    if (standing > 0) found.push({ path: file.path, names, standing, inUse: used.map((id) => names.get(id)!) });
  }
  const leaders = best(found, ({ standing }) => standing);
  if (leaders.length === 0 && options.classNamesFile) {
    const message = `classNamesFile is "${options.classNamesFile}", which does not name the classes ${listOf(labels, 10)}.`;
    throw new TabtrainError('bad-option', message);
  }
  if (distinct(leaders.map(({ inUse }) => inUse.join('\n'))).length > 1) {
    throw new DatasetQuestionError({
      text: `${listOf(leaders.map(({ path }) => path))} name the classes differently. Which is the right one?`,
      choices: leaders.map(({ path, inUse }) => ({
        label: path,
        detail: listOf(inUse),
        options: { classNamesFile: path },
      })),
    });
  }
  if (leaders.length > 0) return sets.map((set) => renamed(set, leaders[0], used));
  const message = `It is not used: it does not name the classes ${listOf(labels)}, which keep their numbers.`;
  const problems = files
    .filter(({ path }) => /class|categor|names\b|label_?map/i.test(nameOf(path)))
    .slice(0, 1)
    .map(({ path }): Problem => ({ kind: 'ignored-file', file: path, message }));
  return sets.with(0, { ...sets[0], problems: [...sets[0].problems, ...problems] });
}

function renamed(
  set: AnnotationSet,
  { path, names }: { path: string; names: Map<number, string> },
  used: number[],
): AnnotationSet {
  const nameOfClass = (label: string): string => names.get(Number(label))!;
  const entries = set.entries.map((entry) => ({
    ...entry,
    labels: entry.labels?.map(nameOfClass),
    boxes: entry.boxes?.map((box) => ({ ...box, label: nameOfClass(box.label) })),
  }));
  const classes = used.toSorted((a, b) => a - b).map((id) => ({ id, name: names.get(id)! }));
  return { ...set, entries, classes, namesFile: path, files: [...(set.files ?? [set.path]), path] };
}
