// Four columns of numbers under unknown names may be boxes or measurements. The images' sizes tell which is possible.
import { distinct, groupBy } from '../../collections';
import { DatasetQuestionError } from '../../question';
import { fittingOrders, measure } from '../../reading/box-sense';
import { parseNumber } from '../../sources/numbers';
import { headerKey } from '../box-names';
import { BOX_ORDERS, isBox, writtenBox } from '../boxes';
import { candidatesFor } from '../locate-images';
import { UNNAMED_OBJECT, type Entry, type ReadContext } from '../reader';
import { boxParser, type BoxColumns } from './box-columns';
import type { Grid } from './grid';
import { areIds, LABEL_HEADER, METADATA_HEADER, ROW_NUMBER_HEADER } from './headers';

/** Each run of four neighbouring columns of numbers. */
export function numberRuns({ columns, rows, imageColumn }: Grid): BoxColumns[] {
  const numbers = columns.map((_, at) => rows.flatMap((row) => (row[at] ? [parseNumber(row[at])] : [])));
  const isOpen = (at: number): boolean =>
    at !== imageColumn &&
    numbers[at]?.length > 0 &&
    numbers[at].every(Number.isFinite) &&
    ![LABEL_HEADER, ROW_NUMBER_HEADER].some((header) => header.test(headerKey(columns[at])));
  const runs = columns.map((_, start) => [0, 1, 2, 3].map((place) => start + place)).filter((run) => run.every(isOpen));
  const isMeasured = (run: number[]): boolean =>
    run.filter((at) => areIds(numbers[at])).length < 3 &&
    run.filter((at) => METADATA_HEADER.test(headerKey(columns[at]))).length < 3;
  // More numbers than that are features, landmarks or scores for each class.
  return runs.length > 3 ? [] : runs.filter(isMeasured).map((run) => ({ columns: run, isGuess: true }));
}

/** Names that differ only in a number or a letter or two, as `p1` to `p4` do, belong together. */
function areOneFamily(names: string[]): boolean {
  const keys = names.map(headerKey);
  const share = (part: (key: string) => string): boolean => distinct(keys.map(part)).length === 1;
  const namesAxes = names.filter((name) => /(^|[^a-z])[xy]|[xy]([^a-z]|$)/i.test(name)).length >= 2;
  return (
    keys.every((key) => key.length <= 2) ||
    share((key) => key.slice(0, 2)) ||
    share((key) => key.slice(-2)) ||
    namesAxes
  );
}

/** Asks if some of these guesses make boxes that lie in their images. Otherwise they are just numbers. */
export async function askIfBoxes(
  grid: Grid,
  guesses: BoxColumns[],
  path: string,
  { index }: ReadContext,
): Promise<void> {
  const byImage = [...groupBy(grid.rows, (row) => row[grid.imageColumn])];
  for (const guess of guesses) {
    const numbersIn = boxParser(grid, guess);
    const entries = byImage.flatMap(([name, rows]): Entry[] => {
      const [file] = candidatesFor(index, name).images;
      const boxes = rows
        .map(numbersIn)
        .filter(isBox)
        .map((numbers) => writtenBox(numbers, undefined, UNNAMED_OBJECT));
      return file && boxes.length > 0 ? [{ file, boxes }] : [];
    });
    const names = guess.packedIn === undefined ? guess.columns.map((at) => grid.columns[at]) : [guess.packedIn];
    // Any four small numbers make a point and a size, so that alone shows nothing.
    const isLikely = guess.packedIn !== undefined || areOneFamily(names) || byImage.length < grid.rows.length;
    const fitting = entries.length > 0 ? fittingOrders(await measure(entries), 0.95) : [];
    if (!fitting.some((order) => isLikely || !order.endsWith('wh'))) continue;
    const columns = guess.packedIn === undefined ? { bboxColumns: names } : { task: 'detection' as const };
    throw new DatasetQuestionError({
      text: `The four numbers under ${names.join(', ')} in ${path} could be boxes. Are they?`,
      choices: [
        ...fitting.map((boxFormat) => ({ label: BOX_ORDERS[boxFormat].title, options: { ...columns, boxFormat } })),
        { label: 'They are not boxes', options: { task: 'classification' } },
      ],
    });
  }
}
