import type { SplitName } from '../../index';
import { formatNumber, formatPercent } from './format';
import { SPLIT_TITLES } from './split-titles';

const NAMES = new Map<string, string>([
  ['map', 'mAP'],
  ['map_50', 'mAP at IoU 0.5'],
  ['map_75', 'mAP at IoU 0.75'],
  ...['small', 'medium', 'large'].flatMap((size): [string, string][] => [
    [`map_${size}`, `mAP, ${size} objects`],
    [`mar_${size}`, `recall, ${size} objects`],
  ]),
  ['mar_1', 'recall, 1 box a class'],
  ['mar_10', 'recall, 10 boxes a class'],
  ['mar_100', 'average recall'],
  ['cls_loss', 'class loss'],
  ['reg_loss', 'box loss'],
  ['f1', 'F1'],
  ['auroc', 'AUROC'],
]);

const STAGE = /^(train|val|test)\//;

export function withoutStage(metric: string): string {
  return metric.replace(STAGE, '');
}

/** `val/map` as "mAP". */
export function metricName(metric: string): string {
  const name = withoutStage(metric);
  return NAMES.get(name) ?? name.replaceAll('_', ' ');
}

/** `val/accuracy` in words: "Validation accuracy". */
export function metricTitle(metric: string): string {
  const stage = STAGE.exec(metric)?.[1];
  return stage ? `${SPLIT_TITLES[stage as SplitName]} ${metricName(metric)}` : metricName(metric);
}

/** As Evaluate shows them: a classifier's shares as percentages, COCO's figures with three decimals. */
export function formatMetric(metric: string, value: number | undefined): string {
  if (/acc|exact_match|(^|[/_])(f1|precision|recall)/i.test(metric)) return formatPercent(value);
  return /(^|\/)ma[pr](_|$)/.test(metric) && Number.isFinite(value) ? value!.toFixed(3) : formatNumber(value);
}
