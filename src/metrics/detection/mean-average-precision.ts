import { z } from 'zod';
import { TabtrainError } from '../../common/errors';
import { parseOptions } from '../../common/parse-options';
import type { Metric } from '../metric';
import { boxArea, type Box, type ScoredBoxes, type TrueBoxes } from './boxes';
import { bestOperatingPoint, precisionCurve, type OperatingPoint } from './coco-curves';
import { IOU_THRESHOLDS, matchImage, type ClassRecord } from './coco-matching';

const optionsSchema = z.object({
  boxFormat: z.enum(['xyxy', 'xywh', 'cxcywh']).default('xyxy'),
  iouType: z.literal('bbox').optional(),
});

const FIGURES = [
  'map',
  'map_50',
  'map_75',
  'map_small',
  'map_medium',
  'map_large',
  'mar_1',
  'mar_10',
  'mar_100',
  'mar_small',
  'mar_medium',
  'mar_large',
] as const;

const MAX_DETECTIONS = 100;
const [ALL, SMALL, MEDIUM, LARGE] = [0, 1, 2, 3];
const [IOU_50, IOU_75] = [0, 5];

/** The figures of one class that has objects to find. */
export interface ClassPrecision {
  label: number;
  objects: number;
  ap: number;
  ap50: number;
  ap75: number;
  /** The precision at IoU 0.5 for recalls of 0, 0.01, ... 1. */
  precision50: number[];
}

/** COCO's 12 figures under torchmetrics' names. As in COCO, a figure is -1 when no object is in its size range. */
export type DetectionScores = Record<(typeof FIGURES)[number], number> & {
  classes: ClassPrecision[];
  suggestedThreshold?: OperatingPoint;
};

function mean(values: number[]): number {
  return values.length > 0 ? values.reduce((a, b) => a + b) / values.length : -1;
}

function checkLengths(kind: string, { boxes, ...lists }: ScoredBoxes | Pick<TrueBoxes, 'boxes' | 'labels'>): void {
  for (const [name, list] of Object.entries(lists)) {
    if (list?.length === boxes.length) continue;
    throw new TabtrainError(
      'invalid-metric-input',
      `MeanAveragePrecision expected ${boxes.length} ${name} for as many ${kind} boxes, but received ${list?.length}.`,
    );
  }
}

/**
 * Box detection quality by COCO's protocol. Images are matched as they arrive, so only the outcomes are kept.
 *
 * @example
 * const metric = new MeanAveragePrecision();
 * metric.update([{ boxes: [[0, 0, 9, 9]], scores: [0.9], labels: [0] }], [{ boxes: [[0, 0, 10, 10]], labels: [0] }]);
 * metric.compute().map_50; // 1
 */
export class MeanAveragePrecision implements Metric<readonly ScoredBoxes[], readonly TrueBoxes[]> {
  readonly outputNames = FIGURES;
  readonly higherIsBetter = true;
  private readonly boxFormat: 'xyxy' | 'xywh' | 'cxcywh';
  private records = new Map<number, ClassRecord>();

  constructor(options: z.input<typeof optionsSchema> = {}) {
    this.boxFormat = parseOptions(optionsSchema, options, 'MeanAveragePrecision').boxFormat;
  }

  /** Adds images: one entry of each list per image, in the same pixels. */
  update(predictions: readonly ScoredBoxes[], targets: readonly TrueBoxes[]): void {
    if (predictions.length !== targets.length) {
      throw new TabtrainError(
        'invalid-metric-input',
        `MeanAveragePrecision expected targets for ${predictions.length} images, but received ${targets.length}.`,
      );
    }
    predictions.forEach((found, image) => this.addImage(found, targets[image]));
  }

  compute(): DetectionScores {
    const labelled = [...this.records].sort(([a], [b]) => a - b);
    const records = labelled.map(([, record]) => record);
    for (const { outcomes } of records) outcomes.sort((a, b) => b.score - a.score);
    const curvesOf = (range: number, maxDetections = MAX_DETECTIONS): ReturnType<typeof precisionCurve>[][] =>
      records
        .filter(({ objectCounts }) => objectCounts[range] > 0)
        .map((record) =>
          IOU_THRESHOLDS.map((_, iouIndex) => precisionCurve(record, { range, iouIndex, maxDetections })),
        );
    const precisionOf = (curves: { precision: number[] }[]): number =>
      mean(curves.map(({ precision }) => mean(precision)));
    const recallOf = (curves: { recall: number }[][]): number => mean(curves.flat().map(({ recall }) => recall));

    const [all, small, medium, large] = [ALL, SMALL, MEDIUM, LARGE].map((range) => curvesOf(range));
    const classes = labelled
      .filter(([, { objectCounts }]) => objectCounts[ALL] > 0)
      .map(([label, { objectCounts }], index) => ({
        label,
        objects: objectCounts[ALL],
        ap: precisionOf(all[index]),
        ap50: mean(all[index][IOU_50].precision),
        ap75: mean(all[index][IOU_75].precision),
        precision50: all[index][IOU_50].precision,
      }));
    return {
      map: mean(classes.map(({ ap }) => ap)),
      map_50: mean(classes.map(({ ap50 }) => ap50)),
      map_75: mean(classes.map(({ ap75 }) => ap75)),
      map_small: precisionOf(small.flat()),
      map_medium: precisionOf(medium.flat()),
      map_large: precisionOf(large.flat()),
      mar_1: recallOf(curvesOf(ALL, 1)),
      mar_10: recallOf(curvesOf(ALL, 10)),
      mar_100: recallOf(all),
      mar_small: recallOf(small),
      mar_medium: recallOf(medium),
      mar_large: recallOf(large),
      classes,
      suggestedThreshold: bestOperatingPoint(records, MAX_DETECTIONS),
    };
  }

  reset(): void {
    this.records.clear();
  }

  saveState(): unknown {
    return structuredClone([...this.records]);
  }

  loadState(state: unknown): void {
    this.records = new Map(structuredClone(state as [number, ClassRecord][]));
  }

  private addImage({ boxes, scores, labels }: ScoredBoxes, truth: TrueBoxes): void {
    checkLengths('predicted', { boxes, scores, labels });
    checkLengths('true', { boxes: truth.boxes, labels: truth.labels });
    for (const label of new Set([...labels, ...truth.labels])) {
      const candidates = boxes
        .flatMap((box, index) => (labels[index] === label ? { ...this.measure(box), score: scores[index] } : []))
        .sort((a, b) => b.score - a.score)
        .slice(0, MAX_DETECTIONS);
      const objects = truth.boxes.flatMap((box, index) => {
        if (truth.labels[index] !== label) return [];
        const measured = this.measure(box);
        return { ...measured, area: truth.area?.[index] ?? measured.boxArea, crowd: Boolean(truth.iscrowd?.[index]) };
      });
      if (!this.records.has(label)) this.records.set(label, { outcomes: [], objectCounts: [0, 0, 0, 0] });
      matchImage(this.records.get(label)!, candidates, objects);
    }
  }

  private measure(box: Box): { box: Box; boxArea: number } {
    if (this.boxFormat === 'xyxy') return { box, boxArea: boxArea(box) };
    const [x, y, width, height] = box;
    const [left, top] = this.boxFormat === 'xywh' ? [x, y] : [x - width / 2, y - height / 2];
    return { box: [left, top, left + width, top + height], boxArea: width * height };
  }
}
