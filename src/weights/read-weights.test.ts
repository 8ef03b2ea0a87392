import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { TabtrainError } from '../common/errors';
import { sizeOf } from '../common/host-tensor';
import { hasTestData, testDataPath } from '../testing/test-data';
import expected from './fixtures/expected.json';
import { readWeights, writeSafetensors } from './index';

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
const text = (content) => new TextEncoder().encode(content);
const bitsOf = (tensors, prefix = '') =>
  Object.fromEntries(
    [...tensors].map(([key, { shape, data }]) => [
      key.replace(prefix, ''),
      { shape, bits: [...new Uint32Array(data.buffer)] },
    ]),
  );
const LAYOUTS = ['zip.pth', 'legacy.pth', 'protocol-4.pth', 'types.safetensors'];

describe('files that PyTorch wrote', () => {
  it.each(LAYOUTS)('%s comes back bit for bit, with every type, stride and shared storage', async (name) => {
    expect(bitsOf((await readWeights(fixture(name))).tensors)).toEqual(expected.tensors);
  });

  it.each([
    ['whole-module.pt', ''],
    ['nested-model.pth', ''],
    ['nested-backbone.pth', 'backbone.'],
    ['lightning.ckpt', 'backbone._orig_mod.'],
  ])('%s gives the model and nothing else', async (name, prefix) => {
    expect(bitsOf((await readWeights(fixture(name))).tensors, prefix)).toEqual(expected.net);
  });

  it('opens a zip whatever the length of the name that it was saved under', async () => {
    // Each file is preceded by its size.
    const files = gunzipSync(fixture('every-name-length.gz'));
    for (let [length, start] = [1, 0]; length <= 251; length++) {
      const end = start + 4 + files.readUInt32LE(start);
      const { tensors } = await readWeights(files.subarray(start + 4, end), `A name of ${length} characters`);
      expect([...tensors.get('weight').data]).toEqual([1, length]);
      start = end;
    }
  });

  it('keeps metadata and hyper-parameters', async () => {
    expect((await readWeights(fixture('types.safetensors'))).metadata).toEqual({ note: 'größe' });
    const { metadata } = await readWeights(fixture('lightning.ckpt'));
    expect(JSON.parse(metadata.hyper_parameters)).toEqual({ backbone: 'resnet18', num_classes: 2 });
  });
});

describe.skipIf(!hasTestData)('public checkpoints', () => {
  it.each(Object.entries(expected.digests))('%s holds what torch.load finds', async (path, digest) => {
    const hash = createHash('sha256');
    for (const [key, { data }] of (await readWeights(readFileSync(testDataPath(path)))).tensors) {
      hash.update(key).update(data);
    }
    expect(hash.digest('hex')).toBe(digest);
  });
});

describe('files that are not weights', () => {
  it.each([
    [text('version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n'), 'lfs-pointer', /Git LFS pointer/],
    [text('\ufeff\n<!DOCTYPE html><html>Not found</html>'), 'html-page', /HTML page/],
    [text('<html lang="en"><h1>502</h1>'), 'html-page', /HTML page/],
    [text(''), 'weights-truncated', /empty/],
    [text('{"architecture": "resnet18"}'), 'weights-unsupported', /JSON/],
    [zipSync({ 'model.json': text('{}') }), 'weights-unsupported', /zip archive/],
    [fixture('quantized.pth'), 'weights-unsupported', /dense tensor/],
    [fixture('no-tensors.pth'), 'weights-unsupported', /no named tensors/],
  ])('case %# names the file and the cause', async (bytes, code, cause) => {
    const error = await readWeights(new File([bytes], 'mine.pth')).catch((error) => error);
    expect(error.code).toBe(code);
    expect(error.message).toMatch(/^mine\.pth /);
    expect(error.message).toMatch(cause);
  });

  it.each(LAYOUTS)('%s cut anywhere is called truncated', async (name) => {
    const bytes = fixture(name);
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length - 1), async (length) => {
        await expect(readWeights(bytes.subarray(0, length))).rejects.toMatchObject({ code: 'weights-truncated' });
      }),
    );
  });

  it.each(LAYOUTS)('%s with a changed byte gives well-formed tensors or a clear error', async (name) => {
    const bytes = fixture(name);
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (position, byte) => {
        const result = await readWeights(new Uint8Array(bytes).with(position, byte)).catch((error) => error);
        if (result instanceof Error) expect(result).toBeInstanceOf(TabtrainError);
        else for (const { shape, data } of result.tensors.values()) expect(data).toHaveLength(sizeOf(shape));
      }),
    );
  });

  it('notices a changed value in a zip by its checksum', async () => {
    const bytes = fixture('zip.pth');
    bytes[bytes.indexOf(new Uint8Array(Uint32Array.from(expected.tensors.plain.bits).buffer))] ^= 1;
    await expect(readWeights(bytes)).rejects.toMatchObject({ code: 'weights-damaged' });
  });
});

describe('writeSafetensors', () => {
  it('lays a file out as the specification says', async () => {
    const file = writeSafetensors(new Map([['a', { shape: [2], data: Float32Array.of(9, 1, -2).subarray(1) }]]));
    const bytes = Buffer.from(await file.arrayBuffer());
    const end = 8 + Number(bytes.readBigUInt64LE());
    expect(end % 8).toBe(0);
    expect(JSON.parse(bytes.subarray(8, end).toString())).toEqual({
      __metadata__: { format: 'pt' },
      a: { dtype: 'F32', shape: [2], data_offsets: [0, 8] },
    });
    expect(bytes.subarray(end).toString('hex')).toBe('0000803f000000c0');
  });

  it('round-trips any keys, shapes and metadata', async () => {
    const anyText = fc.string({ unit: 'grapheme' });
    const tensor = fc.array(fc.nat(3), { maxLength: 4 }).chain((shape) => {
      const length = sizeOf(shape);
      return fc.float32Array({ minLength: length, maxLength: length }).map((data) => ({ shape, data }));
    });
    await fc.assert(
      fc.asyncProperty(fc.dictionary(anyText, tensor), anyText, async (entries, note) => {
        const tensors = new Map(Object.entries(entries));
        const file = writeSafetensors(tensors, { note });
        expect(await readWeights(file)).toEqual({ tensors, metadata: { format: 'pt', note } });
      }),
    );
  });
});
