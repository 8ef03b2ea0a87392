// onnxruntime-web's WebAssembly is 15 MB, and both the library and the studio need it. Builds hold it gzipped.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';

const BINARY = createRequire(import.meta.url).resolve('onnxruntime-web/ort-wasm-simd-threaded.wasm');
/** The runtime's references to files beside itself, which would make a bundler copy them. */
const OWN_FILES = /\(("ort[\w.-]+\.(?:wasm|mjs)"),import\.meta\.url\)/g;

let compressed;

/** A Vite plugin that emits the gzipped file, and has src/export/onnx/runtime-binary.ts name it. */
export function gzippedOnnxRuntime() {
  return {
    name: 'gzipped-onnx-runtime',
    apply: 'build',
    enforce: 'pre',
    load(id) {
      if (!id.endsWith('/export/onnx/runtime-binary.ts')) return undefined;
      compressed ??= gzipSync(readFileSync(BINARY));
      const file = this.emitFile({ type: 'asset', name: 'onnxruntime.bin', source: compressed });
      return `export const GZIPPED_RUNTIME = import.meta.ROLLUP_FILE_URL_${file};`;
    },
    transform: (code, id) =>
      id.includes('/onnxruntime-web/') ? code.replace(OWN_FILES, '($1,"file:///")') : undefined,
  };
}
