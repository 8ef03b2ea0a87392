import type { Window } from './window';

export interface Convolution extends Window {
  inChannels: number;
  outChannels: number;
  groups: number;
}

/** Each of the three passes costs this much. A multiply-add counts two. */
export function flopsOf(convolution: Convolution): number {
  const { batch, outHeight, outWidth, kernelHeight, kernelWidth, inChannels, outChannels, groups } = convolution;
  return 2 * batch * outHeight * outWidth * kernelHeight * kernelWidth * (inChannels / groups) * outChannels;
}
