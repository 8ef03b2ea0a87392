import { best, distinct, mostCommon } from '../../collections';
import type { DatasetOptions } from '../../dataset-options';
import { isImageName } from '../../sources/file-kinds';
import { headerKey } from '../box-names';
import type { FileIndex } from '../file-index';
import { candidatesFor } from '../locate-images';
import { splitAtSpaces } from './spaced-rows';

/** A table's cells, trimmed, with what surrounds the data taken away. */
export interface Grid {
  /** Made up as "column 1" and so on where the file has no header. */
  columns: string[];
  hasHeader: boolean;
  /** Its cells have spaces between them. */
  isSpaced: boolean;
  imageColumn: number;
  rows: string[][];
}

const DELIMITERS = ['\t', ';', ',', '|', ' '];
const SAMPLE_ROWS = 300;
const NOT_DATA = /^(#|```|(grand )?total\b|sum\b)/i;
const IMAGE_HEADER = /^((image|img|file|photo|image|pic|frame)s?)?(file)?(name|path|id|url|file)?s?$|^fname$/;

const isImageHeader = (cell = ''): boolean =>
  cell !== '' && headerKey(cell) !== '' && IMAGE_HEADER.test(headerKey(cell));

/**
 * Finds the delimiter, the header and the column of images, by which reading names the most images that exist.
 * Gives nothing for a table that is not about images.
 */
export async function readGrid(text: string, index: FileIndex, options: DatasetOptions): Promise<Grid | undefined> {
  const { imageColumn: imageHeader } = options;
  const { default: Papa } = await import('papaparse');
  const namesImage = (cell = ''): boolean => cell !== '' && candidatesFor(index, cell).images.length > 0;
  const isImage = (cell = ''): boolean => isImageName(cell) || (namesImage(cell) && !isImageHeader(cell));
  const split = (delimiter: string, preview = 0): string[][] => {
    // Papa Parse takes a quote after a space for text.
    const padded = ',;'.includes(delimiter) && text.includes(`${delimiter} "`);
    const tight = padded ? text.replace(new RegExp(`("[^"]*")|(${delimiter}) +(?=")`, 'g'), '$1$2') : text;
    const rows =
      delimiter === ' '
        ? splitAtSpaces(text.split('\n', preview || undefined), isImage, options)
        : Papa.parse<string[]>(tight, { delimiter, newline: '\n', preview }).data;
    return rows.map((row) => row.map(cleanCell)).filter((row) => row.some((cell) => cell !== ''));
  };

  const readings = DELIMITERS.flatMap((delimiter) => {
    const rows = split(delimiter, SAMPLE_ROWS);
    const width = mostCommon(rows.map((row) => row.length).filter((length) => length > 1)) ?? 0;
    if (rows.filter((row) => row.length > 1).length < rows.length / 4) return [];
    return Array.from({ length: width }, (_, column) => {
      const cells = distinct(rows.flatMap((row) => (row.length > 1 ? (row[column] ?? []) : [])));
      const [found, typed] = [cells.filter(namesImage).length, cells.filter(isImageName).length];
      const top = rows.slice(0, 10).map((row) => row[column] ?? '');
      const isChosen = imageHeader !== undefined && top.some((cell) => headerKey(cell) === headerKey(imageHeader));
      // Row numbers can pass for images called 1.jpg and 2.jpg, so names count for more than numbers.
      const score = (found + typed) * (top.some(isImageHeader) ? 2 : 1) + (isChosen ? 1e6 : 0);
      const isPlausible = isChosen || found + typed >= cells.length / 4 || (top.some(isImageHeader) && found > 0);
      return { delimiter, column, score: isPlausible ? score : 0 };
    });
  });
  const [reading] = best(readings, ({ score }) => score);
  if (!reading || reading.score === 0) return undefined;

  const { column: imageColumn } = reading;
  const rows = split(reading.delimiter);
  const isData = (row: string[]): boolean => row.length > 1 && isImage(row[imageColumn]);
  const above = rows.slice(0, Math.max(0, rows.findIndex(isData)) || (isData(rows[0]) ? 0 : 10));
  const wide = above.filter(
    (row) => row.filter((cell) => cell !== '').length > 1 && !/^\d*$/.test(row[imageColumn] ?? ''),
  );
  const isWanted = (cell = ''): boolean =>
    imageHeader === undefined ? isImageHeader(cell) : headerKey(cell) === headerKey(imageHeader);
  const header = wide.findLast((row) => isWanted(row[imageColumn])) ?? wide.at(-1);
  // An image that shows nothing may have only its name.
  const bare = above.findIndex((row) => row.length === 1 && isImageName(row[imageColumn] ?? '') && namesImage(row[0]));
  const data = rows
    .slice(header ? rows.indexOf(header) + 1 : bare >= 0 ? bare : above.length)
    .filter(
      (row) =>
        row[imageColumn] && row[imageColumn] !== header?.[imageColumn] && (isData(row) || !NOT_DATA.test(row[0])),
    );
  const names =
    header && lacksFirstName(header, data, imageColumn) ? [imageColumn === 0 ? 'image' : '', ...header] : header;
  const width = data.reduce((most, row) => Math.max(most, row.length), names?.length ?? 0);
  const columns = Array.from({ length: width }, (_, at) => (names ? (names[at] ?? '') : `column ${at + 1}`));
  return { columns, hasHeader: header !== undefined, isSpaced: reading.delimiter === ' ', imageColumn, rows: data };
}

/** R and CelebA write no name above the first column. */
function lacksFirstName(header: string[], rows: string[][], imageColumn: number): boolean {
  const longer = rows.filter((row) => row.length === header.length + 1 && row.at(-1) !== '');
  return !isImageHeader(header[imageColumn]) && longer.length >= rows.length * 0.9;
}

/** Excel keeps leading zeros by writing `="007"`. */
function cleanCell(cell: string): string {
  return cell.trim().replace(/^="(.*)"$/, '$1');
}
