// Each Playwright test has empty storage, so each would repeat the self-check and the autotuning on the software adapter.
const DATABASE = 'tabtrain-tuning';
const STORE = 'choices';
const known = new Map();

/** Runs in the page: adds the entries that its store lacks, and returns all that it holds. */
function exchange({ database, store, entries }) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(database, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(store);
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction(store, 'readwrite');
      const objects = transaction.objectStore(store);
      for (const [key, text] of entries) objects.add(text, key).onerror = (event) => event.preventDefault();
      const [keys, texts] = [objects.getAllKeys(), objects.getAll()];
      transaction.oncomplete = () => {
        opening.result.close();
        resolve(keys.result.map((key, index) => [key, texts.result[index]]));
      };
    };
  });
}

/** For a fixture: `test` starts with what earlier tests have learnt about the adapter, and adds to it. */
export async function withDeviceProfile(context, test) {
  const place = { database: DATABASE, store: STORE };
  await context.addInitScript(`(${exchange})(${JSON.stringify({ ...place, entries: [...known] })}).catch(() => {});`);
  await test();
  // The test may have closed its pages.
  const entries = await context
    .pages()[0]
    ?.evaluate(exchange, { ...place, entries: [] })
    .catch(() => []);
  for (const [key, text] of entries ?? []) known.set(key, text);
}
