import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { csvCell, csvText } from './csv';

test.each([
  ['=1+1', "'=1+1"],
  ['@home', "'@home"],
  ['-2+3', "'-2+3"],
  ['-1', '-1'],
  [-0.5, '-0.5'],
  ['say "hi", twice', '"say ""hi"", twice"'],
  [undefined, ''],
])('%j is written as %s', (value, cell) => {
  expect(csvCell(value)).toBe(cell);
});

test('a CSV reader gets any text back, and never a formula', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a1é ,;"\n\r\t=+-@') }), (text) => {
      const [[, cell, last]] = Papa.parse(csvText([['a', text, 'z']]), { delimiter: ',', newline: '\n' }).data;
      expect([text, `'${text}`]).toContain(cell);
      expect(cell).not.toMatch(/^\s*[=@]/);
      expect(last).toBe('z');
    }),
  );
});
