// Reads the torchvision transforms that a Lightning data module pickled among its settings.
import { z } from 'zod';
import { cropShare } from '../../common/crop-share';
import { type Preprocessing, preprocessingSchema } from '../../data/transforms/preprocessing';

const side = z.int().positive();
const size = z.union([side.transform((length) => [length]), z.array(side).min(1).max(2)]);
const channels = z.tuple([z.number(), z.number(), z.number()]);
const step = z.looseObject({ $type: z.string().startsWith('torchvision.') });
const compose = z.object({ transforms: z.array(step) });
/** Python pickles one as a call with its value, or in some versions with its class and name. */
const enumMember = z
  .object({ $args: z.array(z.string()) })
  .transform(({ $args }) => String($args.at(-1)).toLowerCase());
const resize = z.object({
  size,
  interpolation: enumMember.pipe(preprocessingSchema.shape.interpolation),
});
const crop = z.object({ size });
const normalize = z.object({ mean: channels, std: channels });

/** They change the type of the pixels only. */
const CONVERSIONS = ['ToTensor', 'ToImage', 'ToDtype', 'PILToTensor', 'ConvertImageDtype'];

/** What a `Compose` of Resize, CenterCrop and Normalize does, or nothing if it does anything else. */
export function preprocessingOfTransforms(pickled: unknown): Preprocessing | undefined {
  const steps = compose.safeParse(pickled).data?.transforms ?? [];
  const named = steps
    .map((fields) => ({ name: fields.$type.replace(/^.*\./, ''), fields }))
    .filter(({ name }) => !CONVERSIONS.includes(name));
  if (!/^Resize(,CenterCrop)?(,Normalize)?$/.test(named.map(({ name }) => name).join())) return undefined;
  const fieldsOf = (wanted: string): unknown => named.find(({ name }) => name === wanted)?.fields;
  const resized = resize.safeParse(fieldsOf('Resize')).data;
  const cropped = crop.safeParse(fieldsOf('CenterCrop') ?? fieldsOf('Resize')).data;
  const statistics = normalize.safeParse(fieldsOf('Normalize') ?? { mean: [0, 0, 0], std: [1, 1, 1] }).data;
  if (!resized || !cropped || !statistics) return undefined;
  if ([resized, cropped].some(({ size: [height, width = height] }) => height !== width)) return undefined;
  const [imageSize] = cropped.size;
  return {
    imageSize,
    interpolation: resized.interpolation,
    cropPct: cropShare(imageSize, resized.size[0]),
    cropMode: resized.size.length === 2 ? 'squash' : 'center',
    ...statistics,
  };
}
