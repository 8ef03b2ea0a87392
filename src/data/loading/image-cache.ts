import type { Sample, SplitName } from '../dataset';
import type { ResizedImage } from '../transforms/resizing';

/**
 * Resized images, up to a number of bytes. A full cache keeps what it has: an epoch visits everything once, so
 * evicting the least recently used would throw each image out just before its turn. It makes room only by dropping
 * a split's images at another size, as when fine-tuning follows a probe.
 */
export class ImageCache {
  bytes = 0;
  private readonly shelves = new Map<SplitName, Map<string, Map<Sample, ResizedImage>>>();

  constructor(private readonly capacity: number) {}

  get(split: SplitName, variant: string, sample: Sample): ResizedImage | undefined {
    return this.shelves.get(split)?.get(variant)?.get(sample);
  }

  /** False if there is no room. */
  set(split: SplitName, variant: string, sample: Sample, image: ResizedImage): boolean {
    const variants = this.shelves.get(split) ?? new Map<string, Map<Sample, ResizedImage>>();
    const shelf = variants.get(variant) ?? new Map<Sample, ResizedImage>();
    this.shelves.set(split, variants.set(variant, shelf));
    if (shelf.has(sample)) return true;
    const size = image.pixels.data.byteLength;
    for (const other of variants.values()) {
      if (other === shelf) continue;
      for (const [key, { pixels }] of other) {
        if (this.bytes + size <= this.capacity) break;
        other.delete(key);
        this.bytes -= pixels.data.byteLength;
      }
    }
    if (this.bytes + size > this.capacity) return false;
    shelf.set(sample, image);
    this.bytes += size;
    return true;
  }

  clear(): void {
    this.shelves.clear();
    this.bytes = 0;
  }
}
