import { z } from 'zod';
import { hasCode, TabtrainError } from '../common/errors';
import { nearestNames } from '../common/nearest';
import { parseOptions } from '../common/parse-options';
import type { JobOptions } from '../common/progress';
import { initDevice } from '../gpu';
import { type HubConfig, loadHubConfig, loadHubWeights, readWeights } from '../weights';
import type { Backbone } from './backbone';
import { loadCatalogue } from './catalogue/entries';
import { imageSize } from './family';
import { loadWeights } from './load-weights';
import { type TimmConfig, toPretrainedConfig } from './pretrained-config';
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

/** What a name stands for. */
interface Origin {
  architecture: string;
  args: ModelArgs;
  config: TimmConfig;
  /** Absent when the hub has no weights for it. */
  repository?: string;
}

const HUB_PREFIX = /^hf[-_]hub:/;

function originOnHub(repository: string, { architecture, model_args, global_pool, pretrained_cfg }: HubConfig): Origin {
  // A backbone has no classifier to size.
  const { num_classes: _classes, ...args } = model_args;
  return {
    architecture: architecture.split('.')[0],
    args: { ...(global_pool && { global_pool }), ...args },
    config: pretrained_cfg,
    repository,
  };
}

async function originInCatalogue(name: string): Promise<Origin> {
  const [architecture, wanted] = name.split(/\.(.*)/);
  await familyOf(architecture);
  const entry = (await loadCatalogue()).get(architecture);
  if (!entry) return { architecture, args: {}, config: {}, repository: wanted && `timm/${name}` };
  const tag = wanted ?? entry.defaultTag;
  if (!Object.hasOwn(entry.tags, tag)) {
    const nearest = nearestNames(tag, Object.keys(entry.tags)).map((known) => `${architecture}.${known}`);
    throw new TabtrainError(
      'unknown-backbone',
      `${architecture} has no weights tagged "${tag}". The nearest names are ${nearest.join(', ')}.`,
    );
  }
  return { architecture, args: {}, config: { ...entry.tags[tag], tag }, repository: entry.tags[tag].hf_hub_id };
}

/** A repository's own config.json outranks the catalogue. A mirror may hold only the weights. */
async function withHubConfig(origin: Origin, repository: string, job: JobOptions): Promise<Origin> {
  try {
    const { args, config } = originOnHub(repository, await loadHubConfig(repository, job));
    return { ...origin, args, config: { ...origin.config, ...config } };
  } catch (error) {
    if (hasCode(error, 'hub-not-found') && origin.config.tag) return origin;
    throw error;
  }
}

async function findOrigin(name: string, downloads: boolean, job: JobOptions): Promise<Origin> {
  if (HUB_PREFIX.test(name)) {
    const repository = name.replace(HUB_PREFIX, '');
    return originOnHub(repository, await loadHubConfig(repository, job));
  }
  const origin = await originInCatalogue(name);
  if (!downloads) return origin;
  if (origin.repository) return withHubConfig(origin, origin.repository, job);
  throw new TabtrainError(
    'no-pretrained-weights',
    `The catalogue has no pretrained weights for ${name}. Name some as ${name}.<tag> or hf-hub:owner/name, give a weights file, or set pretrained to false.`,
  );
}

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
