// Which architectures a file's tensors fit, judged by keys and shapes alone.
import type { StateDict } from '../common/host-tensor';
import { compareState, type LoadReport } from '../nn';
import type { Backbone } from './backbone';
import { buildBackbone, specOf } from './create';
import { isFromTorchvision } from './layouts';
import { TORCHVISION_ARCHITECTURES } from './layouts/torchvision-models';
import { splitWeights } from './load-weights';
import { findOrigin } from './origin';
import { architectureNames } from './registry';

/** Their shapes follow the image size. */
const POSITION_TABLE = /(pos_embed|relative_position_bias_table)$/;

/** The image size that a vision transformer's position table was made for, if it has a square one. */
export function imageSizeOfPositions(backbone: Backbone, body: StateDict): number | undefined {
  const [own, given] = [backbone.namedState(), body].map((state) => state.get('pos_embed')?.shape[1]);
  if (!backbone.tokenLayout || !own || !given) return undefined;
  const { patchSize } = backbone.tokenLayout;
  const [height, width = height] = [backbone.spec.args.img_size as number | number[]].flat();
  const prefixTokens = own - Math.floor(height / patchSize) * Math.floor(width / patchSize);
  const side = Math.sqrt(given - prefixTokens);
  return Number.isInteger(side) ? side * patchSize : undefined;
}

/** What keeps a file's body from filling a backbone at any image size. */
export function misfitsOf(backbone: Backbone, body: StateDict): LoadReport {
  const report = compareState(backbone.namedState(), body);
  const followsSize = ({ key, expected, received }: LoadReport['mismatched'][number]): boolean =>
    POSITION_TABLE.test(key) &&
    expected.at(-1) === received.at(-1) &&
    (!backbone.tokenLayout || imageSizeOfPositions(backbone, body) !== undefined);
  return { ...report, mismatched: report.mismatched.filter((misfit) => !followsSize(misfit)) };
}

async function fitting(names: string[], tensors: StateDict): Promise<string[]> {
  const sizes = new Set([...tensors.values()].map(({ data }) => data.length));
  const [exact, resized]: string[][] = [[], []];
  for (const name of names) {
    const backbone = await buildBackbone(await specOf(await findOrigin(name, false, {}), { trained: true }));
    const state = backbone.namedState();
    // Most architectures fail this test, which costs far less than converting the keys.
    if (![...state].every(([key, { size }]) => sizes.has(size) || POSITION_TABLE.test(key))) continue;
    const { body } = splitWeights(backbone, tensors);
    const { loaded, missing, unexpected, mismatched } = misfitsOf(backbone, body);
    if (missing.length + unexpected.length + mismatched.length > 0) continue;
    (loaded.length === state.size ? exact : resized).push(name);
  }
  return exact.length > 0 ? exact : resized;
}

/** The architectures whose keys and shapes are exactly a file's, the plainest first. Several may compute differently. */
export async function matchingArchitectures(tensors: StateDict): Promise<string[]> {
  const known = isFromTorchvision(tensors) ? await fitting(TORCHVISION_ARCHITECTURES, tensors) : [];
  if (known.length > 0) return known;
  const names = await fitting(await architectureNames(), tensors);
  return names.sort((a, b) => a.length - b.length);
}
