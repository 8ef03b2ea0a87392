// What a foreign model's files say of it, beside the tensors.
import { z } from 'zod';
import type { ModelArgs } from '../../backbones';
import { createPreprocessing, type Preprocessing } from '../../data/transforms/preprocessing';
import { type HubConfig, isFromAutoTimm } from '../../weights';
import type { ClassClues } from './classes';
import type { ModelFiles } from './source';
import { preprocessingOfTransforms } from './transforms';

export interface Facts {
  /** The name that the trainer gave timm's `create_model`. */
  backbone?: string;
  backboneArgs?: ModelArgs;
  /** Words in the settings, one of which may name the architecture. */
  hints?: string[];
  classOrder?: ClassClues['order'];
  /** What differs from the backbone's own preprocessing. Absent when the files do not settle it. */
  preprocessing?: Partial<Preprocessing>;
  /** The image size, where nothing else of the preprocessing is sure. */
  likelyImageSize?: number;
  /** Options of `ImageClassifier` that decide what it predicts. */
  model?: { multiLabel?: boolean; threshold?: number; lossFn?: string; testTimeFlip?: true; headDropout?: number };
  notices?: string[];
}

/** Settings are anyone's data, so a field of another type counts as absent. */
const maybe = <Schema extends z.ZodType>(schema: Schema): z.ZodCatch<z.ZodOptional<Schema>> =>
  schema.optional().catch(undefined);
const section = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodPreprocess<z.ZodObject<Shape>> =>
  z.preprocess((value) => (value instanceof Object && !Array.isArray(value) ? value : {}), z.object(shape));

const label = z.union([z.string(), z.number().transform(String)]);
const side = maybe(z.int().positive());
const channels = maybe(z.tuple([z.number(), z.number(), z.number()]));

const autoTimmModel = section({
  backbone: maybe(z.string()),
  multi_label: maybe(z.boolean()),
  threshold: maybe(z.number()),
  head_dropout: maybe(z.number()),
});
const autoTimmData = section({
  image_size: side,
  label_column: maybe(z.string()),
  dataset_name: maybe(z.string()),
  transform_backend: maybe(z.string()),
  eval_transforms: maybe(z.unknown()),
});
const timmArguments = z.object({
  model: z.string(),
  gp: z.string().nullable(),
  model_kwargs: maybe(z.record(z.string(), z.unknown())),
  bn_eps: maybe(z.number()),
  img_size: side,
  input_size: maybe(z.array(z.int().positive())),
  crop_pct: maybe(z.number()),
  interpolation: maybe(z.enum(['bilinear', 'bicubic', 'lanczos', 'nearest'])),
  mean: channels,
  std: channels,
});

export function withoutUndefined<Fields extends object>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;
}

/** A list, or names by index. An output that has no name is called by its number. */
function namesInOrder(value: unknown, count: number): string[] | undefined {
  const list = z.array(label).min(1).safeParse(value).data;
  const byIndex = z.record(z.string().regex(/^\d+$/), label).safeParse(value).data;
  if (list || !byIndex) return list;
  const indexes = Object.keys(byIndex).map(Number);
  if (indexes.length === 0 || indexes.some((index) => index >= count)) return undefined;
  return Array.from({ length: count }, (_, index) => byIndex[index] ?? String(index));
}

/** The class names in a config.json, or where training scripts commonly save them. */
export function classesInFiles(
  { config, weights: { settings = {} } }: ModelFiles,
  count: number,
): string[] | undefined {
  const places = [settings, Object(settings.hyper_parameters), Object(settings.datamodule_hyper_parameters)];
  const candidates = places.flatMap((place: Record<string, unknown>) => [
    Object.fromEntries(Object.entries(Object(place.class_to_idx)).map(([name, index]) => [index, name])),
    ...['idx_to_class', 'classes', 'class_names', 'label_names', 'label_columns'].map((key) => place[key]),
  ]);
  return [config?.label_names, ...candidates].map((value) => namesInOrder(value, count)).find(Boolean);
}

function factsOfConfig({ multi_label, threshold, loss_fn, test_time_flip }: Partial<HubConfig>): Facts {
  return {
    preprocessing: {},
    model: { multiLabel: multi_label, threshold, lossFn: loss_fn, testTimeFlip: test_time_flip || undefined },
  };
}

function factsOfAutoTimm(settings: Record<string, unknown>): Facts {
  const model = autoTimmModel.parse(settings.hyper_parameters);
  const data = autoTimmData.parse(settings.datamodule_hyper_parameters);
  // Multi-label classes are a table's columns. Tabtrain's PyTorch export numbers its labels, so that sorting moves none.
  const keepsOrder = model.multi_label || data.label_column === 'numbered_label';
  const facts: Facts = {
    backbone: model.backbone?.replace(/^(?=timm\/)/, 'hf-hub:'),
    // torchvision's built-in datasets have an order of their own.
    classOrder: keepsOrder ? 'given' : data.dataset_name ? undefined : 'text',
    likelyImageSize: data.image_size,
    model: { multiLabel: model.multi_label, threshold: model.threshold, headDropout: model.head_dropout },
  };
  if (data.eval_transforms) return { ...facts, preprocessing: preprocessingOfTransforms(data.eval_transforms) };
  if (!data.image_size) return facts;
  if (data.transform_backend !== 'albumentations') {
    return { ...facts, preprocessing: createPreprocessing(data.image_size, { interpolation: 'bilinear' }) };
  }
  return {
    ...facts,
    preprocessing: createPreprocessing(data.image_size, { interpolation: 'bilinear', cropMode: 'squash' }),
    notices: [
      'The model was trained on images that OpenCV resized without antialiasing, so its scores differ a little here.',
    ],
  };
}

/** timm's train.py saves its command line, which overrides the pretrained config where it is set. */
function factsOfTimmScript(args: z.output<typeof timmArguments>): Facts {
  const { interpolation, mean, std } = args;
  const imageSize = args.input_size?.at(-1) ?? args.img_size;
  return {
    backbone: args.model,
    backboneArgs: {
      ...withoutUndefined({ global_pool: args.gp ?? undefined, bn_eps: args.bn_eps }),
      ...args.model_kwargs,
    },
    preprocessing: withoutUndefined({ imageSize, cropPct: args.crop_pct, interpolation, mean, std }),
  };
}

export function factsOf({ origin, config, weights }: ModelFiles): Facts {
  const { settings = {} } = weights;
  if (origin) return factsOfConfig(config ?? {});
  if (isFromAutoTimm(weights)) return factsOfAutoTimm(settings);
  const args = timmArguments.safeParse(settings.args).data;
  if (args) return factsOfTimmScript(args);
  const values = [
    settings.arch,
    ...[settings.args, settings.hyper_parameters].flatMap((part) => Object.values(Object(part))),
  ];
  const data = autoTimmData.parse(settings.datamodule_hyper_parameters);
  return { hints: values.filter((value) => typeof value === 'string'), likelyImageSize: data.image_size };
}
