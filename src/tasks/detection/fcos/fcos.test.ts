import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { defaultRanges } from './assign-targets';
import { balanceClasses } from '../class-balance';
import { decodeLevels } from './decode';
import reference from './fixtures/torchvision.json';
import { selectDetections } from '../select-detections';
import { assign, expectSameResults, grids, lossCases, lossesAndGradients } from './testing/torchvision-case';

describe.each(lossCases)("torchvision's FCOS on %s", (_name, expected) => {
  it('assigns every point the same box', () => {
    const { values, shape } = assign(expected.boxes);
    const points = grids.flatMap(({ stride, height, width }) =>
      Array.from({ length: height * width }, (_, cell) => [
        stride,
        (cell % width) + 0.5,
        Math.floor(cell / width) + 0.5,
      ]),
    );
    const wanted = expected.matches.flatMap((matches, image) =>
      matches.flatMap((match, point) => {
        if (match < 0) return [-1, 0, 0, 0, 0, 0];
        const [stride, x, y] = points[point];
        const [left, top, right, bottom] = expected.boxes[image][match].map((value) => value / stride);
        return [expected.boxes[image][match][4], 1, x - left, y - top, right - x, bottom - y];
      }),
    );
    expect(shape).toEqual([expected.boxes.length, points.length, 6]);
    expect([...values]).toEqual(wanted.map((value) => expect.closeTo(value, 5)));
  });

  it('has the same losses and gradients', async () => {
    expectSameResults(await lossesAndGradients(expected.outputs, assign(expected.boxes)), expected);
  });
});

it('selects the detections that torchvision does', () => {
  const { rows, boxes, scores, labels } = reference.detections;
  const limits = [reference.width, reference.height];
  const points = tf.tensor(rows).reshape([-1, reference.classes + 5]);
  const levels = grids.map(({ stride, height, width, start }) => {
    const map = points.slice(start, height * width).reshape([1, height, width, -1]);
    const [classLogits, distances, centerness] = tf.split(map, [reference.classes, 4, 1], 3);
    return { stride, classLogits, distances, centerness };
  });
  const decoded = decodeLevels(levels);
  const candidates = { boxes: decoded.boxes.dataSync(), scores: decoded.scores.dataSync() };
  const found = selectDetections(candidates, {
    scoreThresh: 0.3,
    nmsThresh: 0.5,
    maxDetectionsPerImage: 40,
    toImage: (corners) => corners.map((value, side) => Math.min(limits[side % 2], Math.max(0, value))),
  });
  expect(found.map(({ label }) => label)).toEqual(labels);
  expect(found.map(({ score }) => score)).toEqual(scores.map((score) => expect.closeTo(score, 5)));
  expect(found.flatMap(({ corners }) => corners)).toEqual(boxes.map((value) => expect.closeTo(value, 3)));
});

it("uses the paper's ranges from 512 pixels up, and smaller ones below", () => {
  const splits = (imageSize) => defaultRanges(reference.strides, imageSize).map(([, high]) => high);
  expect(splits(1024)).toEqual([64, 128, 256, 512, null]);
  expect(splits(256)).toEqual([32, 64, 128, 256, null]);
});

it('weighs rare classes more, within a limit', () => {
  expect(balanceClasses([400, 100, 1, 0], 0.5)).toEqual([1, 2, 10, 1]);
  expect(balanceClasses([400, 100], 0)).toEqual([1, 1]);
});
