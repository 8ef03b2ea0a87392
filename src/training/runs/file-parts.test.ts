import fc from 'fast-check';
import { expect, it } from 'vitest';
import { piecesOf } from './file-parts';

it('cuts any parts into pieces of one length, as it cuts their Blob', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.uint8Array({ maxLength: 20 })),
      fc.integer({ min: 1, max: 30 }),
      async (parts: any, length) => {
        const bytes = parts.flatMap((part) => [...part]);
        const expected = Array.from({ length: Math.ceil(bytes.length / length) }, (_, at) =>
          bytes.slice(at * length, (at + 1) * length),
        );
        for (const file of [parts, new Blob(parts)]) {
          const pieces = [];
          for await (const piece of piecesOf(file, length)) pieces.push([...piece]);
          expect(pieces).toEqual(expected);
        }
      },
    ),
    { seed: 1 },
  ));
