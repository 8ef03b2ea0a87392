import { isNonCommercial } from '../../common/licence';
import { type CatalogueEntry, loadCatalogue } from './entries';

/** One set of pretrained weights. Ask for it as `name.tag`. */
export interface WeightsInfo {
  tag: string;
  /** The side of the images that the weights were trained on. */
  inputSize: number;
  /** Of the float32 file on the hub, less its header. */
  downloadBytes: number;
  license: string;
  nonCommercial: boolean;
}

/** An architecture. The input size, download and licence are its default tag's. */
export interface BackboneInfo extends Omit<WeightsInfo, 'tag'> {
  name: string;
  /** timm's module, such as `resnet` or `vision_transformer`. */
  family: string;
  /** Without the classifier. */
  parameters: number;
  /** Multiply-adds of one forward pass at `inputSize`. */
  macs: number;
  defaultTag: string;
  tags: WeightsInfo[];
  /** Why to pick it. Only a few have one. */
  recommendation?: string;
}

/** What `npm run catalogue` finds by building a model. */
export interface Measurement {
  parameters: number;
  macs: number;
  /** Parameters and running statistics. */
  storedValues: number;
  /** What the classifier adds for each class. */
  valuesPerClass: number;
}

const RECOMMENDATIONS = new Map([
  ['mobilenetv3_small_100', 'The quickest to train, even on a weak GPU'],
  ['mobilenetv4_conv_small', 'Small and fast, for phones and browsers'],
  ['efficientnet_b0', 'Accurate for its size: a good first choice'],
  ['resnet18', 'A simple baseline that runs everywhere'],
  ['resnet50', 'The standard baseline, also for detection'],
  ['convnext_tiny', 'High accuracy, if the GPU has the memory'],
  ['vit_small_patch14_dinov2', 'Strong features for few images. Train it at 224 px'],
]);

/** With `*` or `?` a pattern must match the whole name, as in timm. Without, any part. */
function matcherOf(pattern: string): RegExp {
  const source = pattern
    .trim()
    .replace(/[$()+.[\\\]^{|}]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(/[*?]/.test(pattern) ? `^${source}$` : source, 'i');
}

function describe(name: string, { family, defaultTag, tags }: CatalogueEntry, measured: Measurement): BackboneInfo {
  const weights = Object.entries(tags).map(([tag, { input_size, license, num_classes }]) => ({
    tag,
    inputSize: input_size[1],
    downloadBytes: 4 * (measured.storedValues + num_classes * measured.valuesPerClass),
    license,
    nonCommercial: isNonCommercial(license),
  }));
  const { tag, ...defaults } = weights.find((candidate) => candidate.tag === defaultTag)!;
  const { parameters, macs } = measured;
  return {
    name,
    family,
    parameters,
    macs,
    ...defaults,
    defaultTag: tag,
    tags: weights,
    recommendation: RECOMMENDATIONS.get(name),
  };
}

/** The backbones that have pretrained weights, recommended ones first. A pattern with a dot also searches the tags. */
export async function listBackbones(pattern = ''): Promise<BackboneInfo[]> {
  const [catalogue, { default: measurements }] = await Promise.all([loadCatalogue(), import('./measurements.json')]);
  const matcher = matcherOf(pattern);
  const matches = ({ name, tags }: BackboneInfo): boolean =>
    pattern.includes('.') ? tags.some(({ tag }) => matcher.test(`${name}.${tag}`)) : matcher.test(name);
  const rank = ({ name }: BackboneInfo): number => [...RECOMMENDATIONS.keys(), name].indexOf(name);
  return Object.entries<Measurement>(measurements)
    .map(([name, measured]) => describe(name, catalogue.get(name)!, measured))
    .filter(matches)
    .sort((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name, 'en', { numeric: true }));
}
