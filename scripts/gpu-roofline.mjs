// A roofline estimate of kernel launches, each given as `{ flops, bytes }`. It measures nothing.

/** Round figures for two classes of GPU, not any product's. No kernel reaches a peak, so these are floors. */
const GPUS = {
  integrated: { flops: 1.5e12, bytes: 50e9 },
  discrete: { flops: 12e12, bytes: 350e9 },
};
const SECONDS_PER_DISPATCH = 5e-6;

export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
export const rounded = (value, digits) => Number(value.toFixed(digits));

/** Each launch takes as long as its arithmetic or its memory traffic, whichever is longer. */
const roofline = (launches, gpu) =>
  1000 * sum(launches, ({ flops, bytes }) => Math.max(flops / gpu.flops, bytes / gpu.bytes) + SECONDS_PER_DISPATCH);

export const estimates = (launches) => ({
  GFLOP: rounded(sum(launches, ({ flops }) => flops) / 1e9, 0),
  'integrated, est. ms': rounded(roofline(launches, GPUS.integrated), 1),
  'discrete, est. ms': rounded(roofline(launches, GPUS.discrete), 1),
});
