import { layOut } from './preprocess.mjs';

function overlap([ax, ay, aw, ah], [bx, by, bw, bh]) {
  const width = Math.max(0, Math.min(ax + aw, bx + bw) - Math.max(ax, bx));
  const height = Math.max(0, Math.min(ay + ah, by + bh) - Math.max(ay, by));
  return (width * height) / (aw * ah + bw * bh - width * height);
}

/** Per-class non-maximum suppression, with boxes as [x, y, width, height] in the image's own pixels. */
export function postprocess({ boxes, scores }, image, classes, settings) {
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
