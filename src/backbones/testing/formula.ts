// Weights and inputs from a formula, so that timm's figures can be checked without weight files.
// fixtures/README.md defines it.
import * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../../common/host-tensor';

export function noise(name, length) {
  let seed = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(name)) seed = Math.imul(seed ^ byte, 0x01000193);
  const values = new Float64Array(length);
  for (let index = 0; index < length; index++) {
    let hash = (seed + index) | 0;
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    values[index] = ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 31 - 1;
  }
  return values;
}

function ruleFor(key, shape) {
  if (key.endsWith('running_var')) return [1, 0.5];
  if (/token|pos_embed|bias_table/.test(key)) return [0, 0.5];
  if (shape.length > 1) return [0, Math.sqrt(6 / sizeOf(shape.slice(1)))];
  return /(weight|gamma)$/.test(key) ? [0.9, 0.2] : [0, 0.1];
}

export function formulaValues(key, shape) {
  const [offset, scale] = ruleFor(key, shape);
  const values = noise(key, sizeOf(shape));
  for (let index = 0; index < values.length; index++) values[index] = offset + scale * values[index];
  return new Float32Array(values);
}

/** Fills parameters by their keys. */
export function fillByFormula(state) {
  for (const [key, parameter] of state) parameter.write(formulaValues(key, parameter.shape));
}

/** NHWC images, for an NCHW shape. */
export function formulaImages(shape) {
  const values = Float32Array.from(noise('input', sizeOf(shape)), (value) => 2 * value);
  return tf.tidy(() => tf.tensor(values, shape).transpose([0, 2, 3, 1]));
}

/** A tensor's norm, and a weighted sum that a wrong layout changes. */
export function digestOf(values) {
  const probe = noise('probe', values.length);
  let [squares, sum] = [0, 0];
  for (let index = 0; index < values.length; index++) {
    squares += values[index] ** 2;
    sum += values[index] * probe[index];
  }
  return [Math.sqrt(squares), sum];
}
