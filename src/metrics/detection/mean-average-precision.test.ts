import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasTestData, testDataPath } from '../../testing/test-data';
import generated from '../fixtures/pycocotools.json';
import { MeanAveragePrecision } from './mean-average-precision';

/** Feeds images in the order of their ids, as pycocotools does, moving to a new metric through JSON halfway. */
function evaluate({ images, annotations, results }) {
  let metric = new MeanAveragePrecision({ boxFormat: 'xywh' });
  const ids = images.map(({ id }) => id).sort((a, b) => a - b);
  ids.forEach((id, index) => {
    const columns = (rows) => {
      const column = (key) => rows.filter((row) => row.image_id === id).map((row) => row[key]);
      const [boxes, labels, scores, iscrowd, area] = ['bbox', 'category_id', 'score', 'iscrowd', 'area'].map(column);
      return { boxes, labels, scores, iscrowd, area };
    };
    metric.update([columns(results)], [columns(annotations)]);
    if (index !== ids.length >> 1) return;
    const state = JSON.stringify(metric.saveState());
    metric = new MeanAveragePrecision({ boxFormat: 'xywh' });
    metric.loadState(JSON.parse(state));
  });
  const scores = metric.compute();
  return { ...scores, stats: metric.outputNames.map((name) => scores[name]) };
}

const close = (values) => values.map((value) => expect.closeTo(value, 9));

describe('MeanAveragePrecision', () => {
  it.skipIf(!hasTestData)('gives the 12 published figures of the COCO sample', () => {
    const read = (file) => JSON.parse(readFileSync(testDataPath(`reference/coco-eval/${file}`), 'utf8'));
    const results = read('results/instances_val2014_fakebbox100_results.json');
    expect(evaluate({ ...read('instances_val2014_100.json'), results }).stats).toEqual(
      close(read('expected_stats.json').bbox),
    );
  });

  it('matches pycocotools on crowds, ties, range borders and empty images', () => {
    const { stats, classes } = evaluate(generated);
    expect(stats).toEqual(close(generated.stats));
    expect(classes.map(({ ap }) => ap)).toEqual(close(generated.classAp));
    expect(classes.map(({ precision50 }) => precision50)).toEqual(generated.precision50.map(close));
  });

  it('suggests the threshold with the best F1, and keeps tied scores together', () => {
    const metric = new MeanAveragePrecision();
    const boxAt = (left) => [left, 0, left + 10, 10];
    metric.update(
      [
        {
          boxes: [0, 20, 40, 100, 120, 140].map(boxAt),
          scores: [0.9, 0.6, 0.3, 0.3, 0.3, 0.3],
          labels: [0, 0, 0, 0, 0, 0],
        },
      ],
      [{ boxes: [0, 20, 40].map(boxAt), labels: [0, 0, 0] }],
    );
    expect(metric.compute().suggestedThreshold).toEqual({ score: 0.6, precision: 1, recall: 2 / 3, f1: 0.8 });
  });

  it('gives 0 without detections, and -1 for a size range without objects', () => {
    const metric = new MeanAveragePrecision({ boxFormat: 'cxcywh' });
    metric.update([{ boxes: [], scores: [], labels: [] }], [{ boxes: [[50, 50, 10, 10]], labels: [0] }]);
    expect(metric.compute()).toMatchObject({ map: 0, map_small: 0, map_large: -1, suggestedThreshold: undefined });
  });

  it('rejects lists of different lengths', () => {
    const found = { boxes: [[0, 0, 1, 1]], scores: [], labels: [0] };
    expect(() => new MeanAveragePrecision().update([found], [found])).toThrow('expected 1 scores');
  });
});
