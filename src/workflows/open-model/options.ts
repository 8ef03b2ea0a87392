import { z } from 'zod';
import { preprocessingSchema } from '../../data/transforms/preprocessing';

const names = z.array(z.string().min(1)).min(1).readonly();

/** The options of `openModel` that are plain data. Most answer what a foreign file leaves open. */
export const answersSchema = z.strictObject({
  /** A timm or torchvision name, or `hf-hub:owner/name`. */
  backbone: z.string().trim().min(1).optional(),
  /** Keyword arguments of timm's `create_model`. */
  backboneArgs: z.record(z.string(), z.unknown()).optional(),
  /** The names of the head's outputs, in order. `numbered` calls them 0, 1, 2 and so on. */
  classes: z.union([z.literal('numbered'), names]).optional(),
  /** The training data's class names in any order, for a file that has none. They are sorted as its trainer sorts. */
  datasetClasses: z.array(z.string()).readonly().optional(),
  /** `false` keeps `classes` as given even for AutoTimm, which sorts the numbers in labels as text. */
  sortClasses: z.boolean().default(true),
  imageSize: preprocessingSchema.shape.imageSize.optional(),
  /** What differs from the file's own preprocessing, or from the usual one of its library. */
  preprocessing: preprocessingSchema.partial().optional(),
  /** Whether each class is scored by itself, with a sigmoid. */
  multiLabel: z.boolean().optional(),
  /** Whether to prefer a checkpoint's EMA weights. */
  ema: z.boolean().default(true),
  /** Options of the model for further training, such as `lr`. */
  model: z.record(z.string(), z.unknown()).optional(),
});

export type ModelAnswers = z.output<typeof answersSchema>;
