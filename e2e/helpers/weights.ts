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
