// Usage: node predict.mjs IMAGE...
// Prints one line of JSON for each image.
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { postprocess } from './postprocess.mjs';
import { preprocess } from './preprocess.mjs';
import { loadModel } from './runtime.mjs';

const readJson = (name) => JSON.parse(readFileSync(new URL(name, import.meta.url), 'utf8'));
const classes = readJson('labels.json');
const settings = readJson('inference.json');

/** From 16-bit RGBA. Cameras store 10 or 12 bits in such files, which would be black by the full range. */
function toBytes(samples) {
  const isAlpha = (index) => index % 4 === 3;
  const brightest = samples.reduce((most, value, index) => (isAlpha(index) ? most : Math.max(most, value)), 0);
  const scale = 255 / (2 ** [8, 10, 12, 16].find((bits) => brightest < 2 ** bits) - 1);
  return Uint8ClampedArray.from(samples, (value, index) => (isAlpha(index) ? value >> 8 : value * scale));
}

async function openImage(file) {
  const decoder = sharp(file, { ignoreIcc: true, failOn: 'error' }).rotate().ensureAlpha();
  const { depth, format } = await decoder.metadata();
  const isDeep = depth === 'ushort' && ['png', 'tiff'].includes(format);
  decoder.toColourspace(isDeep ? 'rgb16' : 'srgb').raw({ depth: isDeep ? 'ushort' : 'uchar' });
  const { data, info } = await decoder.toBuffer({ resolveWithObject: true });
  const { width, height } = info;
  return { data: isDeep ? toBytes(new Uint16Array(new Uint8Array(data).buffer)) : data, width, height };
}

const files = process.argv.slice(2);
if (files.length === 0) {
  console.error('Usage: node predict.mjs IMAGE...');
  process.exit(2);
}
const run = await loadModel();
for (const file of files) {
  const image = await openImage(file);
  const outputs = await run(preprocess(image, settings.preprocessing), settings.preprocessing.imageSize);
  console.log(JSON.stringify({ file, ...postprocess(outputs, image, classes, settings) }));
}
