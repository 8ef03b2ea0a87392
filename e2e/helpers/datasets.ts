// Writes small datasets to the disk, so that the specs need no files of their own.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { zipSync } from 'fflate';
import { Random } from '../../src/common/random';
import { test } from './studio';

type Colour = [red: number, green: number, blue: number];

export const COLOURS: Record<string, Colour> = { red: [210, 50, 40], green: [40, 180, 70], blue: [50, 70, 220] };

interface Patch {
  colour: Colour;
  bbox: [x: number, y: number, width: number, height: number];
}

/** Coloured patches on grey noise, as a 24-bit BMP. The size must be a multiple of 4. */
function drawImage(size: number, patches: Patch[], random: Random) {
  const file = Buffer.alloc(54 + 3 * size * size);
  file.write('BM');
  const header = { 2: file.length, 10: 54, 14: 40, 18: size, 22: size, 26: 1 | (24 << 16) };
  for (const [offset, value] of Object.entries(header)) file.writeUInt32LE(value, Number(offset));
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      const patch = patches.find(
        ({ bbox: [left, top, width, height] }) => x >= left && x < left + width && y >= top && y < top + height,
      );
      const pixel = (patch?.colour ?? [128, 128, 128]).map((value) => value + random.integer(60) - 30);
      file.set(pixel.reverse(), 54 + 3 * ((size - 1 - y) * size + x));
    }
  }
  return file;
}

function randomPatch(colour: Colour, size: number, share: number, random: Random): Patch {
  const side = Math.round(size * share * random.uniform(0.9, 1.2));
  return { colour, bbox: [random.integer(size - side), random.integer(size - side), side, side] };
}

/** Writes a file into the test's own folder and returns its path. */
export function writeFile(name: string, content: string | Uint8Array) {
  const file = test.info().outputPath(name);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

/** One image of a colour, not among those of any dataset. */
export function writeImage(colour: keyof typeof COLOURS, name = `${colour}.bmp`, share = 0.65) {
  const random = new Random('single', name);
  return writeFile(name, drawImage(32, [randomPatch(COLOURS[colour], 32, share, random)], random));
}

/** `<name>/<split>/<class>/<n>.bmp`, where a class is a patch's colour. A split named '' has no folder. */
export function writeClassFolders({
  name = 'colours',
  perClass = { train: 16, val: 8 } as Record<string, number>,
  classes = COLOURS,
} = {}) {
  const random = new Random(name);
  for (const [split, count] of Object.entries(perClass)) {
    for (const [label, colour] of Object.entries(classes)) {
      for (let index = 0; index < count; index++) {
        writeFile(
          path.join(name, split, label, `${index}.bmp`),
          drawImage(32, [randomPatch(colour, 32, 0.65, random)], random),
        );
      }
    }
  }
  return test.info().outputPath(name);
}

/** A folder of images with one coloured object each, and its COCO file beside it. */
export function writeCocoDataset({ name = 'patches', count = 40, size = 64 } = {}) {
  const random = new Random(name);
  const categories = Object.keys(COLOURS).map((label, index) => ({ id: index + 1, name: label }));
  const images = Array.from({ length: count }, (_, index) => ({
    id: index + 1,
    file_name: `${index}.bmp`,
    width: size,
    height: size,
  }));
  const annotations = images.map(({ id, file_name }) => {
    const category = categories[id % categories.length];
    const patch = randomPatch(COLOURS[category.name], size, 0.4, random);
    writeFile(path.join(name, file_name), drawImage(size, [patch], random));
    return { id, image_id: id, category_id: category.id, bbox: patch.bbox };
  });
  return {
    images: test.info().outputPath(name),
    annotations: writeFile(`${name}.json`, JSON.stringify({ images, annotations, categories })),
  };
}

/** Packs a folder's files into a zip of its name beside it, and returns that path. */
export function zipFolder(folder: string) {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => path.extname(file));
  const contents = Object.fromEntries(files.map((file) => [file, readFileSync(path.join(folder, file))]));
  writeFileSync(`${folder}.zip`, zipSync(contents, { level: 1 }));
  return `${folder}.zip`;
}
