// AutoTimm's data options that have another form here, or none.
import { asBoolean, NO_MEANING, type Mapping, type Section } from '../common/config-section';
import { applyResizing, takeResizing, type PortedResizing } from './ported-resizing';

const LOADER_INTERNALS = ['pinMemory', 'persistentWorkers', 'prefetchFactor', 'transformBackend'] as const;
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
export const OTHER_DATA_KEYS = [...LOADER_INTERNALS, 'transformConfig', 'backbone'] as const;

function translateTransformConfig(data: Section): void {
  const config = data.open('transform_config');
  data.merge({ augmentation_preset: config.take('preset'), image_size: config.take('image_size') });
  const [mean, std] = [config.take('mean'), config.take('std')];
  if (asBoolean(config.take('use_timm_config')) === false) data.merge({ mean, std });
  config.ignoreRest();
}

/** A list of Tabtrain's transforms, or a `Compose` of torchvision's. Gives the sizes that it took out. */
function translateTransforms(data: Section, key: string): PortedResizing | undefined {
  if (data.get(key) === undefined) return undefined;
  const given = data.openEach(key);
  const steps = given[0]?.className === 'Compose' ? given[0].openEach('transforms') : given;
  const resizing = takeResizing(steps);
  const transforms = steps.flatMap((step) => {
    if (step.className === undefined) return [step.values];
    if (step.className === 'Normalize') data.merge({ mean: step.get('mean'), std: step.get('std') });
    step.ignore(['interpolation', 'antialias', 'max_size'], 'the backbone decides how images are resampled');
    if (PREPROCESSING_STEPS.includes(step.className)) return [];
    return [{ name: TRANSFORM_NAMES[step.className] ?? step.className, ...step.values }];
  });
  data.set(key, transforms);
  return resizing;
}

/** `canCrop` says whether the data module has the options `cropMode` and `cropPct`. */
export function translateData(data: Section, canCrop = false): void {
  if (data.className === 'MultiLabelImageDataModule') data.set('multi_label', true);
  data.ignore(LOADER_INTERNALS, NO_MEANING);
  data.ignore(['backbone'], "the model's backbone decides the preprocessing");
  translateTransformConfig(data);
  const [training, evaluation] = ['train_transforms', 'eval_transforms'].map((key) => translateTransforms(data, key));
  applyResizing(data, [evaluation, training], canCrop);
  const preset = String(data.get('augmentation_preset'));
  if (!Object.hasOwn(NEAREST_PRESETS, preset)) return;
  data.set('augmentation_preset', NEAREST_PRESETS[preset]);
  data.notice(`The augmentation preset "${NEAREST_PRESETS[preset]}" stands in for "${preset}".`);
}
