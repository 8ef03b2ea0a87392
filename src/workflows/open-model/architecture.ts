// Settles which backbone a foreign model has.
import { type Backbone, buildBackbone, type ModelArgs } from '../../backbones';
import { specOf } from '../../backbones/create';
import { originOfFile } from '../../backbones/file-origin';
import { matchingArchitectures, misfitsOf } from '../../backbones/identify';
import { timmNameOf } from '../../backbones/layouts/torchvision-models';
import { splitWeights } from '../../backbones/load-weights';
import { findOrigin, type Origin } from '../../backbones/origin';
import { TabtrainError } from '../../common/errors';
import type { StateDict } from '../../common/host-tensor';
import type { JobOptions } from '../../common/progress';
import { describeMisfits } from '../../nn';
import type { Facts } from './facts';
import { listed } from './question';
import type { ModelFiles } from './source';

export interface Architecture {
  origin: Origin;
  /** Built at its usual size, with no weights. */
  backbone: Backbone;
  /** The file's tensors for the backbone, and its others. */
  body: StateDict;
  rest: StateDict;
  /** Several when the file leaves the choice open. The other fields are then those of the first. */
  choices: string[];
}

/** The catalogue knows timm's own repositories, so naming one needs no network. */
const withoutTimmRepository = (name: string): string => name.replace(/^hf[-_]hub:timm\/([\w.]+)$/, '$1');

async function candidatesFor({ name, weights }: ModelFiles, hints: string[] = []): Promise<string[]> {
  const matches = await matchingArchitectures(weights.tensors);
  if (matches.length === 0) {
    throw new TabtrainError(
      'weights-wrong-model',
      `No architecture that Tabtrain builds has the keys and shapes of ${name}, which begin with ` +
        `${[...weights.tensors.keys()].slice(0, 3).join(', ')}. If it is one with other arguments, give "backbone" and "backboneArgs".`,
    );
  }
  const hinted = hints.map(withoutTimmRepository).filter((hint) => matches.includes(timmNameOf(hint.split('.')[0])));
  return hinted.length > 0 ? hinted.slice(0, 1) : matches;
}

export async function findArchitecture(
  files: ModelFiles,
  facts: Facts,
  given: { backbone?: string; backboneArgs?: ModelArgs },
  job: JobOptions,
): Promise<Architecture> {
  const name = given.backbone ?? (facts.backbone && withoutTimmRepository(facts.backbone));
  const described = given.backbone === undefined ? files.origin : undefined;
  const choices = name || described ? [name || described!.architecture] : await candidatesFor(files, facts.hints);
  const named = described ?? (await findOrigin(choices[0], false, job));
  // A config.json is the last word on the preprocessing, whichever architecture is asked for.
  const known = originOfFile(named, files.weights);
  const origin = {
    ...known,
    args: { ...known.args, ...facts.backboneArgs, ...given.backboneArgs },
    config: files.origin?.config ?? known.config,
  };
  const backbone = await buildBackbone(await specOf(origin, { trained: true }));
  const { body, rest } = splitWeights(backbone, files.weights.tensors);
  const misfits = describeMisfits(misfitsOf(backbone, body));
  if (!misfits) return { origin, backbone, body, rest, choices };
  const others = await matchingArchitectures(files.weights.tensors);
  throw new TabtrainError(
    'weights-wrong-model',
    `${files.name} does not fit ${origin.architecture}: ${misfits}.${others.length > 0 ? ` It fits ${listed(others)}.` : ''}`,
  );
}
