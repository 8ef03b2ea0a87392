import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { pattern } from '../../data/images/testing/images';
import { preprocessImages } from '../../data/loading/preprocess';
import { exportModel } from '../index';
import { expectSamePrediction, runProgram, unpack, writePng } from '../testing/folders';
import { classifier, detector } from '../testing/models';
import { anyImage, anyPreprocessing, largestGap } from '../testing/preprocessing';
import { preprocess } from './preprocess.mjs';

it("preprocess.mjs gives Tabtrain's own pixels under any rule", async () => {
  await fc.assert(
    fc.asyncProperty(anyImage, anyPreprocessing, async (image, rule) => {
      const { images } = await preprocessImages(image, rule);
      expect(largestGap(preprocess(image, rule), await images.data(), rule)).toBeLessThan(1e-3);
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
  const image = pattern(71, 48);
  await writePng(image, path.join(folder, 'photo.png'));
  const [printed] = await runProgram(folder, process.execPath, 'predict.mjs', 'photo.png');
  expectSamePrediction(printed, await model.predict(image));
});

it('predict.mjs scales 16-bit images as the model does', async () => {
  const model = await classifier();
  const folder = await unpack(await exportModel(model, { format: 'onnx' }));
  const cases = { 'grey-12.tif': [1, 4096], 'colour-10.tif': [3, 1024], 'colour-16.tif': [3, 65536] };
  for (const [name, [channels, levels]] of Object.entries(cases)) {
    const samples = Uint16Array.from({ length: 40 * 36 * channels }, (_, index) => (index * 7919) % levels);
    await sharp(samples, { raw: { width: 40, height: 36, channels } })
      .toColourspace(channels === 1 ? 'grey16' : 'rgb16')
      .tiff({ compression: 'none' })
      .toFile(path.join(folder, name));
  }
  const names = Object.keys(cases);
  const printed = await runProgram(folder, process.execPath, 'predict.mjs', ...names);
  for (const [index, name] of names.entries()) {
    const file = readFileSync(path.join(folder, name));
    expect(await sharp(file).metadata()).toMatchObject({ depth: 'ushort' });
    expectSamePrediction(printed[index], await model.predict(new Blob([file])));
  }
});
