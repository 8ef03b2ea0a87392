/**
 * Makes the recording adapter's large reads give noise. Its zeros would be compressed away in storage, which real
 * weights are not. It runs as text in a page or worker, so it uses nothing from outside.
 */
export function readBackNoise() {
  if (!globalThis.recorded) return;
  const noise = Float32Array.from({ length: 2 ** 18 }, () => Math.random() / 100);
  const { getMappedRange } = GPUBuffer.prototype;
  GPUBuffer.prototype.getMappedRange = function (...range) {
    const bytes = getMappedRange.apply(this, range);
    const values = new Float32Array(bytes);
    for (let at = 0; at + noise.length <= values.length; at += noise.length) values.set(noise, at);
    return bytes;
  };
}
