const NUMBER = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;

/** A number with a decimal point or comma; NaN for anything else, the empty string included. */
export function parseNumber(value: unknown): number {
  if (typeof value !== 'string') return typeof value === 'number' ? value : NaN;
  const text = value.normalize('NFKC').trim().replace('\u2212', '-');
  return NUMBER.test(text) ? Number(text.replace(',', '.')) : NaN;
}

const GROUPED = /^-?[1-9]\d{0,2}([.,'\s])\d{3}(\1\d{3})*([.,]\d+)?$/;

/** Parses like `parseNumber`, and reads 1,200 or 1.200 as thousands where other cells have the other decimal mark. */
export function numberParserFor(cells: readonly string[]): (cell?: string) => number {
  const decimalMarks = new Set(cells.flatMap((cell) => /([.,])(\d{1,2}|\d{4,})$/.exec(cell)?.[1] ?? []));
  return (cell = '') => {
    const mark = GROUPED.exec(cell)?.[1];
    const isGrouping =
      mark !== undefined && (!'.,'.includes(mark) || (decimalMarks.size > 0 && !decimalMarks.has(mark)));
    return parseNumber(isGrouping ? cell.replaceAll(mark, '') : cell);
  };
}
