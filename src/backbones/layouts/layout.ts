import { type HostTensor, sameShape, type StateDict } from '../../common/host-tensor';

/** A model's keys and shapes, in running order. */
export type Shapes = ReadonlyMap<string, { shape: number[] }>;

/** How some other library names and shapes a model's tensors. */
export interface Layout {
  /** A key that only this layout has. What precedes it in a file is the model's prefix. */
  marker: string;
  /** Applied to each key in turn. */
  renames?: [pattern: RegExp, replacement: string | ((match: string, group: string) => string)][];
  /** Changes the renamed tensors in place. */
  adjust?(weights: StateDict, wanted: Shapes): void;
}

export function update(weights: StateDict, key: string, change: (tensor: HostTensor) => HostTensor): void {
  const tensor = weights.get(key);
  if (tensor) weights.set(key, change(tensor));
}

const withoutUnitAxes = (shape: number[]): number[] => shape.filter((length) => length !== 1);

/** Reshapes tensors that differ by axes of length 1 only, such as a linear layer and a 1 x 1 convolution. */
export function fitUnitAxes(weights: StateDict, wanted: Shapes): void {
  for (const [key, { shape }] of wanted) {
    update(weights, key, (tensor) =>
      sameShape(withoutUnitAxes(tensor.shape), withoutUnitAxes(shape)) ? { ...tensor, shape } : tensor,
    );
  }
}

/** The prefix of a model in this layout, if a file holds one. */
export function prefixOf(tensors: StateDict, { marker }: Layout): string | undefined {
  for (const key of tensors.keys()) {
    if (key === marker || key.endsWith(`.${marker}`)) return key.slice(0, -marker.length);
  }
  return undefined;
}

/** Gives a model in this layout timm's keys and shapes, under the prefix that it has. */
export function convert(tensors: StateDict, layout: Layout, wanted: Shapes): StateDict {
  const { renames = [], adjust } = layout;
  const prefix = prefixOf(tensors, layout);
  if (prefix === undefined) return tensors;
  const rename = (key: string): string =>
    renames.reduce((name, [pattern, replacement]) => name.replace(pattern, replacement as string), key);
  const [inside, outside]: StateDict[] = [new Map(), new Map()];
  for (const [key, tensor] of tensors) {
    if (key.startsWith(prefix)) inside.set(rename(key.slice(prefix.length)), tensor);
    else outside.set(key, tensor);
  }
  adjust?.(inside, wanted);
  return new Map([...[...inside].map(([key, tensor]) => [prefix + key, tensor] as const), ...outside]);
}
