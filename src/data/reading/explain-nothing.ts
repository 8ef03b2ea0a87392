import { counted } from '../../common/counted';
import { TabtrainError } from '../../common/errors';
import { distinct } from '../collections';
import { listOf } from '../list-of';
import { isAnnotationName } from '../sources/file-kinds';
import { folderOf, nameOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { streamJsonLists, TOP_LEVEL } from '../formats/json-stream';
import { unsupportedAnnotations, type ReadContext } from '../formats/reader';
import { DatasetQuestionError } from '../question';
import { findLeftovers } from './leftovers';

/** Why no reader found a dataset, with the most useful next step. */
export async function explainNothing(context: ReadContext, areMasksInferred: boolean): Promise<TabtrainError> {
  const { index, options, job } = context;
  const { images, others } = index;
  const [mask] = context.masks.keys();
  if (mask) {
    const error = unsupportedAnnotations(folderOf(mask.path) || mask.path, 'segmentation masks');
    const choices = [{ label: 'They are images of a class', options: { keepAllImages: true } }];
    const text = `${error.message} Or do they only look like masks?`;
    return areMasksInferred ? new DatasetQuestionError({ text, choices }) : error;
  }
  const unread = (await findLeftovers(context, new Set())).find(({ error }) => error);
  if (unread) return unread.error!;
  const packed = others.find(({ path }) => /\.(rar|7z|bz2|xz|zst)$/i.test(path));
  if (packed && images.length === 0) {
    return new TabtrainError('bad-archive', `${packed.path} is not a zip or tar.gz archive. Unpack it first.`);
  }

  const annotations = others.filter(({ path }) => isAnnotationName(path));
  const [json] = index.withExtension('json');
  // This throws for a list that no reader could recognise because it is not valid.
  if (json) await streamJsonLists(json, { [TOP_LEVEL]: () => undefined }, { ...job, encoding: options.encoding });
  const namesOf = (files: readonly SourceFile[]): string => listOf(distinct(files.map(({ path }) => nameOf(path))));
  if (images.length === 0) {
    const found =
      others.length === 0 ? 'There are no files' : `There are no images among the files (${namesOf(others)})`;
    return new TabtrainError('no-images', `${found}. Add the images, as a folder or a zip archive.`);
  }
  const unhelpful = annotations.length > 0 ? ` Nothing in ${namesOf(annotations)} labels them.` : '';
  return new TabtrainError(
    'no-labels',
    `Found ${counted(images.length, 'image')}${index.root ? ` in ${index.root}` : ''} but no labels.${unhelpful} ` +
      'Sort them into one folder for each of two or more classes, or add a CSV, COCO, VOC or YOLO annotation file.',
  );
}
