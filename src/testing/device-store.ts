/** A `DeviceStore` that lasts as long as a test. */
export function memoryStore(entries = new Map()) {
  return { entries, get: async (key) => entries.get(key), set: async (key, text) => void entries.set(key, text) };
}
