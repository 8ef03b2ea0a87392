/** A window sliding over NHWC images: what convolution and pooling share. */
export type Window = {
  batch: number;
  inHeight: number;
  inWidth: number;
  outHeight: number;
  outWidth: number;
  kernelHeight: number;
  kernelWidth: number;
  stride: number;
  dilation: number;
  padTop: number;
  padLeft: number;
};
