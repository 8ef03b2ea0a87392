import { readFileSync } from 'node:fs';
import * as ort from 'onnxruntime-web/wasm';

// A bundler serves this file in the browser. Node has to be handed it.
ort.env.wasm.wasmBinary = readFileSync('node_modules/onnxruntime-web/dist/ort-wasm-simd-threaded.wasm');
