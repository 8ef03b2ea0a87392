import { messageOf, TabtrainError } from '../../common/errors';
import { permute, type HostTensor } from '../../common/host-tensor';
import { GZIPPED_RUNTIME } from './runtime-binary';

async function downloadRuntime(url: string): Promise<ArrayBuffer> {
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return await new Response(response.body!.pipeThrough(new DecompressionStream('gzip'))).arrayBuffer();
  } catch (cause) {
    const message = `onnxruntime-web could not be loaded from ${url}: ${messageOf(cause)}.`;
    throw new TabtrainError('runtime-missing', message, { cause });
  }
}

/** Runs an ONNX file on NHWC images in onnxruntime-web, whose WebAssembly is served beside the app. */
export async function runOnnx(file: Blob, images: HostTensor): Promise<Record<string, Float32Array>> {
  const ort = await import('onnxruntime-web/wasm');
  // Threads need a cross-origin-isolated page.
  ort.env.wasm.numThreads = 1;
  if (GZIPPED_RUNTIME) ort.env.wasm.wasmBinary ??= await downloadRuntime(GZIPPED_RUNTIME);
  const session = await ort.InferenceSession.create(new Uint8Array(await file.arrayBuffer()));
  try {
    const { data, shape } = permute(images, [0, 3, 1, 2]);
    const outputs = await session.run({ images: new ort.Tensor('float32', data, shape) });
    return Object.fromEntries(Object.entries(outputs).map(([name, output]) => [name, output.data as Float32Array]));
  } finally {
    await session.release();
  }
}
