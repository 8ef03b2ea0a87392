import { z } from 'zod';
import { messageOf, TabtrainError } from '../../common/errors';

const perChannel = (value: z.ZodNumber): z.ZodArray<z.ZodNumber> =>
  z
    .array(value)
    .refine(({ length }) => length === 1 || length === 3, 'Expected one value, or one for each of 3 channels');

const pretrainedConfigSchema = z.object({
  tag: z.string().optional(),
  input_size: z.tuple([z.int().positive(), z.int().positive(), z.int().positive()]).optional(),
  interpolation: z.string().optional(),
  crop_pct: z.number().positive().optional(),
  crop_mode: z.string().optional(),
  mean: perChannel(z.number()).optional(),
  std: perChannel(z.number().positive()).optional(),
  license: z.string().optional(),
});

/** A list, or names by index where some are missing. A fault here must not keep the backbone from loading. */
const label = z.union([z.string(), z.number().transform(String)]);
const labelNames = z
  .union([z.array(label), z.record(z.string(), label)])
  .optional()
  .catch(undefined);

const configSchema = z.object({
  architecture: z.string(),
  global_pool: z.string().optional(),
  model_args: z.record(z.string(), z.unknown()).default({}),
  pretrained_cfg: pretrainedConfigSchema,
  label_names: labelNames,
  // Tabtrain's own export adds these four, which timm ignores.
  multi_label: z.boolean().optional().catch(undefined),
  threshold: z.number().optional().catch(undefined),
  test_time_flip: z.boolean().optional().catch(undefined),
  loss_fn: z.string().optional().catch(undefined),
});

/** What a model needs of a timm repository's config.json, under its own field names. */
export type HubConfig = z.infer<typeof configSchema>;

/** A null field means the default, except in `model_args`, where it is Python's None. */
function withoutNulls(value: unknown): Record<string, unknown> {
  return Object.fromEntries(Object.entries(value ?? {}).filter(([, field]) => field !== null));
}

export async function parseHubConfig(file: Blob, name: string): Promise<HubConfig> {
  let json: Record<string, unknown>;
  try {
    json = withoutNulls(JSON.parse(await file.text()));
  } catch (cause) {
    // The parser quotes a piece of the file, line breaks and all.
    const reason = messageOf(cause).replace(/[\s\p{Cc}]+/gu, ' ');
    throw new TabtrainError('hub-bad-config', `${name} is not valid UTF-8 JSON: ${reason}.`, { cause });
  }
  if (!('architecture' in json)) {
    throw new TabtrainError('hub-bad-config', `${name} names no "architecture", so this is not a timm model.`);
  }
  // Early repositories keep the pretrained settings at the top level.
  const pretrained = withoutNulls(json.pretrained_cfg ?? json);
  const labels = json.label_names ?? json.labels ?? pretrained.label_names;
  const result = configSchema.safeParse({
    ...json,
    pretrained_cfg: pretrained,
    ...(labels ? { label_names: labels } : {}),
  });
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new TabtrainError('hub-bad-config', `${name} has a bad "${path.join('.')}". ${message}.`);
}
