import { type ReactNode, useEffect, useRef } from 'react';
import type { Explanation } from '../../../index';

/** Red, green, blue and opacity from cold to hot. It brightens throughout, so it reads without colour vision too. */
const RAMP = [
  [10, 8, 40, 170],
  [140, 30, 110, 130],
  [240, 110, 30, 120],
  [255, 240, 120, 140],
];

/** Interpolating before colouring keeps a coarse grid's contours round. */
const RESOLUTION = 96;

function heatAt({ values, width, height }: Explanation, across: number, down: number): number {
  const [x, y] = [Math.max(0, across * width - 0.5), Math.max(0, down * height - 0.5)];
  const at = (column: number, row: number): number =>
    values[Math.min(height - 1, Math.floor(row)) * width + Math.min(width - 1, Math.floor(column))];
  const along = (row: number): number => at(x, row) + (x % 1) * (at(x + 1, row) - at(x, row));
  return along(y) + (y % 1) * (along(y + 1) - along(y));
}

function colorOf(heat: number): number[] {
  const position = heat * (RAMP.length - 1);
  const stop = Math.min(RAMP.length - 2, Math.floor(position));
  return RAMP[stop].map((low, channel) => low + (position - stop) * (RAMP[stop + 1][channel] - low));
}

/** A layer for `Image`. It covers the part that the model saw, and shades the rest. */
export function HeatMap({ explanation }: { explanation: Explanation }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const image = new ImageData(RESOLUTION, RESOLUTION);
    // Attention is never zero, so the colours start at the coldest cell. An even map keeps its value.
    const coldest = explanation.values.reduce((least, value) => Math.min(least, value), 1);
    const stretched = (heat: number): number => (coldest < 1 ? Math.max(0, heat - coldest) / (1 - coldest) : heat);
    for (let pixel = 0; pixel < RESOLUTION ** 2; pixel++) {
      const [across, down] = [pixel % RESOLUTION, Math.floor(pixel / RESOLUTION)].map(
        (index) => (index + 0.5) / RESOLUTION,
      );
      image.data.set(colorOf(stretched(heatAt(explanation, across, down))), 4 * pixel);
    }
    canvas.current!.getContext('2d')!.putImageData(image, 0, 0);
  }, [explanation]);
  const { bbox, imageSize, label } = explanation;
  const [left, top, width, height] = bbox.map(
    (length, index) => `${(100 * length) / (index % 2 === 0 ? imageSize.width : imageSize.height)}%`,
  );
  return (
    <canvas
      ref={canvas}
      className="heat-map"
      role="img"
      aria-label={`Heat map for ${label}`}
      width={RESOLUTION}
      height={RESOLUTION}
      style={{ left, top, width, height }}
    />
  );
}
