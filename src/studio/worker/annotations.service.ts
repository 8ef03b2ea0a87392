import { applyEdits, type DatasetEdit, type Sample } from '../../index';
import type { AnnotatedImage, Annotation } from '../tasks/task-data';
import { samplesOf, uneditedDataset } from './session';

/** Every image of the open dataset with its labels by name, after these edits. */
export async function read(
  edits: readonly DatasetEdit[],
): Promise<{ images: AnnotatedImage[]; classes: readonly string[] }> {
  const unedited = uneditedDataset();
  const dataset = edits.length > 0 ? await applyEdits(unedited, { version: 2, edits: [...edits] }) : unedited;
  const { classes } = dataset;
  const unlabelled = new Set(dataset.unlabelled);
  const annotationOf = ({ labels, boxes }: Sample): Annotation => ({
    labels: labels.map((label) => classes[label]),
    boxes: boxes.map(({ x, y, width, height, label, crowd }) => ({
      x,
      y,
      width,
      height,
      label: classes[label],
      ...(crowd && { crowd }),
    })),
  });
  const images = samplesOf(dataset).map((sample) => ({
    path: sample.file.path,
    width: sample.width,
    height: sample.height,
    annotation: unlabelled.has(sample) ? undefined : annotationOf(sample),
  }));
  // An order that labelling does not change.
  const { compare } = new Intl.Collator('en', { numeric: true });
  return { images: images.sort((a, b) => compare(a.path, b.path)), classes };
}
