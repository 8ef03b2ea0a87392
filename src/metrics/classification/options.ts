import { z } from 'zod';

/** torchmetrics' parameters, in camelCase. */
export const classificationOptionsSchema = z.object({
  task: z.enum(['multiclass', 'multilabel', 'binary']).default('multiclass'),
  numClasses: z.int().positive().optional(),
  numLabels: z.int().positive().optional(),
  average: z.enum(['micro', 'macro', 'weighted', 'none']).nullable().optional(),
  topK: z.int().positive().default(1),
  threshold: z.number().min(0).max(1).default(0.5),
  beta: z.number().positive().default(1),
  normalize: z.enum(['true', 'pred', 'all', 'none']).nullish(),
  ignoreIndex: z.int().nullish(),
  zeroDivision: z.number().min(0).max(1).default(0),
  fromLogits: z.boolean().optional(),
});

export type ClassificationMetricOptions = z.input<typeof classificationOptionsSchema>;
export type ClassificationSettings = z.output<typeof classificationOptionsSchema>;
export type Average = NonNullable<ClassificationSettings['average']>;
