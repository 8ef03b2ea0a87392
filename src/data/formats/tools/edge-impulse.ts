import { boxIn } from '../box-names';
import { writtenBox } from '../boxes';
import { objectOf, objectsOf, parseJson, wordOf } from '../json-text';
import { splitNamed } from '../split-names';
import { addShape, toolReader, type ImageRecord } from './tool-reader';

/** Edge Impulse's `bounding_boxes.labels`, which maps names to boxes, and `info.labels`, which lists files. */
export const edgeImpulseReader = toolReader({
  name: 'edgeimpulse',
  title: 'Edge Impulse labels',
  extensions: ['labels', 'json'],
  mark: /"bounding-box-labels"|"boundingBoxes"\s*:\s*\{|"files"\s*:\s*\[\s*\{(?=[^]*"path")[^]*"(category|boundingBoxes)"/,
  boxFormat: 'xywh',
  parse(text, path) {
    const json = objectOf(parseJson(text, path));
    const mapped = Object.entries(objectOf(json.boundingBoxes)).map(([name, boxes]) => recordOf(name, boxes));
    const listed = objectsOf(json.files).map((file): ImageRecord => {
      const { type, label } = objectOf(file.label);
      return {
        ...recordOf(wordOf(file.path), file.boundingBoxes),
        split: splitNamed(wordOf(file.category)),
        labels: type === 'label' && wordOf(label) ? [wordOf(label)] : [],
      };
    });
    return { records: [...mapped, ...listed] };
  },
});

function recordOf(name: string, boxes: unknown): ImageRecord {
  const record: ImageRecord = { name, labels: [], boxes: [], leftOut: [] };
  for (const { label, x, y, width, height } of objectsOf(boxes)) {
    const numbers = boxIn([x, y, width, height])?.numbers;
    addShape(record, numbers && writtenBox(numbers, 'xywh', wordOf(label)), 'incomplete box');
  }
  return record;
}
