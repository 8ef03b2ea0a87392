// Label Studio packs a brush mask's RGBA bytes with @thi.ng/rle-pack. The stream, most significant bit first:
//
//   32 bits: the number of words | 5: bits a word, less 1 | 4 x 4: the four widths of a length, each less 1
//   then blocks of  1: repeats? | 2: which width | the length, less 1 | one word if it repeats, or else that many

/** Runs of unpainted and painted pixels along the rows. Undefined if the stream is not of `pixelCount` pixels. */
export function brushRuns(bytes: readonly number[], pixelCount: number): number[] | undefined {
  let bit = 0;
  const read = (count: number): number => {
    let value = 0;
    for (const end = bit + count; bit < end; bit++) value = value * 2 + ((bytes[bit >> 3] >> (7 - (bit & 7))) & 1);
    return value;
  };
  const [total, wordBits] = [read(32), read(5) + 1];
  const widths = [0, 1, 2, 3].map(() => read(4) + 1);
  if (total !== pixelCount * 4) return undefined;

  const runs = [0];
  let done = 0;
  const take = (word: number, count: number): void => {
    // Every fourth word is a pixel's alpha.
    const pixels = Math.floor(Math.min(total, done + count) / 4) - Math.floor(done / 4);
    done += count;
    if (pixels <= 0) return;
    if (word > 0 !== (runs.length % 2 === 0)) runs.push(0);
    runs[runs.length - 1] += pixels;
  };
  while (done < total) {
    if (bit >= bytes.length * 8) return undefined;
    const [repeats, length] = [read(1), read(widths[read(2)]) + 1];
    if (repeats) take(read(wordBits), length);
    else for (let word = 0; word < length; word++) take(read(wordBits), 1);
  }
  return runs;
}
