import fc from 'fast-check';
import { expect, it } from 'vitest';
import { streamJsonLists, TOP_LEVEL } from './json-stream';

async function itemsOf(bytes, key, chunkSize) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkSize) }, (_, at) =>
    bytes.subarray(at * chunkSize, (at + 1) * chunkSize),
  );
  const file: any = { path: 'a.json', size: bytes.length, stream: async () => (ReadableStream as any).from(chunks) };
  const items = [];
  await streamJsonLists(file, { [key]: (more) => items.push(...more) }, {});
  return items;
}

const tricky = fc.string({ unit: fc.constantFrom('"', '\\', ',', '[', ']', '{', '}', 'é', '😀', 'NaN', 'images') });
const objects = fc.array(fc.dictionary(tricky, fc.oneof(tricky, fc.jsonValue({ maxDepth: 2 })), { maxKeys: 3 }), {
  maxLength: 5,
});

it('gives the items that JSON.parse does, wherever the chunks are cut', () =>
  fc.assert(
    fc.asyncProperty(
      objects,
      objects,
      fc.integer({ min: 2, max: 90 }),
      fc.constantFrom('utf8', 'utf16le'),
      fc.nat(2),
      async (images, other, chunkSize, encoding: any, indent) => {
        const encode = (value) => Buffer.from(`\ufeff${JSON.stringify(value, null, indent)}`, encoding);
        const expected = JSON.parse(JSON.stringify(images));
        expect(
          await itemsOf(
            encode({ info: { images: other }, name: 'images', other, images, last: other }),
            'images',
            chunkSize,
          ),
        ).toEqual(expected);
        expect(await itemsOf(encode(images), TOP_LEVEL, chunkSize)).toEqual(expected);
      },
    ),
    { numRuns: 60 },
  ));

it('refuses a file that is cut anywhere', async () => {
  const bytes = Buffer.from('{"images": [{"a": "]}"}, {"b": [1]}], "c": 1}');
  for (let length = 1; length < bytes.length; length++) {
    await expect(itemsOf(bytes.subarray(0, length), 'images', 7)).rejects.toMatchObject({ code: 'bad-annotations' });
  }
});

it('refuses a file past the limit without reading it', async () => {
  await expect(streamJsonLists({ path: 'a.json', size: 2 ** 32 } as any, {}, {})).rejects.toThrow(
    'is 4 GiB, and the limit is 2 GiB',
  );
});
