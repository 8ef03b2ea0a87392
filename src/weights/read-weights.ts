import { bytesOf } from './bytes';
import { identifyWeights } from './identify';
import { readSafetensors } from './safetensors';
import type { WeightsFile } from './weights-file';

/**
 * Reads a safetensors or PyTorch file, as data only. `name` is for error messages, and defaults to a File's own.
 * Of a checkpoint with `state_dict_ema` or `model_ema` it reads that, as timm does, unless `ema` is false.
 */
export async function readWeights(
  source: Blob | ArrayBuffer | Uint8Array,
  name?: string,
  { ema = true }: { ema?: boolean } = {},
): Promise<WeightsFile> {
  const file =
    source instanceof Blob ? source : bytesOf(source instanceof Uint8Array ? source : new Uint8Array(source));
  const label = name ?? (file instanceof File ? file.name : 'The weights file');
  const format = await identifyWeights(file, label);
  if (format === 'safetensors') return readSafetensors(file, label);
  const { readPytorch } = await import('./pytorch/read-pytorch');
  return readPytorch(file, label, format, ema);
}
