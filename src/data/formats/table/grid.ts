import { best, distinct, mostCommon } from '../../collections';
import { isImageName } from '../../sources/file-kinds';
import type { FileIndex } from '../file-index';
import { candidatesFor } from '../locate-images';

/** A table's cells, trimmed, with what surrounds the data taken away. */
export interface Grid {
  /** Made up as "column 1" and so on where the file has no header. */
  columns: string[];
  hasHeader: boolean;
  imageColumn: number;
  rows: string[][];
}

const DELIMITERS = ['\t', ';', ',', '|', ' '];
const SAMPLE_ROWS = 300;
const NOT_DATA = /^(#|```|(grand )?total\b|sum\b)/i;
const IMAGE_HEADER = /^((image|img|file|photo|image|pic|frame)s?)?(file)?(name|path|id|url|file)?s?$|^fname$/;

/** Lower case letters and digits only, so that `Image Name` is `image_name`. */
export function headerKey(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

const isImageHeader = (cell = ''): boolean =>
  cell !== '' && headerKey(cell) !== '' && IMAGE_HEADER.test(headerKey(cell));

/**
 * Finds the delimiter, the header and the column of images, by which reading names the most images that exist.
 * Gives nothing for a table that is not about images.
 */
export async function readGrid(text: string, index: FileIndex, imageHeader?: string): Promise<Grid | undefined> {
  const { default: Papa } = await import('papaparse');
  const split = (delimiter: string, preview = 0): string[][] => {
    // Papa Parse takes a quote after a space for text.
    const padded = ',;'.includes(delimiter) && text.includes(`${delimiter} "`);
    const tight = padded ? text.replace(new RegExp(`("[^"]*")|(${delimiter}) +(?=")`, 'g'), '$1$2') : text;
    const rows =
      delimiter === ' '
        ? text.split('\n', preview || undefined).map(splitAtSpaces)
        : Papa.parse<string[]>(tight, { delimiter, newline: '\n', preview }).data;
    return rows.map((row) => row.map(cleanCell)).filter((row) => row.some((cell) => cell !== ''));
  };
  const namesImage = (cell = ''): boolean => cell !== '' && candidatesFor(index, cell).images.length > 0;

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
  const isImage = (cell = ''): boolean => isImageName(cell) || (namesImage(cell) && !isImageHeader(cell));
  const isData = (row: string[]): boolean => row.length > 1 && isImage(row[imageColumn]);
  const above = rows.slice(0, Math.max(0, rows.findIndex(isData)) || (isData(rows[0]) ? 0 : 10));
  const wide = above.filter(
    (row) => row.filter((cell) => cell !== '').length > 1 && !/^\d*$/.test(row[imageColumn] ?? ''),
  );
  const isWanted = (cell = ''): boolean =>
    imageHeader === undefined ? isImageHeader(cell) : headerKey(cell) === headerKey(imageHeader);
  const header = wide.findLast((row) => isWanted(row[imageColumn])) ?? wide.at(-1);
  const data = rows
    .slice(header ? rows.indexOf(header) + 1 : above.length)
    .filter(
      (row) =>
        row[imageColumn] && row[imageColumn] !== header?.[imageColumn] && (isData(row) || !NOT_DATA.test(row[0])),
    );
  const width = data.reduce((most, row) => Math.max(most, row.length), header?.length ?? 0);
  const columns = Array.from({ length: width }, (_, at) => (header ? (header[at] ?? '') : `column ${at + 1}`));
  return { columns, hasHeader: header !== undefined, imageColumn, rows: data };
}

/** Excel keeps leading zeros by writing `="007"`. */
function cleanCell(cell: string): string {
  return cell.trim().replace(/^="(.*)"$/, '$1');
}

/** The file name may itself hold spaces, and so may a label; numbers each get a cell. */
function splitAtSpaces(line: string): string[] {
  const words = line.trim().split(/\s+/);
  const nameLength = words.findIndex(isImageName) + 1 || 1;
  const rest = words.slice(nameLength);
  const hasNumbers = rest.filter((word) => /^[-\d.]+$/.test(word)).length >= 4;
  return [words.slice(0, nameLength).join(' '), ...(hasNumbers || rest.length === 0 ? rest : [rest.join(' ')])];
}
