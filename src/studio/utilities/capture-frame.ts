export interface FrameOptions {
  longestSide?: number;
  /** Keeps only the square in the middle. */
  isSquare?: boolean;
}

export function drawFrame(
  video: HTMLVideoElement,
  { longestSide = Infinity, isSquare }: FrameOptions = {},
): OffscreenCanvas {
  const { videoWidth, videoHeight } = video;
  const side = Math.min(videoWidth, videoHeight);
  const [width, height] = isSquare ? [side, side] : [videoWidth, videoHeight];
  const scale = Math.min(1, longestSide / Math.max(width, height));
  const canvas = new OffscreenCanvas(Math.round(width * scale), Math.round(height * scale));
  const pen = Object.assign(canvas.getContext('2d')!, { imageSmoothingQuality: 'high' });
  pen.drawImage(
    video,
    (videoWidth - width) / 2,
    (videoHeight - height) / 2,
    width,
    height,
    0,
    0,
    canvas.width,
    canvas.height,
  );
  return canvas;
}

/** A video's current frame as a JPEG. */
export function captureFrame(video: HTMLVideoElement, options?: FrameOptions): Promise<Blob> {
  return drawFrame(video, options).convertToBlob({ type: 'image/jpeg', quality: 0.92 });
}
