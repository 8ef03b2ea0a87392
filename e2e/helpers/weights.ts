/** A checkpoint as a plain weights file: without its metadata, and without the tensors named. */
export function weightsOf(checkpoint: Buffer, ...omitted: string[]) {
  const length = checkpoint.readUInt32LE(0);
  const header = JSON.parse(checkpoint.toString('utf8', 8, 8 + length));
  for (const key of ['__metadata__', ...omitted]) delete header[key];
  return Buffer.concat([
    checkpoint.subarray(0, 8),
    Buffer.from(JSON.stringify(header).padEnd(length)),
    checkpoint.subarray(8 + length),
  ]);
}

/** Rewrites a convolutional network so that each layer copies its input's channels: its features are an image's colour. */
export function passingColours(weights: Buffer) {
  const start = 8 + weights.readUInt32LE(0);
  const tensors = Object.entries<any>(JSON.parse(weights.toString('utf8', 8, start)));
  const result = Buffer.from(weights);
  for (const [
    key,
    {
      dtype,
      shape,
      data_offsets: [from, to],
    },
  ] of tensors) {
    if (dtype !== 'F32') continue;
    const values = new Float32Array((to - from) / 4).fill(shape.length === 1 && /weight|var/.test(key) ? 1 : 0);
    if (shape.length === 4) {
      const [outputs, inputs, height, width] = shape;
      for (let output = 0; output < outputs; output++)
        values[Math.floor((output * inputs + (output % inputs) + 0.5) * height * width)] = 1;
    }
    result.set(new Uint8Array(values.buffer), start + from);
  }
  return result;
}
