import type { LocalFile } from '../../common/data-source';
import { TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import { captureFrame } from '../utilities/capture-frame';

/** Closer frames are near copies, and more of one video add little. */
const SECONDS_APART = 0.5;
const MOST_FRAMES = 300;
const LONGEST_SIDE = 1280;

/** Evenly spaced frames, in a folder whose name tells the automatic split that they are one recording. */
export async function framesOf(file: File, { onProgress }: JobOptions): Promise<LocalFile[]> {
  const video = Object.assign(document.createElement('video'), { muted: true, preload: 'auto' });
  const unreadable = new TabtrainError('unreadable-video', `${file.name} is not a video that this browser can play.`);
  const next = (event: string): Promise<unknown> =>
    new Promise((resolve, reject) => {
      video.addEventListener(event, resolve, { once: true });
      video.onerror = () => reject(unreadable);
    });
  const seek = (seconds: number): Promise<unknown> => ((video.currentTime = seconds), next('seeked'));
  video.src = URL.createObjectURL(file);
  try {
    await next('loadeddata');
    if (video.videoWidth === 0) throw unreadable;
    // A recording made in a browser tells its length only once its end has been sought.
    if (!Number.isFinite(video.duration)) await seek(Number.MAX_SAFE_INTEGER);
    const total = Math.min(MOST_FRAMES, Math.max(1, Math.floor(video.duration / SECONDS_APART)));
    const frames: LocalFile[] = [];
    for (let done = 0; done < total; done++) {
      onProgress?.({ label: `Taking frames from ${file.name}`, done, total });
      await seek(((done + 0.5) * video.duration) / total);
      const path = `${file.name} video/frame-${String(done + 1).padStart(3, '0')}.jpg`;
      frames.push({ path, file: await captureFrame(video, { longestSide: LONGEST_SIDE }) });
    }
    return frames;
  } finally {
    URL.revokeObjectURL(video.src);
  }
}
