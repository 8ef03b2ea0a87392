import { z } from 'zod';
import { parseOptions } from '../common/parse-options';
import type { JobOptions } from '../common/progress';
import { initDevice } from '../gpu';
import { loadHubWeights, readWeights, type WeightsFile } from '../weights';
import type { Backbone } from './backbone';
import { imageSize } from './family';
import { originOfFile } from './file-origin';
import { loadWeights } from './load-weights';
import { BackboneWithNeck } from './neck';
import { findOrigin, type Origin } from './origin';
import { toPretrainedConfig } from './pretrained-config';
import { familyOf } from './registry';
import type { BackboneSpec, ModelArgs } from './spec';

export interface BackboneOptions extends JobOptions {
  /** Download the weights from the hub. Default true. */
  pretrained?: boolean;
  /** A safetensors or PyTorch file to load instead. */
  weights?: Blob;
  /** Refuse weights that do not fit exactly, apart from the classifier. Default true. */
  strict?: boolean;
  /** The size that ViT and Swin are built for: one side, or height and width. Default: that of the weights. */
  imageSize?: number | [number, number];
  /** timm's keyword arguments, such as `{ drop_path_rate: 0.1 }`. */
  args?: ModelArgs;
}

const optionsSchema = z.strictObject({
  pretrained: z.boolean().default(true),
  weights: z.instanceof(Blob).optional(),
  strict: z.boolean().default(true),
  imageSize: imageSize.optional(),
  args: z.record(z.string(), z.unknown()).default({}),
});

/** Settles everything that building a model needs. `trained` says whether weights will be loaded. */
export async function specOf(
  { architecture, args, config }: Origin,
  options: Pick<BackboneOptions, 'imageSize' | 'args'> & { trained: boolean },
): Promise<BackboneSpec> {
  const family = await familyOf(architecture);
  const pretrainedConfig = toPretrainedConfig(architecture, family.takesImageSize, config);
  const [height, width] = pretrainedConfig.inputSize;
  const size = options.imageSize ?? args.img_size ?? (height === width ? height : [height, width]);
  const allArgs = {
    ...(options.trained && family.pretrainedArgs[architecture]),
    ...args,
    ...(family.takesImageSize && { img_size: size }),
    ...options.args,
  };
  return { architecture, args: allArgs, pretrainedConfig };
}

/** Rebuilds a backbone from its `spec`, with random weights that take no memory until they are used. */
export async function buildBackbone(spec: BackboneSpec): Promise<Backbone> {
  const backbone = (await familyOf(spec.architecture)).build(spec.architecture, spec.args);
  backbone.spec = spec;
  return spec.neck ? new BackboneWithNeck(backbone, spec.neck) : backbone;
}

/**
 * Builds `resnet50`, `resnet50.a1_in1k` or `hf-hub:owner/name` and loads its weights.
 * It fails if they cannot be had: random weights need `pretrained: false`.
 */
export async function createBackbone(
  name: string,
  { signal, onProgress, ...given }: BackboneOptions = {},
): Promise<Backbone> {
  const options = parseOptions(optionsSchema, given, 'createBackbone');
  const job = { signal, onProgress };
  const downloads = options.pretrained && !options.weights;
  const origin = await findOrigin(name.trim(), downloads, job);
  if (!options.weights) {
    // Building first refuses a wrong argument before the download.
    const backbone = await buildBackbone(await specOf(origin, { ...options, trained: downloads }));
    return downloads ? filled(backbone, await loadHubWeights(origin.repository!, job), origin.repository!) : backbone;
  }
  const fileName = (options.weights as Partial<File>).name ?? 'the weights file';
  const file = await readWeights(options.weights, fileName);
  return filled(
    await buildBackbone(await specOf(originOfFile(origin, file), { ...options, trained: true })),
    file,
    fileName,
  );

  async function filled(backbone: Backbone, { tensors }: WeightsFile, source: string): Promise<Backbone> {
    await initDevice();
    signal?.throwIfAborted();
    backbone.weightsReport = loadWeights(backbone, tensors, source, options.strict);
    return backbone;
  }
}
