import type { LocalFile } from '../common/data-source';
import { Random } from '../common/random';

export type SampleDatasetName = 'shapes' | 'shapes-any-colour' | 'shapes-detection';

export interface SampleDatasetOptions {
  /** Images in all. Default 120, and 240 in any colour. */
  count?: number;
  /** Their side in pixels. Default 64, and 128 for detection. */
  size?: number;
  seed?: number;
}

type Square = [x: number, y: number, side: number];

/** But for `shapes-any-colour`, each class has a colour too, which a network then learns instead of the shape. */
const SHAPES: { name: string; hue: number; trace(path: Path2D, square: Square): void }[] = [
  {
    name: 'circle',
    hue: 5,
    trace: (path, [x, y, side]) => path.arc(x + side / 2, y + side / 2, side / 2, 0, 2 * Math.PI),
  },
  { name: 'square', hue: 220, trace: (path, [x, y, side]) => path.rect(x, y, side, side) },
  {
    name: 'triangle',
    hue: 125,
    trace(path, [x, y, side]) {
      path.moveTo(x + side / 2, y);
      path.lineTo(x + side, y + side);
      path.lineTo(x, y + side);
    },
  },
];

/** Draws a small dataset that needs no network: class folders of one shape each, or COCO boxes around several. */
export async function generateSampleDataset(
  name: SampleDatasetName = 'shapes',
  options: SampleDatasetOptions = {},
): Promise<LocalFile[]> {
  const [hasBoxes, isAnyColour] = [name === 'shapes-detection', name === 'shapes-any-colour'];
  const { count = isAnyColour ? 240 : 120, size = hasBoxes ? 128 : 64, seed = 0 } = options;
  const context = new OffscreenCanvas(size, size).getContext('2d', { willReadFrequently: true })!;
  const files: LocalFile[] = [];
  const coco = {
    images: [] as object[],
    annotations: [] as object[],
    categories: SHAPES.map((shape, index) => ({ id: index + 1, name: shape.name })),
  };
  for (let index = 0; index < count; index++) {
    const random = new Random(seed, name, index);
    const squares = hasBoxes
      ? placeApart(random, size)
      : [isAnyColour ? placeCentrally(random, size) : placeSquare(random, size, 0.5, 0.8)];
    const labels = squares.map((_, at) => (index + at) % SHAPES.length);
    drawBackground(context, random, size);
    for (const [at, square] of squares.entries()) {
      const { hue, trace } = SHAPES[labels[at]];
      const path = new Path2D();
      trace(path, square);
      context.fillStyle = `hsl(${isAnyColour ? random.uniform(0, 360) : hue + random.uniform(-18, 18)} ${random.uniform(65, 90)}% ${isAnyColour ? random.uniform(30, 45) : random.uniform(38, 55)}%)`;
      context.fill(path);
      const [x, y, side] = square;
      coco.annotations.push({
        id: coco.annotations.length + 1,
        image_id: index + 1,
        category_id: labels[at] + 1,
        bbox: [x, y, side, side],
      });
    }
    const fileName = `${String(index + 1).padStart(4, '0')}.png`;
    coco.images.push({ id: index + 1, file_name: fileName, width: size, height: size });
    const folder = hasBoxes ? 'images' : SHAPES[labels[0]].name;
    files.push({ path: `${name}/${folder}/${fileName}`, file: await context.canvas.convertToBlob() });
  }
  return !hasBoxes ? files : [...files, { path: `${name}/annotations.json`, file: new Blob([JSON.stringify(coco)]) }];
}

function placeSquare(random: Random, size: number, smallest: number, largest: number): Square {
  const side = Math.round(size * random.uniform(smallest, largest));
  return [random.integer(size - side + 1), random.integer(size - side + 1), side];
}

/** Near the middle, so that a tiny network learns the shapes from scratch in seconds. */
function placeCentrally(random: Random, size: number): Square {
  const side = Math.round(size * random.uniform(0.4, 0.75));
  const corner = (): number => Math.round((size - side) / 2 + size * random.uniform(-0.08, 0.08));
  return [corner(), corner(), side];
}

/** One to three squares that do not overlap. */
function placeApart(random: Random, size: number): Square[] {
  const squares: Square[] = [];
  const wanted = 1 + random.integer(3);
  for (let attempt = 0; attempt < 20 && squares.length < wanted; attempt++) {
    const [x, y, side] = placeSquare(random, size, 0.25, 0.45);
    const overlaps = ([left, top, other]: Square): boolean =>
      x < left + other && left < x + side && y < top + other && top < y + side;
    if (!squares.some(overlaps)) squares.push([x, y, side]);
  }
  return squares;
}

function drawBackground(context: OffscreenCanvasRenderingContext2D, random: Random, size: number): void {
  const pale = (): string => `hsl(${random.uniform(0, 360)} 12% ${random.uniform(78, 94)}%)`;
  const gradient = context.createLinearGradient(0, 0, size, random.uniform(0, size));
  gradient.addColorStop(0, pale());
  gradient.addColorStop(1, pale());
  context.fillStyle = gradient;
  context.fillRect(0, 0, size, size);
}
