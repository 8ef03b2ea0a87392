// Usage: node predict.mjs IMAGE...
// Prints one line of JSON for each image.
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { layOut, preprocess } from './preprocess.mjs';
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

function classify(outputs) {
  const logits = [...outputs.logits];
  const ranking = [...logits.keys()].sort((a, b) => logits[b] - logits[a]);
  const [best] = ranking;
  const powers = logits.map((logit) => Math.exp(logit - logits[best]));
  const total = powers.reduce((a, b) => a + b);
  const scores = logits.map((logit, index) =>
    settings.activation === 'sigmoid' ? 1 / (1 + Math.exp(-logit)) : powers[index] / total,
  );
  const present = settings.multiLabel ? ranking.filter((index) => scores[index] > settings.threshold) : [best];
  return {
    label: classes[best],
    score: scores[best],
    labels: present.map((index) => classes[index]),
    scores: Object.fromEntries(classes.map((name, index) => [name, scores[index]])),
  };
}

function overlap([ax, ay, aw, ah], [bx, by, bw, bh]) {
  const width = Math.max(0, Math.min(ax + aw, bx + bw) - Math.max(ax, bx));
  const height = Math.max(0, Math.min(ay + ah, by + bh) - Math.max(ay, by));
  return (width * height) / (aw * ah + bw * bh - width * height);
}

/** Per-class non-maximum suppression, with boxes as [x, y, width, height] in the image's own pixels. */
function detect({ boxes, scores }, image) {
  const { left, top, width, height } = layOut(image, settings.preprocessing);
  const toX = (x) => Math.min(1, Math.max(0, (x - left) / width)) * image.width;
  const toY = (y) => Math.min(1, Math.max(0, (y - top) / height)) * image.height;
  const candidates = [...scores.keys()].filter((index) => scores[index] > settings.scoreThresh);
  const kept = [];
  for (const index of candidates.sort((a, b) => scores[b] - scores[a])) {
    const label = classes[index % classes.length];
    const [x1, y1, x2, y2] = boxes.subarray(4 * Math.floor(index / classes.length));
    const bbox = [toX(x1), toY(y1), toX(x2) - toX(x1), toY(y2) - toY(y1)];
    const suppresses = (other) => other.label === label && overlap(other.bbox, bbox) > settings.nmsThresh;
    if (bbox[2] * bbox[3] > 0 && !kept.some(suppresses)) kept.push({ label, score: scores[index], bbox });
    if (kept.length === settings.maxDetectionsPerImage) break;
  }
  return { boxes: kept };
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
  const result = settings.task === 'detection' ? detect(outputs, image) : classify(outputs);
  console.log(JSON.stringify({ file, ...result }));
}
