import { lazy } from 'react';
import type { TaskView } from '../task-view';
import { InspectionView } from './inspection-view';
import { LabelPicker } from './label-picker';
import { answerOf, PredictionPanel } from './prediction-panel';
import { SampleTile } from './sample-tile';

export const classificationView: TaskView<'classification'> = {
  title: ({ multiLabel }) => (multiLabel ? 'Multi-label' : 'Classification'),
  leastClasses: ({ multiLabel }) => (multiLabel ? 1 : 2),
  counted: 'Images',
  tileSize: 'small',
  overlay: () => undefined,
  caption: ({ labels }, classes) => labels.map((label) => classes[label]).join(', ') || 'No class',
  ClassPicker: LabelPicker,
  Labeller: lazy(() => import('./labeller')),
  LivePreview: lazy(() => import('./live-preview')),
  predictionOverlay: () => [],
  resultRow: (brief) => ({ text: answerOf(brief), score: brief.score }),
  PredictionPanel,
  InspectionView,
  SampleTile,
  Report: lazy(() => import('./report')),
};
