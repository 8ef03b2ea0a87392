import type { z } from 'zod';
import { TASKS } from '../../../tasks/registry';
import { parseRunConfig, type RunConfigInput } from '../schema';
import { trainerSchema } from '../trainer-schema';
import { isMapping, type Mapping } from '../../../common/config-section';
import { itemShape, mappingShape, propertiesOf, shapeOf, type Shape } from './shape';

/** Worth stating even at their defaults. */
const ALWAYS = ['backbone', 'maxEpochs'];

type Spell = (key: string) => string;

function prune(value: unknown, shape: Shape, spell: Spell, defaults: Mapping = {}): unknown {
  if (Array.isArray(value)) return value.map((item, index) => prune(item, itemShape(shape, index), spell));
  const properties = isMapping(value) && propertiesOf(mappingShape(shape, value) ?? {});
  if (!properties) return value;
  const matters = ([key, item]: [string, unknown]): boolean =>
    item !== undefined &&
    (ALWAYS.includes(key) || JSON.stringify(item) !== JSON.stringify(defaults[key] ?? properties[key].default));
  const entries = Object.entries(value).filter(matters);
  return Object.fromEntries(entries.map(([key, item]) => [spell(key), prune(item, properties[key], spell)]));
}

/** A config's sections without what is at its default, with the schemas' keys respelled. */
export function essentialsOf(input: RunConfigInput, spell: Spell): Record<'model' | 'data' | 'trainer', Mapping> {
  const { task, model, data, trainer } = parseRunConfig(input);
  // JSON Schema loses the default of an option that is preprocessed, so the sections' own come from parsing.
  const section = (value: object, schema: z.ZodType<object>): Mapping =>
    prune(value, shapeOf(schema), spell, { ...schema.parse({}) }) as Mapping;
  const { modelSchema, dataSchema } = TASKS[task];
  return {
    model: section(model, modelSchema),
    data: section(data, dataSchema),
    trainer: section(trainer, trainerSchema),
  };
}
