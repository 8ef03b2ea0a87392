import { createBackbone } from '../../backbones';
import { fillByFormula } from '../../backbones/testing/formula';
import { createPreprocessing } from '../../data/transforms/preprocessing';
import { ImageClassifier } from '../../tasks/classification/image-classifier';
import { ObjectDetector } from '../../tasks/detection/fcos/object-detector';

export const CLASSES = ['say "hi", it\'s', '<script>alert(1)</script>', '=SUM(A1)', '猫 | قطة\n🐈'];

/** One small model of each family. Swin's size makes it shift and pad its windows. */
export const FAMILIES = [
  { backbone: 'test_resnet' },
  { backbone: 'test_efficientnet' },
  { backbone: 'mobilenetv3_small_050' },
  { backbone: 'regnety_002' },
  { backbone: 'test_convnext', args: { use_grn: true } },
  { backbone: 'test_vit' },
  {
    backbone: 'swin_tiny_patch4_window7_224',
    imageSize: 40,
    args: { embed_dim: 8, depths: [2, 2, 1, 1], num_heads: [1, 2, 2, 4], window_size: 4 },
  },
];

/** Every weight comes from a formula, so that no zero-initialised branch hides a fault. */
async function build(model, { backbone, args, imageSize, classes, rule, multiLabel = false }) {
  const { spec } = await createBackbone(backbone, { pretrained: false, imageSize, args });
  await model.build({ classes, multiLabel, preprocessing: createPreprocessing(imageSize, rule), backbone: spec });
  fillByFormula(model.namedState());
  return model;
}

export function classifier({
  backbone = 'test_resnet',
  args,
  imageSize = 32,
  classes = CLASSES,
  rule,
  ...options
} = {}) {
  const model = new ImageClassifier({ backbone, pretrained: false, ...options });
  return build(model, { backbone, args, imageSize, classes, rule, multiLabel: options.multiLabel });
}

export async function detector({ backbone = 'test_resnet', args, imageSize = 40, classes = CLASSES, ...options } = {}) {
  const model = new ObjectDetector({ backbone, pretrained: false, fpnChannels: 8, headNumConvs: 1, ...options });
  await build(model, { backbone, args, imageSize, classes, rule: { cropMode: 'letterbox' } });
  for (const [key, parameter] of model.namedState()) {
    if (key.endsWith('.scale')) parameter.write(Float32Array.of(0.8));
    if (key === 'head.reg_pred.bias') parameter.write(Float32Array.of(1.5, 1, 2, 1.2));
  }
  return model;
}
