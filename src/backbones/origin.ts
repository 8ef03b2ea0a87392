// What a backbone's name stands for, according to the catalogue and the hub.
import { hasCode, TabtrainError } from '../common/errors';
import { nearestNames } from '../common/nearest';
import type { JobOptions } from '../common/progress';
import { type HubConfig, loadHubConfig } from '../weights';
import { loadCatalogue } from './catalogue/entries';
import { timmNameOf } from './layouts/torchvision-models';
import type { TimmConfig } from './pretrained-config';
import { familyOf } from './registry';
import type { ModelArgs } from './spec';

export interface Origin {
  architecture: string;
  args: ModelArgs;
  config: TimmConfig;
  /** Absent when the hub has no weights for it. */
  repository?: string;
}

const HUB_PREFIX = /^hf[-_]hub:/;

/** The model that a timm config.json describes. */
export function originOfConfig({ architecture, model_args, global_pool, pretrained_cfg }: HubConfig): Origin {
  // A backbone has no classifier to size.
  const { num_classes: _classes, ...args } = model_args;
  return {
    architecture: architecture.split('.')[0],
    args: { ...(global_pool && { global_pool }), ...args },
    config: pretrained_cfg,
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
    const { args, config } = originOfConfig(await loadHubConfig(repository, job));
    return { ...origin, args, config: { ...origin.config, ...config } };
  } catch (error) {
    if (hasCode(error, 'hub-not-found') && origin.config.tag) return origin;
    throw error;
  }
}

/** `downloads` says whether the weights will come from the hub. Only then must the name have some. */
export async function findOrigin(name: string, downloads: boolean, job: JobOptions): Promise<Origin> {
  if (HUB_PREFIX.test(name)) {
    const repository = name.replace(HUB_PREFIX, '');
    return { ...originOfConfig(await loadHubConfig(repository, job)), repository };
  }
  const origin = await originInCatalogue(timmNameOf(name));
  if (!downloads) return origin;
  if (origin.repository) return withHubConfig(origin, origin.repository, job);
  throw new TabtrainError(
    'no-pretrained-weights',
    `The catalogue has no pretrained weights for ${name}. Name some as ${name}.<tag> or hf-hub:owner/name, give a weights file, or set pretrained to false.`,
  );
}
