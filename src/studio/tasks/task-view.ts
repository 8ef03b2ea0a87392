import type { ComponentType, RefObject } from 'react';
import type { EvaluationPart, PredictionOf, RunConfigInput, Sample, TaskName } from '../../index';
import type { CurrentModel } from '../state/model';
import type { DrawnBox } from '../ui/media/image';
import type { FrameOptions } from '../utilities/capture-frame';
import type { Inspection } from '../worker/inspection';
import type { Briefs } from './task-data';

/** What an image is labelled with. */
export type Targets = Pick<Sample, 'labels' | 'boxes'>;

export interface ClassPickerProps {
  classes: readonly string[];
  multiple: boolean;
  value: readonly string[];
  onChange: (labels: string[]) => void;
  /** Called when the user starts to type another class's name. */
  onType?: () => void;
}

/** The webcam screen's camera, and how its frames are cut. */
export interface Camera {
  video: RefObject<HTMLVideoElement | null>;
  isReady: boolean;
  frame: FrameOptions;
}

export interface ReportProps {
  model: CurrentModel;
  part: EvaluationPart['name'];
}

export interface PredictionProps<Task extends TaskName> {
  prediction: PredictionOf<Task>;
  model: CurrentModel;
}

export interface InspectionProps<Task extends TaskName> {
  inspection: Inspection<Task>;
  model: CurrentModel;
}

export interface SampleTileProps<Task extends TaskName> {
  path: string;
  truth: Targets;
  prediction: PredictionOf<Task>;
  classes: readonly string[];
}

/** How the screens show one task. */
export interface TaskView<Task extends TaskName> {
  title(dataset: { multiLabel: boolean }): string;
  leastClasses(dataset: { multiLabel: boolean }): 1 | 2;
  /** What a class's count is of, such as "Images". */
  counted: string;
  /** Thumbnails with an overlay need more room. */
  tileSize: 'small' | 'large';
  /** Drawn over a labelled image. With `classes`, it carries their names. */
  overlay(targets: Targets, classes?: readonly string[]): DrawnBox[] | undefined;
  caption(targets: Targets, classes: readonly string[]): string;
  /** Labels a whole image. A task without one says in `unlabelledNote` what becomes of added images. */
  ClassPicker?: ComponentType<ClassPickerProps>;
  unlabelledNote?: string;
  /** The body of the Label screen. */
  Labeller: ComponentType;
  /** A task that has one is recorded class by class. */
  LivePreview?: ComponentType<Camera>;

  /** Above the basic options of a new model. */
  PresetPicker?: ComponentType<RunConfigInput<Task>>;

  /** Drawn over an image that was predicted for. */
  predictionOverlay(prediction: PredictionOf<Task>, threshold: number): DrawnBox[];
  /** A line in a table of results. */
  resultRow(brief: Briefs[Task], threshold: number): { text: string; score?: number };
  PredictionPanel: ComponentType<PredictionProps<Task>>;
  /** An image beside what the model says of it. Give it a key for each image. */
  InspectionView: ComponentType<InspectionProps<Task>>;
  /** A validation image while the model trains. */
  SampleTile: ComponentType<SampleTileProps<Task>>;
  Report: ComponentType<ReportProps>;
}
