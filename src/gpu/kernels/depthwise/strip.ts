import { architecture } from '../../architecture';
import { range } from '../../wgsl';
import type { Convolution } from '../convolution';

/** Pixel `pixel` of a strip meets tap `tap` in the value called `source`. */
export interface Meeting {
  pixel: number;
  tap: number;
  source: string;
}

export interface Strip {
  length: number;
  meetings: Meeting[];
  /** Loads every `source` from the row at `rowStart`, around the column `origin`. It needs `LOAD_COLUMN`. */
  loads: string;
  variant: string;
}

/** A pixel of the source's row, or zero past its ends. */
export const LOAD_COLUMN = /* wgsl */ `
  fn loadColumn(rowStart: i32, x: i32, column: i32) -> S {
    let safeX = clamp(x, 0, u.sourceWidth - 1);
    return load((rowStart + safeX) * u.columns + column) * f32(safeX == x);
  }`;

/** The strip for rows of `rowLength` pixels: those of y, or going `backward`, of dx. */
export function stripOf(convolution: Convolution, rowLength: number, backward: boolean): Strip {
  const { kernelWidth, stride, dilation, padLeft } = convolution;
  const wanted = rowLength <= 2 ? 2 : rowLength >= 8 && architecture() === 'cpu' ? 8 : 4;
  // Going backward, every strip has to start in the same phase of the stride.
  const length = backward ? stride * Math.ceil(wanted / stride) : wanted;
  const places = range(length)
    .flatMap((pixel) =>
      range(kernelWidth).map((tap) => {
        const reach = tap * dilation - padLeft;
        return { pixel, tap, offset: backward ? (pixel - reach) / stride : pixel * stride + reach };
      }),
    )
    .filter(({ offset }) => Number.isInteger(offset));
  const offsets = [...new Set(places.map(({ offset }) => offset))];
  return {
    length,
    meetings: places.map(({ pixel, tap, offset }) => ({ pixel, tap, source: `source${offsets.indexOf(offset)}` })),
    loads: offsets
      .map((offset, at) => `let source${at} = loadColumn(rowStart, origin + ${offset}, column);`)
      .join('\n'),
    variant: [kernelWidth, stride, dilation, padLeft, length].join(' '),
  };
}

export function eachMeeting({ meetings }: Strip, line: (meeting: Meeting) => string): string {
  return meetings.map(line).join('\n');
}
