import { listBackbones } from '../../../backbones';
import { familyOf } from '../../../backbones/registry';
import type { Sample } from '../../../data/dataset';
import type { DeviceInfo } from '../../../gpu';
import type { SuggestedSettings } from '../../stage';

export interface RunOutline {
  /** The backbone's name as the user gave it. */
  backbone: string;
  samples: readonly Pick<Sample, 'width' | 'height'>[];
  device: Pick<DeviceInfo, 'kind' | 'software' | 'integrated'>;
  /** Set if the size is not open to choice. */
  imageSize?: number;
}

/** Larger inputs do better even for small images, until those are enlarged about this many times. */
const MOST_ENLARGEMENT = 5;
const SIZES = [224, 192, 160, 128, 96];
/** Small data goes on improving until the model has seen about this many images. */
const IMAGES_TO_SEE = 8000;
const EPOCHS = { least: 10, most: 30 };
/** With frozen batch-norm statistics, twice the steps on half the images learn more from small data. */
const SMALL_DATA = { images: 2000, batchSize: 16 };
/** Multiply-adds at 224 px, for a backbone that is not in the catalogue: about ResNet-18's. */
const UNKNOWN_MACS = 2e9;
/**
 * The multiply-adds that a run may spend. They go by the kind of device and not by a stopwatch, so that one seed gives
 * one result on a busy machine too.
 */
const BUDGETS = { gpu: 2e14, integrated: 5e13, webgl: 1e13, software: 1e12 };

function budgetOf({ kind, software, integrated }: RunOutline['device']): number {
  if (software || kind === 'cpu') return BUDGETS.software;
  if (kind === 'webgl') return BUDGETS.webgl;
  return integrated ? BUDGETS.integrated : BUDGETS.gpu;
}

/** From the catalogue alone. A hub repository is taken to be named after its architecture, as timm's are. */
async function costOf(backbone: string): Promise<{ macsPerPixel: number; takesAnySize: boolean }> {
  const [architecture] = backbone.trim().split('/').at(-1)!.split('.');
  const info = (await listBackbones(architecture)).find(({ name }) => name === architecture);
  if (!info) return { macsPerPixel: UNKNOWN_MACS / 224 ** 2, takesAnySize: false };
  const { takesImageSize } = await familyOf(architecture);
  return { macsPerPixel: info.macs / info.inputSize ** 2, takesAnySize: !takesImageSize };
}

/** The input size, run length and batch size for fine-tuning after a linear probe. */
export async function suggestSettings({ backbone, samples, device, ...given }: RunOutline): Promise<SuggestedSettings> {
  const { macsPerPixel, takesAnySize } = await costOf(backbone);
  // A training step costs about three forward passes.
  const affordableEpochs = (size: number): number => budgetOf(device) / (3 * macsPerPixel * size ** 2 * samples.length);
  const sides = samples.map(({ width, height }) => Math.min(width, height)).sort((a, b) => a - b);
  const useful = SIZES.find((size) => size <= MOST_ENLARGEMENT * sides[sides.length >> 1]) ?? SIZES.at(-1)!;
  // A GPU never gives up detail for time.
  const isSlow = budgetOf(device) <= BUDGETS.webgl;
  const affordable = SIZES.find((size) => !isSlow || affordableEpochs(size) >= EPOCHS.least) ?? SIZES.at(-1)!;
  const isOpen = given.imageSize === undefined && takesAnySize;
  const imageSize = isOpen ? Math.min(useful, affordable) : (given.imageSize ?? SIZES[0]);
  const wanted = Math.min(EPOCHS.most, IMAGES_TO_SEE / samples.length, affordableEpochs(imageSize));
  return {
    ...(isOpen && { imageSize }),
    maxEpochs: Math.max(EPOCHS.least, Math.round(wanted)),
    ...(samples.length <= SMALL_DATA.images && { batchSize: SMALL_DATA.batchSize }),
  };
}
