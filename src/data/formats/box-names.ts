// What the names of columns and JSON keys say about the numbers of a box.
import type { BoxFormat } from '../reading/dataset-reading';
import { parseNumber } from '../sources/numbers';
import { isBox } from './boxes';
import { isJsonObject } from './json-stream';

/** Lower case letters and digits only, so that `Image Name` is `image_name`. */
export function headerKey(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

/** An axis and a side, in either order: `x_left`, `topLeftX`. */
const paired = (axis: string, side: string): string => `(${axis})(${side})|(${side})(${axis})`;
const [X, Y] = ['x|col|column', 'y|row'];
const FIRST = 'min|minimum|1|start|begin|from|lo|low|tl|ul|lt|topleft|upperleft|lefttop|leftupper|p1|pt1|a';
const SECOND = 'max|maximum|2|end|stop|to|hi|high|br|lr|rb|bottomright|lowerright|rightbottom|rightlower|p2|pt2|b';
const MIDDLE = 'c|center|centre|mid|middle|ctr';

const LEFT = `xmin|minx|x1|left|xtl|${paired(X, `${FIRST}|left|l`)}`;
const TOP = `ymin|miny|y1|top|ytl|${paired(Y, `${FIRST}|top|upper|t`)}|upper`;
const RIGHT = `xmax|maxx|x2|right|xbr|${paired(X, `${SECOND}|right|r`)}`;
const BOTTOM = `ymax|maxy|y2|bottom|ybr|${paired(Y, `${SECOND}|bottom|bot|lower`)}|lower`;
const SIZE = ['w|width|dx|xsize|sizex', 'h|height|dy|ysize|sizey'];

/** Within one number's names, the earlier ones are preferred. */
const NAMES: [BoxFormat, string[]][] = [
  ['xyxy', [LEFT, TOP, RIGHT, BOTTOM]],
  ['xyxy', ['x0', 'y0', 'x1', 'y1']],
  ['cxcywh', [paired('x', MIDDLE), paired('y', MIDDLE), ...SIZE]],
  ['xywh', [`${LEFT}|x0|x`, `${TOP}|y0|y`, ...SIZE]],
  ['xyxy', ['x', 'y', RIGHT, BOTTOM]],
];
const PREFIX = '(bbox|box|bb|b|roi|bndbox|boundingbox|rect|region|obj|object|face|crop|coord|pos|px|pixel|norm|rel)?';
const SUFFIX = '(px|pix|pixels?|coord|coordinate|pos|norm|normalized|rel|abs|pct|percent|edge|box|bbox)?';

/** With both `w` and `width`, or `bbox_width` and `width`, the plain `width` is the image's. */
const PATTERNS = NAMES.map(([format, roles]) => ({
  format,
  roles: roles.map((names) => [
    new RegExp(`^(bbox|box|bb)(${names})$`),
    ...names.split(/\|(?![^(]*\))/).map((name) => new RegExp(`^${PREFIX}(${name})${SUFFIX}$`)),
  ]),
}));

/** Where among these names the four numbers of a box are, and what they mean. */
export function findBoxNames(names: readonly string[]): { at: number[]; format: BoxFormat } | undefined {
  const keys = names.map(headerKey);
  const find = (patterns: RegExp[]): number =>
    patterns.map((pattern) => keys.findIndex((key) => pattern.test(key))).find((at) => at >= 0) ?? -1;
  for (const { format, roles } of PATTERNS) {
    const at = roles.map(find);
    if (!at.includes(-1)) return { at, format };
  }
  return undefined;
}

/** The name of a column or key that holds a whole box, or several. */
export const BOX_FIELD =
  /^(b?box(es)?(2d|string|list)?|bndbox|bounding(box(es)?|rect)|coordinates|coords|rects?|rois?)$/;

/** Objects in one file have the same keys, and a file may hold a million. */
let lastKeys: { joined: string; found: ReturnType<typeof findBoxNames> } | undefined;

/** The four numbers of a JSON list, a text, or an object, whose keys may also give their order. */
export function boxIn(value: unknown): { numbers: number[]; format?: BoxFormat } | undefined {
  if (isJsonObject(value)) {
    const keys = Object.keys(value);
    if (lastKeys?.joined !== keys.join()) lastKeys = { joined: keys.join(), found: findBoxNames(keys) };
    const { at = [], format } = lastKeys.found ?? {};
    const numbers = at.map((key) => parseNumber(value[keys[key]]));
    return isBox(numbers) ? { numbers, format } : undefined;
  }
  const items = typeof value === 'string' ? value.split(/[\s,;[\]()]+/).filter(Boolean) : value;
  const numbers = Array.isArray(items) ? items.flat().map(parseNumber) : [];
  return isBox(numbers) ? { numbers } : undefined;
}
