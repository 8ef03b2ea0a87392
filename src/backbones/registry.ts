import { TabtrainError } from '../common/errors';
import { nearestNames } from '../common/nearest';
import type { Family } from './family';

/** A name's pattern picks the one family whose code is fetched. */
const FAMILIES: [pattern: RegExp, load: () => Promise<{ family: Family }>][] = [
  [/resne|senet/, () => import('./resnet/variants')],
  [/mobilenetv[34]|fbnetv3|lcnet/, () => import('./efficientnet/mobilenet-variants')],
  [/efficientnet|mobilenet|nasnet|fbnet|mixnet|tinynet/, () => import('./efficientnet/efficientnet-variants')],
  [/regnet/, () => import('./regnet')],
  [/convnext/, () => import('./convnext')],
  [/vit|[bd]eit/, () => import('./vit/variants')],
  [/swin/, () => import('./swin/swin')],
];

/** Every architecture that can be built. This fetches all families. */
export async function architectureNames(): Promise<string[]> {
  const modules = await Promise.all(FAMILIES.map(([, load]) => load()));
  return modules.flatMap(({ family }) => family.names);
}

export async function familyOf(architecture: string): Promise<Family> {
  const module = await FAMILIES.find(([pattern]) => pattern.test(architecture))?.[1]();
  if (module?.family.names.includes(architecture)) return module.family;
  const nearest = nearestNames(architecture, await architectureNames());
  throw new TabtrainError(
    'unknown-backbone',
    `Tabtrain has no backbone named "${architecture}". The nearest names are ${nearest.join(', ')}.`,
  );
}
