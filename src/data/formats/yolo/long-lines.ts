// A YOLO line of six or more numbers is an outline, or a box that goes on with keypoints or scores. Only a config's
// `kpt_shape` says which, so without one the numbers have to.
import { DatasetQuestionError } from '../../question';

type Line = readonly number[];

/** How far, as a share of its image, a box may overhang and a keypoint lie outside its box. */
const SLACK = 0.02;

const mostly = (lines: Line[], test: (line: Line) => boolean): boolean =>
  lines.filter(test).length >= lines.length * 0.9;

function chunks(numbers: Line, size: number): number[][] {
  return Array.from({ length: Math.floor(numbers.length / size) }, (_, at) =>
    numbers.slice(at * size, at * size + size),
  );
}

function startsWithBox([x, y, width, height]: Line): boolean {
  return Math.min(x - width / 2, y - height / 2, 1 - x - width / 2, 1 - y - height / 2) >= -2 * SLACK;
}

/** Keypoints of `size` numbers each. Those that were not labelled are written as 0 or -1. */
function holdsKeypoints(line: Line, size: number): boolean {
  const [x, y, width, height] = line;
  const points = chunks(line.slice(4), size).filter(([across, down]) => across > 0 || down > 0);
  const inside = points.filter(
    ([across, down]) => Math.abs(across - x) <= width / 2 + SLACK && Math.abs(down - y) <= height / 2 + SLACK,
  );
  return inside.length >= points.length * 0.7;
}

/** An oriented box stays a parallelogram when its corners become fractions. */
function isParallelogram(line: Line): boolean {
  const isLevel = (axis: number): boolean =>
    Math.abs(line[axis] + line[axis + 4] - line[axis + 2] - line[axis + 6]) < 0.005;
  return line.length >> 1 === 4 && isLevel(0) && isLevel(1);
}

function crossesItself(line: Line): boolean {
  const points = chunks(line, 2);
  const side = ([ax, ay]: Line, [bx, by]: Line, [cx, cy]: Line): number =>
    (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
  const edges = points.map((point, at) => [point, points[(at + 1) % points.length]]);
  return edges.some(([a, b]) =>
    edges.some(([c, d]) => side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0),
  );
}

/** Ultralytics ends a tracked object's line with its id, which no coordinate could be in every line. */
export function endWithTrackIds(lines: Line[]): boolean {
  return (
    lines.every((line) => Number.isInteger(line.at(-1)) && line.at(-1)! >= 1) && lines.some((line) => line.at(-1)! > 1)
  );
}

/** What lines of six or more numbers hold. `path` is one of their files. */
export function kindOfLongLines(lines: Line[], path: string): 'box' | 'outline' {
  const length = lines[0]?.length;
  if (!length || lines.some((line) => line.length !== length)) return 'outline';
  const tried = lines.slice(0, 200);
  if (length === 6 && tried.every((line) => line.slice(4).some((value) => Number.isInteger(value) && value >= 1)))
    return 'box';
  const hasVisibility = (line: Line): boolean =>
    chunks(line.slice(4), 3).every(([, , seen]) => [0, 1, 2].includes(seen));
  if (
    (length - 4) % 3 < 2 &&
    length >= 7 &&
    tried.every(hasVisibility) &&
    tried.some((line) => line.slice(4).includes(2))
  )
    return 'box';
  if (tried.some((line) => line.slice(4).includes(-1))) return 'box';
  if (!mostly(tried, startsWithBox) || mostly(tried, isParallelogram)) return 'outline';
  const areKeypoints = [2, 3].some((size) => length >= 4 + size && mostly(tried, (line) => holdsKeypoints(line, size)));
  if (areKeypoints && length > 6 && tried.filter(crossesItself).length > tried.length / 2) return 'box';
  // Triangles alone are about as rare as two scores after each box.
  if (!areKeypoints && length > 6) return 'outline';
  throw new DatasetQuestionError({
    text: `The lines of ${path} have ${length} numbers, which could be an outline, or a box with keypoints or scores.`,
    choices: [
      { label: 'A box, then keypoints or scores', options: { yoloLines: 'box' } },
      { label: 'An outline', options: { yoloLines: 'outline' } },
    ],
  });
}
