// Left to itself, AutoTimm resizes for a crop of 0.875, normalises with ImageNet's statistics and mirrors, whatever
// the weights were trained with. Its config takes torchvision's transforms in place of these.
import type { Preprocessing } from '../../../data/transforms/preprocessing';
import type { Augmentation } from './training-settings';

/** The share of an image that a training crop keeps, as in train.py. */
const CROP_SCALE = [0.35, 1];
/** torchvision takes Pillow's numbers in place of its own enum, which YAML cannot hold. */
const PILLOW_FILTERS = { nearest: 0, lanczos: 1, bilinear: 2, bicubic: 3 } satisfies Record<
  Preprocessing['interpolation'],
  number
>;

function transform(name: string, options?: object): object {
  return { class_path: `torchvision.transforms.${name}`, ...(options && { init_args: options }) };
}

/** AutoTimm's `train_transforms` and `eval_transforms`. torchvision cannot pad as `border` does, so that crops. */
export function torchvisionTransforms(preprocessing: Preprocessing, augmentation: Augmentation): object {
  const { imageSize: size, cropPct, cropMode, mean, std } = preprocessing;
  const interpolation = PILLOW_FILTERS[preprocessing.interpolation];
  const side = Math.floor(size / cropPct);
  const compose = (...steps: (object | false)[]): object =>
    transform('Compose', {
      transforms: [...steps.filter(Boolean), transform('ToTensor'), transform('Normalize', { mean, std })],
    });
  const evaluation = compose(
    transform('Resize', { size: cropMode === 'squash' ? [side, side] : side, interpolation }),
    transform('CenterCrop', { size }),
  );
  const training = compose(
    transform('RandomResizedCrop', { size, scale: CROP_SCALE, interpolation }),
    augmentation.horizontalFlip && transform('RandomHorizontalFlip'),
    augmentation.verticalFlip && transform('RandomVerticalFlip'),
  );
  return { train_transforms: augmentation.augment ? training : evaluation, eval_transforms: evaluation };
}
