import type { SplitName } from '../../dataset';
import { hashBytes } from '../../hash';
import type { Entry } from '../reader';

/** An uncompressed image inside a larger file: one plane of grey, or planes of red, green and blue. */
export interface RawImage {
  planes: Uint8Array;
  width: number;
  height: number;
}

const BMP_HEADER_BYTES = 54;

const rowBytes = (width: number): number => Math.ceil((width * 3) / 4) * 4;

/** An entry whose file is made when it is read, so that it takes the same way to the GPU as any other image. */
export function rawEntry(path: string, image: RawImage, label: string, split: SplitName): Entry {
  const { planes, width, height } = image;
  return {
    file: {
      path: `${path}.bmp`,
      size: BMP_HEADER_BYTES + rowBytes(width) * height,
      read: async () => new Blob([encodeBmp(image)], { type: 'image/bmp' }),
    },
    split,
    labels: [label],
    known: { width, height, contentKey: hashBytes(planes) },
  };
}

export function encodeBmp({ planes, width, height }: RawImage): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(BMP_HEADER_BYTES + rowBytes(width) * height);
  const header = new DataView(bytes.buffer);
  bytes.set([0x42, 0x4d]);
  header.setUint32(2, bytes.length, true);
  header.setUint32(10, BMP_HEADER_BYTES, true);
  header.setUint32(14, 40, true);
  header.setInt32(18, width, true);
  header.setInt32(22, height, true);
  header.setUint16(26, 1, true);
  header.setUint16(28, 24, true);
  const planeStride = planes.length > width * height ? width * height : 0;
  for (let y = 0; y < height; y++) {
    // Rows go from the bottom up, and channels from blue to red.
    let next = BMP_HEADER_BYTES + (height - 1 - y) * rowBytes(width);
    for (let x = 0; x < width; x++) {
      for (let channel = 2; channel >= 0; channel--) bytes[next++] = planes[channel * planeStride + y * width + x];
    }
  }
  return bytes;
}

/** The path of an image inside a file, numbered so that paths sort in the file's order. */
export function innerPath(container: string, index: number): string {
  return `${container}/${String(index).padStart(5, '0')}`;
}
