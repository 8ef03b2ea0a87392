import type { StateDict } from '../../common/host-tensor';
import type { WeightsFile } from '../../weights';

const EMA_KEY = /^(\w+_)?ema(_\w+)?\./;

/** A Lightning module that keeps an EMA saves both copies in one state dict. This keeps one of them. */
export function withOneCopy(file: WeightsFile, ema: boolean): WeightsFile {
  const [plain, averaged]: StateDict[] = [new Map(), new Map()];
  for (const [key, tensor] of file.tensors) (EMA_KEY.test(key) ? averaged : plain).set(key, tensor);
  if (averaged.size === 0 || plain.size === 0) return file;
  const models = [...plain.keys()].filter(
    (key) => /\.(weight|bias|running_var)$/.test(key) && !/criterion|loss/.test(key),
  );
  return ema && averaged.size >= models.length
    ? { ...file, tensors: averaged, isEma: true }
    : { ...file, tensors: plain };
}
