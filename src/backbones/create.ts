import { z } from 'zod';
import { parseOptions } from '../common/parse-options';
import type { JobOptions } from '../common/progress';
import { initDevice } from '../gpu';
import { loadHubWeights, readWeights } from '../weights';
import type { Backbone } from './backbone';
import { imageSize } from './family';
import { loadWeights } from './load-weights';
import { findOrigin } from './origin';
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

/** Rebuilds a backbone from its `spec`, with random weights that take no memory until they are used. */
export async function buildBackbone(spec: BackboneSpec): Promise<Backbone> {
  const backbone = (await familyOf(spec.architecture)).build(spec.architecture, spec.args);
  backbone.spec = spec;
  return backbone;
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
  const { architecture, args, config, repository } = await findOrigin(name.trim(), downloads, job);

  const family = await familyOf(architecture);
  const pretrainedConfig = toPretrainedConfig(architecture, family.takesImageSize, config);
  const [height, width] = pretrainedConfig.inputSize;
  const size = options.imageSize ?? args.img_size ?? (height === width ? height : [height, width]);
  const allArgs = {
    ...((downloads || options.weights) && family.pretrainedArgs[architecture]),
    ...args,
    ...(family.takesImageSize && { img_size: size }),
    ...options.args,
  };
  const backbone = await buildBackbone({ architecture, args: allArgs, pretrainedConfig });
  if (!downloads && !options.weights) return backbone;

  const source = options.weights ? ((options.weights as Partial<File>).name ?? 'the weights file') : repository!;
  const { tensors } = await (options.weights ? readWeights(options.weights, source) : loadHubWeights(source, job));
  await initDevice();
  signal?.throwIfAborted();
  backbone.weightsReport = loadWeights(backbone, tensors, source, options.strict);
  return backbone;
}
