import { TabtrainError } from '../common/errors';
import type { Bytes } from './bytes';
import { truncated } from './weights-file';

export type WeightsFormat = 'safetensors' | 'pytorch-zip' | 'pytorch-legacy';

/** The first bytes of a file, one character each. */
async function openingOf(file: Bytes): Promise<string> {
  return String.fromCharCode(...new Uint8Array(await file.slice(0, 512).arrayBuffer()));
}

/** Throws when a file is one of the things that a failed download leaves in place of the real one. */
export async function rejectPlaceholder(file: Bytes, name: string): Promise<void> {
  const text = (await file.slice(0, 512).text()).trimStart();
  if (/^version https:\/\/(git-lfs|hawser)\.github\.com\//.test(text)) {
    const remedy = 'Run "git lfs pull" in its repository, or use the download button on its page.';
    throw new TabtrainError('lfs-pointer', `${name} is a Git LFS pointer, not the file itself. ${remedy}`);
  }
  if (/^(<\?xml[^>]*>\s*)?(<!--[^]*?-->\s*)*<(!doctype html|html|head|body|title|meta|h1|error)[\s>]/i.test(text)) {
    const remedy = 'It is probably an error or sign-in page that was sent in its place.';
    throw new TabtrainError('html-page', `${name} is an HTML page, not the file itself. ${remedy}`);
  }
}

const OTHER_KINDS: [signature: string, kind: string][] = [
  ['\x89HDF', 'a Keras or HDF5 file'],
  ['\x93NUMPY', 'a NumPy array'],
  ['GGUF', 'a GGUF file'],
  ['\x1f\x8b', 'a gzip archive, which must be unpacked first'],
  ['\x89PNG', 'a PNG image'],
  ['\xff\xd8\xff', 'a JPEG image'],
  ['{', 'a JSON file'],
];

/** Tells the format by content, since .pth, .pt, .bin and .ckpt say nothing about it. */
export async function identifyWeights(file: Bytes, name: string): Promise<WeightsFormat> {
  const opening = await openingOf(file);
  // The upper half of a safetensors header's length is zero; the lower half may look like any signature.
  if (opening.startsWith('\0\0\0\0{', 4)) return 'safetensors';
  if (file.size <= 8) throw truncated(name, file.size === 0 ? 'it is empty' : `it has only ${file.size} bytes`);
  if (opening.startsWith('PK\x03\x04')) return 'pytorch-zip';
  if (opening.startsWith('\x80') && opening.charCodeAt(1) <= 5) return 'pytorch-legacy';
  await rejectPlaceholder(file, name);
  const kind = OTHER_KINDS.find(([signature]) => opening.startsWith(signature))?.[1] ?? 'a file of another kind';
  throw new TabtrainError(
    'weights-unsupported',
    `${name} is not a weights file: expected safetensors or PyTorch (.pth, .pt, .bin, .ckpt), received ${kind}.`,
  );
}
