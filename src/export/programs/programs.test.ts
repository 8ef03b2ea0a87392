import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pattern } from '../../data/images/testing/pictures';
import { preprocessImages } from '../../data/loading/preprocess';
import { exportModel } from '../index';
import { expectSamePrediction, runProgram, unpack, writePng } from '../testing/folders';
import { classifier, detector } from '../testing/models';
import { anyPicture, anyPreprocessing, largestGap } from '../testing/preprocessing';
import { preprocess } from './preprocess.mjs';

it("preprocess.mjs gives Tabtrain's own pixels under any rule", async () => {
  await fc.assert(
    fc.asyncProperty(anyPicture, anyPreprocessing, async (picture, rule) => {
      const { images } = await preprocessImages(picture, rule);
      expect(largestGap(preprocess(picture, rule), await images.data(), rule)).toBeLessThan(1e-3);
    }),
    { numRuns: 200 },
  );
});

it.each([
  ['onnx', 'classifier', () => classifier()],
  ['onnx', 'detector', () => detector({ nmsThresh: 0.3, maxDetectionsPerImage: 20 })],
  ['tfjs', 'multi-label classifier', () => classifier({ multiLabel: true })],
  ['tfjs', 'detector', () => detector({ scoreThresh: 0.4 })],
])('predict.mjs of the %s %s prints what the model predicts', async (format, _, build) => {
  const model = await build();
  const folder = await unpack(await exportModel(model, { format }));
  const picture = pattern(71, 48);
  await writePng(picture, path.join(folder, 'photo.png'));
  const [printed] = await runProgram(folder, process.execPath, 'predict.mjs', 'photo.png');
  expectSamePrediction(printed, await model.predict(picture));
});
