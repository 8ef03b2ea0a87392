/** Closed outlines, each as x, y, x, y and so on. */
export interface Polygons {
  kind: 'polygons';
  polygons: readonly (readonly number[])[];
}

/** A grid of set and unset pixels, kept in the encoding that its tool wrote. */
export interface EncodedMask {
  kind: 'mask';
  /** The part of the image that the grid covers, as x, y, width and height. */
  bounds: readonly [number, number, number, number];
  /** The EXIF orientation to apply to the grid, if it was drawn on the stored pixels. */
  orientation?: number;
  grid:
    /** Lengths of runs, starting with an unset one. COCO's go down the columns, and may be compressed to text. */
    | { encoding: 'rows' | 'columns'; width: number; height: number; counts: readonly number[] | string }
    /** In base64. */
    | { encoding: 'png'; data: string };
}

/** The exact form of an object. */
export type Shape = Polygons | EncodedMask;
