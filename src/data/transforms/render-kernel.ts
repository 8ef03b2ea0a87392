// Carries out a batch of plans in one upload and one dispatch; render-cpu.ts is the same in JavaScript. The upload
// is a list of 32-bit words: a header for each image, then each image's colour steps and its RGBA pixels.
import type * as tf from '@tensorflow/tfjs';
import { allocate, type Kernel, launch, uploadBytes } from '../../gpu';
import { wordsOf } from '../images/pixels';
import type { Plan, Step } from './plan';
import { type Normalization, samplingOf, SMOOTHING } from './render-cpu';

/** Where each field lies in a header. The first nine words are floats. */
const HEADER = { inverse: 0, radius: 6, sharpness: 8, width: 9, height: 10, steps: 11, pixels: 12, length: 13 };

/** A step is its code and then this many words. */
const STEPS = { table: { code: 0, length: 256 }, matrix: { code: 1, length: 9 }, erase: { code: 2, length: 4 } };

/** Room for each image's header and steps, so that the upload has one size whatever was drawn. */
const PLAN_WORDS = 1024;

const KERNEL: Kernel = {
  name: 'render-images',
  code: () => /* wgsl */ `
    fn floatAt(index: i32) -> f32 { return bitcast<f32>(words(index)); }
    fn pairAt(index: i32) -> vec2f { return vec2f(floatAt(index), floatAt(index + 1)); }
    fn tripleAt(index: i32) -> vec3f { return vec3f(pairAt(index), floatAt(index + 2)); }
    fn colorAt(index: i32) -> vec3f { return vec3f((vec3u(words(index)) >> vec3u(0, 8, 16)) & vec3u(255)); }
    fn clampColor(color: vec3f) -> vec3f { return clamp(color, vec3f(0), vec3f(255)); }

    // A triangle filter, which is bilinear at radius 1 and antialiases beyond it.
    fn filtered(pixels: i32, extent: vec2i, point: vec2f, radius: vec2f) -> vec3f {
      let first = max(vec2i(0), vec2i(floor(point - radius + 0.5)));
      let last = min(extent - 1, vec2i(ceil(point + radius - 1.5)));
      var sum = vec4f(0);
      for (var row = first.y; row <= last.y; row++) {
        for (var column = first.x; column <= last.x; column++) {
          let weights = radius - abs(vec2f(f32(column), f32(row)) + 0.5 - point);
          sum += weights.x * weights.y * vec4f(colorAt(pixels + row * extent.x + column), 1);
        }
      }
      return sum.rgb / sum.a;
    }

    // The normalised value of one pixel of the input; 0 where it is empty.
    fn shade(header: i32, position: vec2f) -> vec3f {
      let centre = vec3f(position + 0.5, 1);
      let inverse = header + ${HEADER.inverse};
      let point = vec2f(dot(tripleAt(inverse), centre), dot(tripleAt(inverse + 3), centre));
      let extent = vec2i(i32(words(header + ${HEADER.width})), i32(words(header + ${HEADER.height})));
      if (any(point < vec2f(0)) || any(point >= vec2f(extent))) { return vec3f(0); }

      let pixels = i32(words(header + ${HEADER.pixels}));
      let radius = pairAt(header + ${HEADER.radius});
      let sharpness = floatAt(header + ${HEADER.sharpness});
      var color = filtered(pixels, extent, point, radius);
      if (sharpness != 1) {
        color = clampColor(mix(filtered(pixels, extent, point, ${SMOOTHING} * radius), color, sharpness));
      }

      // The steps end where the pixels begin.
      for (var next = i32(words(header + ${HEADER.steps})); next < pixels; next++) {
        let code = words(next);
        let data = next + 1;
        if (code == ${STEPS.table.code}) {
          let entries = data + vec3i(color + 0.5);
          color = vec3f(colorAt(entries.r).r, colorAt(entries.g).g, colorAt(entries.b).b);
          next += ${STEPS.table.length};
        } else if (code == ${STEPS.matrix.code}) {
          color = clampColor(color * mat3x3f(tripleAt(data), tripleAt(data + 3), tripleAt(data + 6)));
          next += ${STEPS.matrix.length};
        } else {
          if (all(position >= pairAt(data)) && all(position < pairAt(data + 2))) { return vec3f(0); }
          next += ${STEPS.erase.length};
        }
      }
      return (color / 255 - vec3f(u.meanRed, u.meanGreen, u.meanBlue)) / vec3f(u.stdRed, u.stdGreen, u.stdBlue);
    }

    fn run(pixel: i32) {
      let line = pixel / u.size;
      let value = shade(line / u.size * ${HEADER.length}, vec2f(f32(pixel % u.size), f32(line % u.size)));
      set_images(3 * pixel, value.r);
      set_images(3 * pixel + 1, value.g);
      set_images(3 * pixel + 2, value.b);
    }`,
};

/** Shared by all batches, since a launch copies it at once, and left to the garbage collector between runs. */
let staging: WeakRef<ArrayBuffer> | undefined;

function stagingWords(length: number): Uint32Array<ArrayBuffer> {
  let buffer = staging?.deref();
  if (!buffer || buffer.byteLength < 4 * length) staging = new WeakRef((buffer = new ArrayBuffer(4 * length)));
  return new Uint32Array(buffer, 0, length);
}

const stepWords = (steps: readonly Step[]): number => steps.reduce((sum, { kind }) => sum + 1 + STEPS[kind].length, 0);

function pack(plans: readonly Plan[], maxPixels: number): Uint8Array {
  const needed = plans.reduce(
    (sum, { steps, source }) => sum + HEADER.length + stepWords(steps) + source.width * source.height,
    0,
  );
  const words = stagingWords(Math.max(needed, plans.length * (maxPixels + PLAN_WORDS)));
  const floats = new Float32Array(words.buffer);
  let next = plans.length * HEADER.length;
  for (const [index, plan] of plans.entries()) {
    const { source, steps } = plan;
    const { inverse, radiusX, radiusY } = samplingOf(plan);
    floats.set([...inverse, radiusX, radiusY, plan.sharpness], index * HEADER.length);
    words.set([source.width, source.height, next, next + stepWords(steps)], index * HEADER.length + HEADER.width);
    for (const step of steps) {
      words[next++] = STEPS[step.kind].code;
      if (step.kind === 'table') words.set(new Uint32Array(step.table.buffer), next);
      else floats.set(step.kind === 'matrix' ? step.rows : step.corners, next);
      next += STEPS[step.kind].length;
    }
    words.set(wordsOf(source), next);
    next += source.width * source.height;
  }
  return new Uint8Array(words.buffer, 0, words.byteLength);
}

/** `maxPixels` bounds each source's area, and so fixes the size of the upload. */
export function renderOnGpu(plans: readonly Plan[], { mean, std }: Normalization, maxPixels: number): tf.Tensor4D {
  const { size } = plans[0];
  const images = allocate([plans.length, size, size, 3]) as tf.Tensor4D;
  const words = uploadBytes(pack(plans, maxPixels));
  const [[meanRed, meanGreen, meanBlue], [stdRed, stdGreen, stdBlue]] = [mean, std];
  launch(KERNEL, {
    writes: { images },
    reads: { words: { tensor: words, unsigned: true } },
    integers: { size },
    floats: { meanRed, meanGreen, meanBlue, stdRed, stdGreen, stdBlue },
    threads: plans.length * size * size,
  });
  return images;
}
