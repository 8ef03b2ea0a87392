import { permute, type HostTensor } from '../../common/host-tensor';

/** Runs an ONNX file on NHWC images in onnxruntime-web, whose WebAssembly the bundler serves beside the app. */
export async function runOnnx(file: Blob, images: HostTensor): Promise<Record<string, Float32Array>> {
  const ort = await import('onnxruntime-web/wasm');
  // Threads need a cross-origin-isolated page.
  ort.env.wasm.numThreads = 1;
  const session = await ort.InferenceSession.create(new Uint8Array(await file.arrayBuffer()));
  try {
    const { data, shape } = permute(images, [0, 3, 1, 2]);
    const outputs = await session.run({ images: new ort.Tensor('float32', data, shape) });
    return Object.fromEntries(Object.entries(outputs).map(([name, output]) => [name, output.data as Float32Array]));
  } finally {
    await session.release();
  }
}
