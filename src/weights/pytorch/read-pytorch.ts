import { messageOf, TabtrainError } from '../../common/errors';
import type { StateDict } from '../../common/host-tensor';
import type { Bytes } from '../bytes';
import { ELEMENT_TYPES } from '../element-types';
import { damaged, truncated, unsupported, type WeightsFile } from '../weights-file';
import { openLegacy, openZip, type Container } from './containers';
import { findSettings } from './find-settings';
import { findHyperParameters, findTensors } from './find-tensors';
import { PickleEnded, type PythonObject } from './pickle';
import { copyView, elementTypeOf, viewOf, type Storage } from './storage';

async function readValues(container: Container, storage: Storage, name: string): Promise<Float32Array> {
  const { bytes, widen } = ELEMENT_TYPES[elementTypeOf(storage, name)];
  const buffer = await container.readStorage(storage.key);
  const expected = storage.length * bytes;
  if (buffer?.byteLength !== expected) {
    throw damaged(name, `storage ${storage.key} needs ${expected} bytes, and has ${buffer?.byteLength ?? 0}`);
  }
  return widen(buffer);
}

async function readTensors(container: Container, calls: Map<string, PythonObject>, name: string): Promise<StateDict> {
  const views = [...calls].map(([key, call]) => ({ key, ...viewOf(call, key, name) }));
  if (views.length === 0) throw unsupported(name, 'it holds no named tensors. Save model.state_dict() instead');
  const lastUser = new Map(views.map((view) => [view.storage.key, view]));
  const open = new Map<string, Float32Array>();
  const tensors: StateDict = new Map();
  for (const view of views) {
    const values = open.get(view.storage.key) ?? (await readValues(container, view.storage, name));
    tensors.set(view.key, copyView(view, values));
    if (lastUser.get(view.storage.key) === view) open.delete(view.storage.key);
    else open.set(view.storage.key, values);
  }
  return tensors;
}

/** Reads what `torch.save` wrote. Lightning's plain hyper-parameters come back as JSON in the metadata. */
export async function readPytorch(
  file: Bytes,
  name: string,
  format: 'pytorch-zip' | 'pytorch-legacy',
  ema: boolean,
): Promise<WeightsFile> {
  try {
    const container = await (format === 'pytorch-zip' ? openZip : openLegacy)(file, name);
    const settings = findHyperParameters(container.root);
    const { calls, isEma } = findTensors(container.root, ema);
    return {
      tensors: await readTensors(container, calls, name),
      settings: findSettings(container.root),
      isEma,
      metadata: Object.keys(settings).length > 0 ? { hyper_parameters: JSON.stringify(settings) } : {},
    };
  } catch (error) {
    if (error instanceof TabtrainError) throw error;
    if (error instanceof PickleEnded) throw truncated(name, 'it ends in the middle of its list of tensors');
    throw damaged(name, messageOf(error), error);
  }
}
