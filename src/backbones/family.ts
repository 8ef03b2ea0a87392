import { z } from 'zod';
import { parseOptions } from '../common/parse-options';
import type { Backbone } from './backbone';
import type { ModelArgs } from './spec';

/** Architectures that share one model class. */
export interface Family {
  names: string[];
  /** Whether models are built for one image size, given as `img_size`. */
  takesImageSize: boolean;
  /** Arguments that timm sets only when it loads weights. */
  pretrainedArgs: Record<string, ModelArgs>;
  build(name: string, args: ModelArgs): Backbone;
}

export const count = z.int().positive();
export const perStage = z.array(count).length(4);
export const imageSize = z.union([count, z.tuple([count, count])]);
export const activationName = z
  .enum(['relu', 'relu6', 'silu', 'swish', 'hard_swish', 'gelu', 'gelu_tanh', 'quick_gelu'])
  .transform((name) => (name === 'swish' ? 'silu' : name));
const rate = z.number().min(0).lt(1);

/** A family's schema of timm arguments: these and the ones that every model takes. Any other is an error. */
export function argsSchema<Shape extends z.ZodRawShape>(shape: Shape): ArgsSchema<Shape> {
  return z.strictObject({ ...COMMON_ARGS, ...shape }).partial() as ArgsSchema<Shape>;
}

const COMMON_ARGS = {
  in_chans: z.literal(3),
  output_stride: z.literal(32),
  global_pool: z.literal('avg'),
  drop_rate: rate,
  drop_path_rate: rate,
};

type Fields<Shape> = { [Key in keyof Shape]?: z.output<Shape[Key]> };
type ArgsSchema<Shape> = z.ZodType<Fields<Omit<typeof COMMON_ARGS, keyof Shape> & Shape>> & { shape: z.ZodRawShape };

interface FamilyDefinition<Args, Variant> {
  schema: z.ZodType<Args> & { shape: z.ZodRawShape };
  variants: Record<string, Variant>;
  build(config: Variant & Args): Backbone;
  pretrainedArgs?: Record<string, ModelArgs>;
}

/** A model's config is its row of the variants table, overridden by the caller's arguments. */
export function defineFamily<Args extends object, Variant>(definition: FamilyDefinition<Args, Variant>): Family {
  const { schema, variants, build, pretrainedArgs = {} } = definition;
  return {
    names: Object.keys(variants),
    takesImageSize: 'img_size' in schema.shape,
    pretrainedArgs,
    build: (name, args) => build({ ...variants[name], ...parseOptions(schema, args, `The backbone ${name}`) }),
  };
}
