// What a column's name and cells suggest that it holds. The patterns are for a `headerKey`.
import { parseNumber } from '../../sources/numbers';
import { headerKey } from '../box-names';

export const LABEL_HEADER =
  /^(object|image)?(label|class|classe|category|categorie|target|tag|species|breed|diagnosis|choice)s?(name|id|index)?s?$/;
/** What else the class of a box is called. */
export const OBJECT_HEADER = /^(obj|object)?(name|type|kind|cls)$|^(obj|object|classtitle)$/;
export const ROW_NUMBER_HEADER = /^(|unnamed\d*|index|id|row|no|nr)$/;
/** Facts about a file, which nobody means to learn. */
export const METADATA_HEADER =
  /^(image|img|file|original)?(w|h|width|height|size|bytes|channels|depth|mode|format|ext|extension|type|date|time|timestamp|created|modified|licen[cs]e|author|photographer|owner|credit|source|url|hash|md5|camera|device|fold|batch)$/;

export const isLabelKey = (key: string): boolean => [LABEL_HEADER, OBJECT_HEADER].some((it) => it.test(headerKey(key)));

const FLAG_ON = /^(true|yes|y|x|wahr|vrai)$/i;
const FLAG_OFF = /^(false|no|n|falsch|faux|)$/i;

export function isFlagSet(cell = ''): boolean {
  return FLAG_ON.test(cell) || parseNumber(cell) === 1;
}

export const isFlag = (cell: string): boolean =>
  isFlagSet(cell) || FLAG_OFF.test(cell) || [0, -1].includes(parseNumber(cell));

/** Whole numbers that count from 0 or 1 with few gaps, as ids do and coordinates do not. */
export function areIds(values: readonly number[]): boolean {
  const { size } = new Set(values);
  return values.every((value) => Number.isInteger(value) && value >= -1 && value <= size + 1);
}
