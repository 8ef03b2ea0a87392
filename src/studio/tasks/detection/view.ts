import { lazy } from 'react';
import { counted } from '../../../common/counted';
import type { TaskView } from '../task-view';
import { labelledBoxes, predictedBoxes } from './overlay';
import { InspectionView, PredictionPanel } from './prediction-panel';
import { PresetPicker } from './preset-picker';
import { SampleTile } from './sample-tile';

export const detectionView: TaskView<'detection'> = {
  title: () => 'Detection',
  leastClasses: () => 1,
  counted: 'Boxes',
  tileSize: 'large',
  overlay: labelledBoxes,
  caption: ({ boxes }) => counted(boxes.length, 'box', 'boxes'),
  unlabelledNote: 'They wait on the Label screen for their boxes.',
  Labeller: lazy(() => import('./labeller')),
  PresetPicker,
  predictionOverlay: predictedBoxes,
  resultRow: ({ scores }, threshold) => ({
    text: counted(scores.filter((score) => score >= threshold).length, 'object'),
  }),
  PredictionPanel,
  InspectionView,
  SampleTile,
  Report: lazy(() => import('./report')),
};
