import { useEffect, useRef, type CSSProperties, type ReactNode } from 'react';
import './image.css';

/** A box to draw, as `[x, y, width, height]` in the image's own pixels. */
export interface DrawnBox {
  bbox: readonly number[];
  color: string;
  label?: string;
  dashed?: boolean;
}

/** An image of any resolution, and the size of the original that boxes refer to. */
export interface ShownImage {
  blob: Blob;
  width: number;
  height: number;
}

/** More names than this would hide the image, so each shows only under the pointer. */
const MOST_NAMED = 20;

/** Boxes over a positioned parent that shows an image of `width` by `height`. */
export function BoxLayer({
  boxes,
  width,
  height,
}: {
  boxes: readonly DrawnBox[];
  width: number;
  height: number;
}): ReactNode {
  return boxes.map(({ bbox: [x, y, w, h], color, label, dashed }, index) => (
    <span
      key={index}
      className="box"
      data-crowded={boxes.length > MOST_NAMED || undefined}
      data-dashed={dashed || undefined}
      style={{
        left: `${(100 * x) / width}%`,
        top: `${(100 * y) / height}%`,
        width: `${(100 * w) / width}%`,
        height: `${(100 * h) / height}%`,
        color,
      }}
    >
      {label && (
        <span className="box-label" style={{ background: color }}>
          {label}
        </span>
      )}
    </span>
  ));
}

interface AnnotatedImageProps {
  image: ShownImage;
  alt: string;
  boxes?: readonly DrawnBox[];
  /** Layers that cover the image exactly, such as a heat map. */
  children?: ReactNode;
}

/** A whole image with its boxes, as wide as its parent and no taller than `--image-height`. */
export function AnnotatedImage({
  image: { blob, width, height },
  alt,
  boxes = [],
  children,
}: AnnotatedImageProps): ReactNode {
  const shown = useRef<HTMLImageElement>(null);
  useEffect(() => {
    const element = shown.current!;
    let url = '';
    // Making an address waits for the browser's main process, so a grid of images must not make them in one task.
    const timer = setTimeout(() => (element.src = url = URL.createObjectURL(blob)));
    return () => {
      clearTimeout(timer);
      URL.revokeObjectURL(url);
    };
  }, [blob]);
  return (
    <span className="image" style={{ '--ratio': width / height } as CSSProperties}>
      <img ref={shown} alt={alt} decoding="async" draggable={false} />
      {children}
      <BoxLayer boxes={boxes} width={width} height={height} />
    </span>
  );
}
