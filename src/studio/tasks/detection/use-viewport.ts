import { useState } from 'react';

export interface Point {
  x: number;
  y: number;
}

type Size = { width: number; height: number };

export interface Viewport {
  /** Screen pixels for each of the image's, and where the image's corner lies on the screen. */
  scale: number;
  origin: Point;
  zoom: number;
  /** Keeps the point under `around` in place, by default the middle, and then shifts by `shift`. */
  zoomBy(factor: number, around?: Point, shift?: Point): void;
  fit(): void;
}

const MOST_ZOOM = 32;
/** Room to start a box at the image's very edge. */
const MARGIN = 12;

/** Zooming and panning of an image in a frame. It starts with the whole image in view. */
export function useViewport(image: Size, frame: Size): Viewport {
  const whole = { zoom: 1, x: image.width / 2, y: image.height / 2 };
  const [view, setView] = useState(whole);
  const fitted = Math.max(
    1e-6,
    Math.min((frame.width - 2 * MARGIN) / image.width, (frame.height - 2 * MARGIN) / image.height),
  );
  const middle = { x: frame.width / 2, y: frame.height / 2 };
  const scale = fitted * view.zoom;
  return {
    scale,
    zoom: view.zoom,
    origin: { x: middle.x - view.x * scale, y: middle.y - view.y * scale },
    fit: () => setView(whole),
    zoomBy: (factor, around = middle, shift = { x: 0, y: 0 }) =>
      setView((before) => {
        const zoom = Math.min(MOST_ZOOM, Math.max(1, before.zoom * factor));
        const along = (axis: 'x' | 'y', length: number): number => {
          const offset = (around[axis] - middle[axis]) / fitted;
          const centre = before[axis] + offset / before.zoom - (offset + shift[axis] / fitted) / zoom;
          const half = length / 2 / zoom;
          return Math.min(length - half, Math.max(half, centre));
        };
        return { zoom, x: along('x', image.width), y: along('y', image.height) };
      }),
  };
}
