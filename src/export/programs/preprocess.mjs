// Turns pixels into the model's input exactly as Tabtrain does. It needs no library, so it also runs in a page.
// Resizing follows Pillow to the byte; a canvas or an image library would give other pixels and other scores.

const ONE = 2 ** 22;
const sinc = (x) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
const FILTERS = {
  bilinear: [1, (x) => 1 - x],
  bicubic: [2, (x) => (x < 1 ? (1.5 * x - 2.5) * x * x + 1 : (((x - 5) * x + 8) * x - 4) * -0.5)],
  lanczos: [3, (x) => sinc(x) * sinc(x / 3)],
};

const roundHalfEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

/** The size that an image is resized to, and where its corner then lies in the model's input. */
export function layOut(image, { imageSize, cropPct, cropMode }) {
  const side = cropMode === 'letterbox' ? imageSize : Math.max(1, Math.floor(imageSize / cropPct));
  const [width, height] = [image.width, image.height].map((length, _, both) => {
    if (cropMode === 'squash') return side;
    if (cropMode === 'center') return Math.trunc((side * length) / Math.min(...both));
    return Math.max(1, roundHalfEven(length / (Math.max(...both) / side)));
  });
  const start = (length) => {
    if (cropMode === 'letterbox') return 0;
    return length < imageSize ? Math.floor((imageSize - length) / 2) : -roundHalfEven((length - imageSize) / 2);
  };
  return { width, height, left: start(width), top: start(height) };
}

/** For each of `to` pixels, the first of the `from` pixels that it is made of, and their fixed-point weights. */
function tapsOf(from, to, interpolation) {
  const scale = from / to;
  if (interpolation === 'nearest' || from === to) {
    const taps = [];
    for (let centre = scale / 2; taps.length < to; centre += scale) taps.push([Math.trunc(centre), [ONE]]);
    return taps;
  }
  const [support, filter] = FILTERS[interpolation];
  const stretch = Math.max(1, scale);
  return Array.from({ length: to }, (_, position) => {
    const centre = (position + 0.5) * scale;
    const first = Math.max(0, Math.trunc(centre - support * stretch + 0.5));
    const length = Math.min(from, Math.trunc(centre + support * stretch + 0.5)) - first;
    const distances = Array.from({ length }, (_, tap) => Math.abs((first + tap - centre + 0.5) * (1 / stretch)));
    const weights = distances.map((distance) => (distance < support ? filter(distance) : 0));
    const total = weights.reduce((a, b) => a + b);
    return [first, weights.map((weight) => Math.trunc((weight / total) * ONE + (weight < 0 ? -0.5 : 0.5)))];
  });
}

/** Resizes the rows of an RGB image and transposes it, so that two calls resize both ways. */
function resizeRows({ data, width, height }, newWidth, interpolation) {
  const result = new Uint8ClampedArray(newWidth * height * 3);
  tapsOf(width, newWidth, interpolation).forEach(([first, weights], x) => {
    for (let y = 0; y < height; y++) {
      for (let channel = 0; channel < 3; channel++) {
        const start = (y * width + first) * 3 + channel;
        let sum = ONE / 2;
        for (let tap = 0; tap < weights.length; tap++) sum += data[start + 3 * tap] * weights[tap];
        result[(x * height + y) * 3 + channel] = Math.floor(sum / ONE);
      }
    }
  });
  return { data: result, width: height, height: newWidth };
}

function flattenOnWhite({ data, width, height }) {
  const rgb = new Uint8ClampedArray(width * height * 3).map((_, index) => {
    const pixel = 4 * Math.floor(index / 3);
    return (data[pixel + (index % 3)] * data[pixel + 3]) / 255 + 255 - data[pixel + 3];
  });
  return { data: rgb, width, height };
}

/** From upright RGBA pixels, such as an ImageData, to [size, size, 3] RGB values between 0 and 255. */
export function preprocess(image, preprocessing) {
  const { imageSize, interpolation, cropMode, mean } = preprocessing;
  const { width, height, left, top } = layOut(image, preprocessing);
  const { data } = resizeRows(resizeRows(flattenOnWhite(image), width, interpolation), height, interpolation);
  const filler = mean.map((value) => ({ letterbox: value * 255, border: roundHalfEven(value * 255) })[cropMode] ?? 0);
  return new Float32Array(imageSize * imageSize * 3).map((_, index) => {
    const [pixel, channel] = [Math.floor(index / 3), index % 3];
    const [x, y] = [(pixel % imageSize) - left, Math.floor(pixel / imageSize) - top];
    return x >= 0 && x < width && y >= 0 && y < height ? data[(y * width + x) * 3 + channel] : filler[channel];
  });
}
