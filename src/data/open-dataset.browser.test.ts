import { describe, expect, it } from 'vitest';
import { inspectDataset } from './health/report';
import { decodeImage } from './images/decode';
import { openDataset } from './open-dataset';
import { generateSampleDataset } from './sample-datasets';
import { open, image, problemsOf, sourceOf } from './testing/sources';

const STORED = { width: 96, height: 64 };
const MARK = [16, 8, 32, 16];

/** White with a black rectangle at `MARK` of the stored pixels. */
async function markedJpeg(orientation) {
  const context = new OffscreenCanvas(STORED.width, STORED.height).getContext('2d');
  context.fillStyle = 'white';
  context.fillRect(0, 0, STORED.width, STORED.height);
  context.fillStyle = 'black';
  context.fillRect(MARK[0], MARK[1], MARK[2], MARK[3]);
  const jpeg = new Uint8Array(await (await context.canvas.convertToBlob({ type: 'image/jpeg' })).arrayBuffer());
  const exif = [
    ...new TextEncoder().encode('Exif\0\0MM\0*'),
    0,
    0,
    0,
    8,
    0,
    1,
    1,
    0x12,
    0,
    3,
    0,
    0,
    0,
    1,
    0,
    orientation,
    0,
    0,
    0,
    0,
    0,
    0,
  ];
  return Uint8Array.from([0xff, 0xd8, 0xff, 0xe1, 0, exif.length + 2, ...exif, ...jpeg.subarray(2)]);
}

/** The box around the pixels that pass a test, as the browser shows the image. */
async function boxAround(file, isInside) {
  const { data, width, height } = await decodeImage(await file.read(), file.path);
  const inside = Array.from({ length: width * height }, (_, at) => at).filter((at) =>
    isInside(data.subarray(4 * at, 4 * at + 3)),
  );
  const [xs, ys] = [inside.map((at) => at % width), inside.map((at) => Math.floor(at / width))];
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) + 1 - x, height: Math.max(...ys) + 1 - y };
}

describe('boxes stay on their objects under every EXIF orientation', () => {
  it.each(['stored', 'upright'])('when drawn on the %s pixels', async (frame) => {
    const files = {};
    const json = { images: [], annotations: [] };
    const shown = [];
    for (let id = 1; id <= 8; id++) {
      const bytes = (files[`${id}.jpg`] = await markedJpeg(id));
      shown.push(await boxAround({ read: () => new Blob([bytes]) }, ([red]) => red < 128));
      const size = frame === 'upright' && id >= 5 ? { width: STORED.height, height: STORED.width } : STORED;
      json.images.push({ id, file_name: `${id}.jpg`, ...size });
      json.annotations.push({
        image_id: id,
        category_id: 1,
        bbox: frame === 'stored' ? MARK : Object.values(shown.at(-1)),
      });
    }
    const dataset = await open({ ...files, 'boxes.json': json });
    expect(dataset.splits.train.map(({ boxes }) => boxes[0])).toMatchObject(shown);
    expect(new Set(shown.map((box) => JSON.stringify(box))).size).toBe(8);
    expect(problemsOf(dataset)).toEqual([]);
  });
});

it('finds an image that is cut short from its end alone, and keeps one with data appended', async () => {
  const jpeg = await markedJpeg(1);
  const files = {
    'a/cut.jpg': jpeg.slice(0, -60),
    'a/cut.bmp': image(1).slice(0, 500),
    'a/whole.jpg': jpeg,
    'b/motion.jpg': Uint8Array.from([...jpeg, ...new Uint8Array(9000)]),
  };
  expect(problemsOf(await open(files, { verifyImages: 'headers' }))).toEqual([
    'unreadable-image a/cut.bmp',
    'unreadable-image a/cut.jpg',
  ]);
});

it('walks a directory handle of more than 100 entries', async () => {
  const storage = await navigator.storage.getDirectory();
  const root = await storage.getDirectoryHandle('pets', { create: true });
  for (const { path, file } of sourceOf(
    Object.fromEntries(
      Array.from({ length: 104 }, (_, at) => [`${['dog', '.git'][at] ?? 'cat'}/${at}.bmp`, image(at, 4, 4)]),
    ),
  )) {
    const [folder, name] = path.split('/');
    const handle = await (
      await root.getDirectoryHandle(folder, { create: true })
    ).getFileHandle(name, { create: true });
    await file.stream().pipeTo(await handle.createWritable());
  }
  expect(inspectDataset(await openDataset(structuredClone(root)))).toMatchObject({
    classes: ['cat', 'dog'],
    splits: { train: { images: 103 } },
  });
  await storage.removeEntry('pets', { recursive: true });
});

describe('the sample datasets', () => {
  it('have three even classes and nothing wrong but their number', async () => {
    const report = inspectDataset(await openDataset(await generateSampleDataset('shapes', { count: 30, size: 32 })));
    expect(report).toMatchObject({
      classes: ['circle', 'square', 'triangle'],
      splits: { train: { images: 30 } },
      problems: [{ kind: 'small-validation' }],
    });
  });

  it('have boxes that fit their shapes', async () => {
    const { splits } = await openDataset(await generateSampleDataset('shapes-detection', { count: 12 }));
    const singles = splits.train.filter(({ boxes }) => boxes.length === 1);
    expect(singles.length).toBeGreaterThan(0);
    for (const { file, boxes } of singles) {
      const drawn = await boxAround(file, (colour) => Math.min(...colour) < 150);
      for (const side of Object.keys(drawn)) expect(Math.abs(drawn[side] - boxes[0][side])).toBeLessThanOrEqual(2);
    }
  });
});
