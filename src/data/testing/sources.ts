// Datasets written as `{ path: contents }`, and what was read from them as plain values.
import { zipSync } from 'fflate';
import { deriveSeed } from '../../common/random';
import { encodeBmp } from '../formats/archive/raw-pixels';
import { openDataset } from '../open-dataset';

/** Stands for a 100 x 80 image that differs from every other. */
export const IMAGE = Symbol('image');

/** Images with the same `mark` are the same file. */
export function image(mark, width = 100, height = 80) {
  const planes = new Uint8Array(width * height);
  new DataView(planes.buffer).setUint32(0, deriveSeed(mark));
  return encodeBmp({ planes, width, height });
}

export const images = (...paths) => Object.fromEntries(paths.flat().map((path) => [path, IMAGE]));

function bytesOf(path, contents) {
  if (contents === IMAGE) return image(path);
  if (contents instanceof Uint8Array) return contents;
  return new TextEncoder().encode(typeof contents === 'string' ? contents : JSON.stringify(contents));
}

export const sourceOf = (files) =>
  Object.entries(files).map(([path, contents]) => ({ path, file: new Blob([bytesOf(path, contents)]) }));

export const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([path, contents]) => [path, bytesOf(path, contents)])));

export const open = (files, options = {}) => openDataset(sourceOf(files), options);

/** `{ 'train a.jpg': 'cat' }`, or for detection `{ 'train a.jpg': 'cat 1,2,3,4; dog 5,6,7,8' }`. */
export function contentsOf({ splits, classes }) {
  const rounded = (value) => Number(value.toFixed(3));
  const describe = ({ labels, boxes }) => [
    ...labels.map((label) => classes[label]),
    ...boxes.map(
      (box) =>
        `${classes[box.label]} ${[box.x, box.y, box.width, box.height].map(rounded)}${box.crowd ? ' crowd' : ''}`,
    ),
  ];
  return Object.fromEntries(
    Object.entries(splits).flatMap(([split, samples]: any) =>
      samples.map((sample) => [`${split} ${sample.file.path}`, describe(sample).join('; ')]),
    ),
  );
}

export const read = async (files, options = {}) => contentsOf(await open(files, options));

/** As `kind file`, without the remarks on class sizes that every tiny dataset gets. */
export const problemsOf = ({ problems }) =>
  problems
    .filter(({ kind }) => !['tiny-class', 'small-validation'].includes(kind))
    .map(({ kind, file }) => `${kind} ${file}`.trim());

/** The error that opening ends in. */
export const failureOf = (files, options = {}) =>
  open(files, options).then(
    (dataset) => Promise.reject(new Error(`Expected a failure, but read ${JSON.stringify(contentsOf(dataset))}`)),
    (error) => error,
  );

/** What each choice of the question about these files leads to. */
export async function answersTo(files, options = {}) {
  const error = await failureOf(files, options);
  if (!error.question) throw error;
  return Promise.all(error.question.choices.map((choice) => read(files, { ...options, ...choice.options })));
}
