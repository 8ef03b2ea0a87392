import { Conv2d, type Conv2dOptions, init } from '../../nn';

/** A convolution as timm's convolutional families make it: no bias, half padding, He's initialisation by fan-out. */
export function createConv(inChannels: number, outChannels: number, size: number, options: Conv2dOptions = {}): Conv2d {
  return new Conv2d(inChannels, outChannels, size, {
    bias: false,
    weightInit: init.kaimingNormal(options.groups),
    biasInit: init.zeros,
    ...options,
    padding: options.padding ?? Math.floor(size / 2),
  });
}
