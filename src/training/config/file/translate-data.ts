// AutoTimm's data options that have another form here, or none.
import { asBoolean, NO_MEANING, type Mapping, type Section } from './section';

const LOADER_INTERNALS = ['pin_memory', 'persistent_workers', 'prefetch_factor', 'transform_backend'];
const NEAREST_PRESETS: Mapping = { autoaugment: 'trivialaugment', light: 'default' };
/** torchvision's and Albumentations' steps that the preprocessing already covers. */
const PREPROCESSING_STEPS = ['Resize', 'CenterCrop', 'ToTensor', 'ToTensorV2', 'ToImage', 'ToDtype', 'Normalize'];
const TRANSFORM_NAMES: Mapping = {
  RandomHorizontalFlip: 'horizontalFlip',
  RandomVerticalFlip: 'verticalFlip',
  RandomRotate90: 'rotate90',
  RandomRotation: 'randomAffine',
  RandomGrayscale: 'grayscale',
  TrivialAugmentWide: 'trivialAugment',
};

/** The keys that `translateData` removes. */
export const OTHER_DATA_KEYS = [...LOADER_INTERNALS, 'class_path', 'init_args', 'transform_config'];

function translateTransformConfig(data: Section): void {
  const config = data.open('transform_config');
  data.merge({ augmentation_preset: config.take('preset'), image_size: config.take('image_size') });
  const [mean, std] = [config.take('mean'), config.take('std')];
  if (asBoolean(config.take('use_timm_config')) === false) data.merge({ mean, std });
  config.ignoreRest();
}

/** A list of Tabtrain's transforms, or a `Compose` of torchvision's. */
function translateTransforms(data: Section, key: string): void {
  if (data.get(key) === undefined) return;
  const given = data.openEach(key);
  const steps = given[0]?.className === 'Compose' ? given[0].openEach('transforms') : given;
  const transforms = steps.flatMap((step) => {
    if (step.className === undefined) return [step.values];
    if (step.className === 'Normalize') data.merge({ mean: step.get('mean'), std: step.get('std') });
    if (PREPROCESSING_STEPS.includes(step.className)) return [];
    step.ignore(['size', 'interpolation', 'antialias'], 'image_size and the backbone decide how images are resized');
    return [{ name: TRANSFORM_NAMES[step.className] ?? step.className, ...step.values }];
  });
  data.set(key, transforms);
}

export function translateData(data: Section): void {
  if (data.className === 'MultiLabelImageDataModule') data.set('multi_label', true);
  data.ignore(LOADER_INTERNALS, NO_MEANING);
  data.ignore(['backbone'], "the model's backbone decides the preprocessing");
  translateTransformConfig(data);
  translateTransforms(data, 'train_transforms');
  translateTransforms(data, 'eval_transforms');
  const preset = String(data.get('augmentation_preset'));
  if (!Object.hasOwn(NEAREST_PRESETS, preset)) return;
  data.set('augmentation_preset', NEAREST_PRESETS[preset]);
  data.notice(`The augmentation preset "${NEAREST_PRESETS[preset]}" stands in for "${preset}".`);
}
