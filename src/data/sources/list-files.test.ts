import { createServer } from 'node:http';
import { Uint8ArrayWriter, TextReader, ZipWriter } from '@zip.js/zip.js';
import { zipSync } from 'fflate';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fingerprintOf } from '../fingerprint';
import { openDataset } from '../open-dataset';
import { contentsOf, failureOf, open, image, images, problemsOf, read, sourceOf, zipOf } from '../testing/sources';
import { listFiles } from './list-files';

const PETS = images('cat/1.jpg', 'dög/1.jpg');

async function serve(bytes, { ranges }) {
  const sent = { bytes: 0 };
  const server = createServer(({ headers }, response) => {
    const [, start, last] = (ranges && /(\d+)-(\d+)/.exec(headers.range ?? '')) || [];
    const body = start ? bytes.subarray(Number(start), Number(last) + 1) : bytes;
    sent.bytes += body.length;
    response.writeHead(start ? 206 : 200).end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return { sent, file: { url: `http://127.0.0.1:${(server.address() as any).port}`, size: bytes.length } };
}

describe('zip archives', () => {
  it('stand for folders, alone, several at once and inside each other', async () => {
    expect(await read({ 'pets.zip': zipOf({ ...PETS, '__MACOSX/cat/._1.jpg': 'x' }) })).toEqual({
      'train pets/cat/1.jpg': 'cat',
      'train pets/dög/1.jpg': 'dög',
    });
    const classes = { 'cat.zip': zipOf(images('1.jpg')), 'dog.zip': zipOf(images('dog/2.jpg')) };
    expect(await read(classes)).toEqual({ 'train cat/1.jpg': 'cat', 'train dog/2.jpg': 'dog' });
    expect(Object.values(await read({ 'all.zip': zipOf(classes) }))).toEqual(['cat', 'dog']);
  });

  it('give the same fingerprint as the folder, which changes with any image or label', async () => {
    const variants = [
      PETS,
      { 'a.zip': zipOf(PETS) },
      { ...PETS, 'cat/1.jpg': image('other') },
      { 'dög/1.jpg': image('cat/1.jpg'), 'cat/1.jpg': image('dög/1.jpg') },
    ];
    const [folder, zip, ...others] = await Promise.all(variants.map(async (files) => fingerprintOf(await open(files))));
    expect(zip).toBe(folder);
    expect(others).not.toContain(folder);
  });

  it('give back stored and deflated files of any size and name, and name a damaged one', async () => {
    const contents = {
      empty: new Uint8Array(),
      small: image(1),
      large: image(2, 800, 600),
      ['long'.repeat(200)]: image(3),
    };
    for (const level of [0, 6] as const) {
      const files = await listFiles(sourceOf({ 'x.zip': zipSync(contents, { level }) }));
      expect(files).toHaveLength(4);
      for (const { path, read } of files) {
        expect(Buffer.from(await (await read()).arrayBuffer()).equals(contents[path.slice(2)])).toBe(true);
      }
    }
    const damaged = zipOf(images('cat/0.jpg', 'cat/1.jpg', 'dog/1.jpg')).fill(0xff, 40, 60);
    expect(problemsOf(await open({ 'x.zip': damaged }))).toEqual(['unreadable-image x/cat/0.jpg']);
  });

  it('stream large annotation files', async () => {
    const json = {
      info: 'x'.repeat(2 ** 21),
      images: [{ id: 1, file_name: 'a.jpg' }],
      annotations: [{ image_id: 1, category_id: 3, bbox: [1, 2, 3, 4] }],
    };
    expect(await read({ 'a.zip': zipOf({ ...images('a.jpg'), 'a.json': json }) })).toEqual({
      'train a/a.jpg': '3 1,2,3,4',
    });
  });

  it('are left closed beside what came out of them, and listed if broken', async () => {
    const dataset = await open({
      ...images('d/cat/1.jpg', 'd/dög/1.jpg'),
      'd/pets.zip': zipOf(PETS),
      'd/old.zip': 'PK',
    });
    expect([dataset.splits.train.length, problemsOf(dataset)]).toEqual([2, ['ignored-file d/old.zip']]);
  });

  it('fail by name when cut short or locked', async () => {
    expect((await failureOf({ 'pets.zip': zipOf(PETS).slice(0, 60) })).message).toMatch(
      /^pets\.zip is not a whole zip/,
    );
    const writer = new ZipWriter(new Uint8ArrayWriter(), { password: 'secret', useWebWorkers: false });
    await writer.add('a.txt', new TextReader('a'));
    expect((await failureOf({ 'pets.zip': await writer.close() })).message).toContain('password');
  });
});

describe('remote files', () => {
  const archive = zipSync({ 'a.txt': new Uint8Array([97]), 'big.bin': new Uint8Array(3e6) }, { level: 0 });

  it.each([
    [true, 0.1],
    [false, 1],
  ])('with Range support %s, a zip costs at most %d of its size', async (ranges, share) => {
    const { sent, file } = await serve(archive, { ranges });
    const [first] = await listFiles({ path: 'x.zip', ...file });
    expect([first.path, await (await first.read()).text()]).toEqual(['x/a.txt', 'a']);
    expect(sent.bytes).toBeLessThanOrEqual(archive.length * share);
  });

  it('large images are opened from their ends', async () => {
    const { sent, file } = await serve(image('large', 1000, 800), { ranges: true });
    const { splits } = await openDataset([{ path: 'big/1.jpg', ...file }, sourceOf(PETS)]);
    expect(splits.train[0]).toMatchObject({ width: 1000, height: 800 });
    expect(sent.bytes).toBeLessThan(50_000);
  });
});

describe('sources', () => {
  it('may be given in parts, where a later annotation file replaces an earlier one', async () => {
    const table = (label) => sourceOf({ 'labels.csv': `image,label\n1.jpg,${label}\n2.jpg,b` });
    const dataset = await openDataset([[table('old'), sourceOf(images('x/1.jpg', 'x/2.jpg'))], table('new')]);
    expect(Object.values(contentsOf(dataset))).toEqual(['new', 'b']);
  });

  it('keep two different images of one path', async () => {
    const files = await listFiles([sourceOf(PETS), sourceOf(PETS), sourceOf({ 'cat\\1.jpg': image(1, 8, 8) })]);
    expect(files.map(({ path }) => path)).toEqual(['cat/1 (2).jpg', 'cat/1.jpg', 'dög/1.jpg']);
  });

  it('are refused past the limits', async () => {
    const nested = [1, 2, 3, 4].reduce((files, level) => ({ [`${level}.zip`]: zipOf(files) }), PETS as any);
    expect((await failureOf(nested)).message).toMatch(/archives inside each other.* is 4, and the limit is 3/);
    expect((await failureOf(images(`${'a/'.repeat(33)}1.jpg`))).code).toBe('dataset-too-large');
    // Sizes are checked from the index: here 60 entries each claim almost 4 GiB.
    const archive = Buffer.from(zipOf(Object.fromEntries(Array.from({ length: 60 }, (_, at) => [`${at}.jpg`, 'x']))));
    for (let at = 0; (at = archive.indexOf('PK\x01\x02', at + 1)) > 0;) archive.writeUInt32LE(0xfffffff0, at + 24);
    expect((await failureOf({ 'big.zip': archive })).message).toMatch(/unzipped size of big\.zip.*limit is 200 GiB/);
  });

  it('say that a path is not a source', () =>
    expect(openDataset('./data' as any)).rejects.toThrow('cannot open a path'));

  it('report progress and can be cancelled', async () => {
    const controller = new AbortController();
    const many = images(Array.from({ length: 100 }, (_, at) => `${at % 2}/${at}.jpg`));
    const error = await failureOf(many, { signal: controller.signal, onProgress: () => controller.abort() });
    expect(error.name).toBe('AbortError');
  });
});
