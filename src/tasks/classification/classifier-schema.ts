import { z } from 'zod';
import { taskSchema } from '../task-schema';

const RECIPES = ['probe', 'finetune', 'probe_then_finetune'] as const;
export type Recipe = (typeof RECIPES)[number];

/** The options of `ImageClassifier` that a config file can hold. */
export const imageClassifierSchema = taskSchema.extend({
  /** Defaults to `probe_then_finetune` with pretrained weights and no `lr`, and to `finetune` otherwise. */
  recipe: z.enum(RECIPES).optional(),
  /** The linear probe's L2 penalty: scikit-learn's 1 / C. Left unset, cross-validation chooses it. */
  probePenalty: z.number().positive().optional(),
  /** Unless false, a trained model whose new data lacks some of its classes trains only its head, and keeps them. */
  protectMissingClasses: z.boolean().optional(),
  /** Averages the logits of each image and its mirror image, in validation, prediction and exports. */
  testTimeFlip: z.boolean().optional(),
  /** Comes from the data unless given. */
  multiLabel: z.boolean().optional(),
  /** The probability above which a multi-label class counts as present. */
  threshold: z.number().min(0).max(1).default(0.5),
  /** A built-in loss. In code it may also be a function. */
  lossFn: z.enum(['cross_entropy', 'bce', 'bce_with_logits', 'focal']).optional(),
  labelSmoothing: z.number().min(0).lt(1).default(0),
  /** One weight per class, a weight per class name, or `balanced` for the inverse of their frequencies. */
  classWeights: z
    .union([z.literal('balanced'), z.array(z.number().nonnegative()), z.record(z.string(), z.number().nonnegative())])
    .optional(),
  headDropout: z.number().min(0).lt(1).default(0),
  mixupAlpha: z.number().nonnegative().default(0),
});

export type ImageClassifierConfig = z.output<typeof imageClassifierSchema>;
