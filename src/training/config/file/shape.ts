// Keys change their spelling between YAML and code, but only a schema's own keys: class names and timm's keyword
// arguments are the user's. So both directions walk a value together with its schema, in JSON Schema's form.
import { z } from 'zod';
import { findSpelling } from '../../../common/spelling';
import { isMapping } from '../../../common/config-section';

export type Shape = z.core.JSONSchema.JSONSchema;

export function shapeOf(schema: z.ZodType): Shape {
  return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
}

/** The members of a union, or the shape itself. */
export function alternativesOf(shape: Shape): Shape[] {
  const members = shape.anyOf ?? shape.oneOf;
  if (members) return members.flatMap(alternativesOf);
  return Array.isArray(shape.type) ? shape.type.map((type) => ({ ...shape, type })) : [shape];
}

export function propertiesOf(shape: Shape): Record<string, Shape> | undefined {
  return shape.properties as Record<string, Shape> | undefined;
}

/** The alternative that describes a mapping: the one whose constants it has, or else the only one. */
export function mappingShape(shape: Shape, value: Record<string, unknown>): Shape | undefined {
  const mappings = alternativesOf(shape).filter(({ type }) => type === 'object');
  const fits = (candidate: Shape): boolean =>
    Object.entries(propertiesOf(candidate) ?? {}).every(
      ([key, field]) => field.const === undefined || findSpelling(String(value[key]), [String(field.const)]),
    );
  return mappings.length === 1 ? mappings[0] : mappings.find(fits);
}

/** The shape of a list's item. It is empty where anything goes. */
export function itemShape(shape: Shape, index: number): Shape {
  const list = alternativesOf(shape).find(({ type }) => type === 'array');
  const item = list?.prefixItems?.[index] ?? list?.items;
  return isMapping(item) ? item : {};
}
