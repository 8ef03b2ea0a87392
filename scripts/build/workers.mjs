// Vite plugins that let the decode workers start wherever the built library is used.

const WRAPPED_URL =
  /new URL\(\s*\/\* @vite-ignore \*\/\s*new URL\("([^"]+)", import\.meta\.url\)\.href,\s*"" \+ import\.meta\.url\s*\)/g;

/** Vite resolves a worker's address twice, which ends at file:// under Turbopack. Every bundler knows the plain form. */
export const plainWorkerUrls = {
  name: 'plain-worker-urls',
  generateBundle(_, files) {
    const chunks = Object.values(files).filter(({ code }) => code?.match(WRAPPED_URL));
    if (chunks.length === 0) this.error("Vite writes a worker's address differently now: update WRAPPED_URL.");
    for (const chunk of chunks) chunk.code = chunk.code.replace(WRAPPED_URL, 'new URL("./$1", import.meta.url)');
  },
};

function startWorker(url, options) {
  if (url.origin === location.origin) return new Worker(url, options);
  const script = new Blob([`import ${JSON.stringify(url.href)};`], { type: 'text/javascript' });
  return new Worker(URL.createObjectURL(script), options);
}

/** A page may not start a worker from another origin, such as a CDN, but a worker of its own may import from there. */
export const crossOriginWorkers = {
  name: 'cross-origin-workers',
  enforce: 'post',
  transform: {
    order: 'post',
    handler: (code, id) =>
      id.endsWith('/decode-pool.ts') ? `${code.replace('new Worker(', 'startWorker(')}\n${startWorker}` : undefined,
  },
};
