/**
 * The address of onnxruntime-web's WebAssembly, gzipped. A build fills it in (scripts/build/onnx-runtime.mjs).
 * Run from source, the runtime finds its own file.
 */
export const GZIPPED_RUNTIME: string | undefined = undefined;
