// A weights file may know better than the backbone's name how its model computes and what input it expects.
import { z } from 'zod';
import { TIMM_PREPROCESSING } from '../common/timm-defaults';
import { isFromAutoTimm, type WeightsFile } from '../weights';
import { isFromTorchvision } from './layouts';
import { asTorchvisionBuilds } from './layouts/torchvision-models';
import type { Origin } from './origin';
import type { TimmConfig } from './pretrained-config';

/** AutoTimm's data modules evaluate in this way, whatever the backbone was pretrained with. */
const AUTOTIMM_CONFIG: TimmConfig = {
  interpolation: 'bilinear',
  crop_pct: 0.875,
  crop_mode: 'center',
  mean: [...TIMM_PREPROCESSING.mean],
  std: [...TIMM_PREPROCESSING.std],
};

const storedSpec = z.object({
  architecture: z.string(),
  args: z.record(z.string(), z.unknown()),
  pretrainedConfig: z.object({ mean: z.array(z.number()), std: z.array(z.number()) }),
});

/** The backbone that a Tabtrain checkpoint describes in its metadata. */
function specIn({ metadata }: WeightsFile): z.output<typeof storedSpec> | undefined {
  try {
    return storedSpec.parse(JSON.parse(metadata.backbone));
  } catch {
    return undefined;
  }
}

export function originOfFile(origin: Origin, file: WeightsFile): Origin {
  const amended = (args: Origin['args'], config: TimmConfig): Origin => ({
    ...origin,
    args: { ...origin.args, ...args },
    config: { ...origin.config, ...config },
  });
  const spec = specIn(file);
  if (spec?.architecture === origin.architecture) {
    // The size and the regularisation are the new run's to choose.
    const { img_size: _size, drop_rate: _drop, drop_path_rate: _dropPath, ...args } = spec.args;
    return amended(args, spec.pretrainedConfig);
  }
  if (isFromAutoTimm(file)) return amended({}, AUTOTIMM_CONFIG);
  if (!isFromTorchvision(file.tensors)) return origin;
  const { args, config } = asTorchvisionBuilds(origin.architecture);
  return amended(args, config);
}
