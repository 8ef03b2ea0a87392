// timm's resnet18 and mobilenetv2_100, written once for the frameworks that Tabtrain is compared with.

export interface Layers<Tensor> {
  /** Without `channels` it is depthwise. Batch norm follows. */
  convNorm(x: Tensor, kernel: number, stride: number, channels?: number): Tensor;
  relu(x: Tensor): Tensor;
  relu6(x: Tensor): Tensor;
  maxPool(x: Tensor): Tensor;
  /** `branch(x) + shortcut(x)`. */
  residual(x: Tensor, branch: (x: Tensor) => Tensor, shortcut: (x: Tensor) => Tensor): Tensor;
  /** Global average pooling and a linear layer. */
  classify(x: Tensor): Tensor;
}

function resnet18<Tensor>(layers: Layers<Tensor>, images: Tensor): Tensor {
  let x = layers.maxPool(layers.relu(layers.convNorm(images, 7, 2, 64)));
  for (const channels of [64, 128, 256, 512]) {
    for (const stride of [channels === 64 ? 1 : 2, 1]) {
      const branch = (input: Tensor): Tensor =>
        layers.convNorm(layers.relu(layers.convNorm(input, 3, stride, channels)), 3, 1, channels);
      x = layers.relu(
        layers.residual(x, branch, (input) => (stride === 1 ? input : layers.convNorm(input, 1, stride, channels))),
      );
    }
  }
  return layers.classify(x);
}

/** Expansion, channels, repeats and first stride. */
const MOBILENET_STAGES = [
  [1, 16, 1, 1],
  [6, 24, 2, 2],
  [6, 32, 3, 2],
  [6, 64, 4, 2],
  [6, 96, 3, 1],
  [6, 160, 3, 2],
  [6, 320, 1, 1],
];

function mobilenetV2<Tensor>(layers: Layers<Tensor>, images: Tensor): Tensor {
  let width = 32;
  let x = layers.relu6(layers.convNorm(images, 3, 2, width));
  for (const [expansion, channels, repeats, firstStride] of MOBILENET_STAGES) {
    for (let repeat = 0; repeat < repeats; repeat++) {
      const block = (input: Tensor): Tensor => {
        const expanded = expansion === 1 ? input : layers.relu6(layers.convNorm(input, 1, 1, width * expansion));
        return layers.convNorm(
          layers.relu6(layers.convNorm(expanded, 3, repeat === 0 ? firstStride : 1)),
          1,
          1,
          channels,
        );
      };
      x = repeat === 0 ? block(x) : layers.residual(x, block, (input) => input);
      width = channels;
    }
  }
  return layers.classify(layers.relu6(layers.convNorm(x, 1, 1, 1280)));
}

export const ARCHITECTURES: Record<string, typeof resnet18> = { resnet18, mobilenetv2_100: mobilenetV2 };
