// Sends whatever is dropped, pasted or chosen, on any screen, to where it belongs.
import { useEffect, useEffectEvent } from 'react';
import { create } from 'zustand';
import type { SourceItem } from '../../common/data-source';
import { hasCode } from '../../common/errors';
import type { DatasetOptions, Progress } from '../../index';
import { importProject, openWithFiles, showProject, stopAwaiting, useAwaiting } from '../project/open-project';
import { addImages } from '../screens/data/editing';
import { worker } from '../worker/client';
import { editsOf, openSource, useDataset, type Source } from './dataset';
import { adoptConfig, startFrom, useDraft } from './draft';
import { splitConfig } from './draft-config';
import { useModel } from './model';
import { goTo, useNavigation } from './navigation';
import { openTrainedModel } from './open-model';
import { resumeWith, useResume } from './resume';
import {
  areAnnotations,
  areLooseImages,
  areVideoFrames,
  datasetName,
  looseFile,
  pathOf,
  sortFiles,
} from './sort-files';
import { reportError, showToast } from './toasts';
import { framesOf } from './video-frames';

interface IntakeState {
  dragging: boolean;
  progress?: Progress;
  /** Data that came while a dataset was open: the user says whether it adds to it or replaces it. */
  undecided?: Source;
  /** Images or folders for the Try screen. */
  toPredict?: SourceItem[];
}

export const useIntake = create<IntakeState>(() => ({ dragging: false }));

// Images that were tried belong to the work on the dataset before.
useDataset.subscribe(
  ({ source }, before) => source?.items !== before.source?.items && useIntake.setState({ toPredict: undefined }),
);

type DropHandler = (items: SourceItem[]) => boolean;
let screenHandler: DropHandler | undefined;

/** Gives a mounted screen the first say on dropped or pasted data. Returning false lets it go the usual way. */
export function useDropHandler(handler: DropHandler): void {
  const handle = useEffectEvent(handler);
  useEffect(() => {
    screenHandler = (items) => handle(items);
    return () => {
      screenHandler = undefined;
    };
  }, []);
}

/** `why` says what kept the file from opening as a whole model. */
export function startFromBackboneOf(file: File, why = ''): void {
  startFrom(file);
  showToast(`The backbone will start from ${file.name}. ${why}`.trim());
  if (useDataset.getState().summary) goTo('model');
}

async function receiveModel(file: File): Promise<void> {
  // On the Model screen, another library's file is meant as starting weights.
  const isChoosing = useNavigation.getState().screen === 'model' && useDataset.getState().summary;
  if (isChoosing && !(await worker.model.isCheckpointFile(file))) return startFromBackboneOf(file);
  try {
    await openTrainedModel({ name: file.name, source: file });
  } catch (error) {
    if (!hasCode(error, 'no-head', 'unsupported-head', 'weights-wrong-model', 'weights-mismatch')) throw error;
    startFromBackboneOf(file, hasCode(error, 'no-head') ? 'It has no head.' : 'It does not open as a whole model.');
  }
}

/** A Detectron2 config, with any bases, that waits for the dataset whose size turns its iterations into epochs. */
let waitingConfigs: File[] | undefined;

useDataset.subscribe(({ summary }) => {
  if (waitingConfigs && summary) receiveConfig(waitingConfigs).catch(reportError);
});

/** What the user labelled here outlasts a config, whose own edits come after. */
function labellingOf(open: DatasetOptions, config: DatasetOptions): DatasetOptions {
  const known = new Set(editsOf(open).map((edit) => JSON.stringify(edit)));
  const edits = [...editsOf(open), ...editsOf(config).filter((edit) => !known.has(JSON.stringify(edit)))];
  return {
    ...(open.unlabelled && { ...open, edits: undefined }),
    ...(edits.length > 0 && { edits: { version: 2, edits } }),
  };
}

async function receiveConfig(files: File[]): Promise<void> {
  waitingConfigs = undefined;
  const { file, read } = await worker.config.readConfigFiles(files);
  if (!read) {
    waitingConfigs = files;
    return showToast(`${file.name} is a Detectron2 config. It will apply once you add a dataset with boxes.`);
  }
  const { given: config, notices } = read;
  adoptConfig(config);
  useDraft.setState({ imported: { name: file.name, notices } });
  showToast(`The next run will use ${file.name}.`);
  const { reading } = splitConfig(config);
  const { source } = useDataset.getState();
  if (reading.datasetName) await openNew({ name: reading.datasetName, items: [] }, reading);
  else if (source && Object.keys(reading).some((name) => name !== 'dataDir'))
    await openNew(source, { ...reading, ...labellingOf(useDataset.getState().options, reading) });
  const { summary, attempt } = useDataset.getState();
  if (summary && !attempt) goTo('model');
}

/** Opens a dataset in place of the open one, read as a config that came before it says. */
export async function openNew(source: Source, options = useDraft.getState().pendingOptions ?? {}): Promise<boolean> {
  goTo('data');
  stopAwaiting();
  useDraft.setState({ pendingOptions: undefined });
  if (await openSource(source, options)) return true;
  // A config names its folder as it was on another machine. What the user dropped is meant in its place.
  const { dataDir, ...rest } = options;
  return (
    dataDir !== undefined && hasCode(useDataset.getState().attempt?.error, 'path-not-found') && openSource(source, rest)
  );
}

/** Opens both together. Annotations alone make a poor name. */
function openJoined(earlier: Source, options: DatasetOptions, later: Source): Promise<boolean> {
  const { name } = earlier.items.length > 0 && areAnnotations(earlier.items) ? later : earlier;
  return openNew({ ...earlier, name, items: [...earlier.items, ...later.items] }, options);
}

export function settleUndecided(choice: 'add' | 'replace' | 'ignore'): void {
  const { undecided } = useIntake.getState();
  const { source, options } = useDataset.getState();
  useIntake.setState({ undecided: undefined });
  if (undecided && choice === 'replace') void openNew(undecided);
  if (undecided && source && choice === 'add') void openJoined(source, options, undecided);
}

/** Adds loose images, or a video's frames, to the open project without labels. */
export function addUnlabelled(items: readonly SourceItem[]): void {
  const images = items.map((item) => ({ blob: 'file' in item ? item.file : (item as File), name: pathOf(item) }));
  addImages(images).then((failures) => failures.forEach((message) => reportError(new Error(message))), reportError);
}

async function receiveData(items: SourceItem[]): Promise<unknown> {
  const incoming: Source = { name: datasetName(items), items };
  const { source, options, attempt } = useDataset.getState();
  // What did not open may be one half of a dataset: annotations without images, or images without labels.
  const half = attempt && !attempt.progress && attempt.source.items.length > 0 ? attempt : undefined;
  const { waiting } = useResume.getState();
  if (waiting) {
    goTo('train');
    const earlier = (half?.source ?? source)?.items ?? [];
    const joins = areAnnotations(items) !== areAnnotations(earlier);
    return resumeWith(waiting.run, joins ? { ...incoming, items: [...earlier, ...items] } : incoming);
  }
  const { project } = useAwaiting.getState();
  if (project) {
    const earlier = half && areAnnotations(items) !== areAnnotations(half.source.items) ? half.source.items : [];
    goTo('data');
    return (await openWithFiles(project, [...earlier, ...items])) && (stopAwaiting(), showProject());
  }
  if (half && areAnnotations(items) !== areAnnotations(half.source.items))
    return openJoined(half.source, half.options, incoming);
  if (screenHandler?.(items)) return undefined;
  if (areLooseImages(items) && useModel.getState().model) {
    useIntake.setState({ toPredict: items });
    return goTo('try');
  }
  if (source && areVideoFrames(items)) return (addUnlabelled(items), goTo('label'));
  if (source && areAnnotations(items)) return openJoined(source, options, incoming);
  if (source && !source.sample) return useIntake.setState({ undecided: incoming });
  // Class folders may come one at a time, and the first alone is no dataset.
  return (
    (await openNew(incoming)) ||
    (half && useDataset.getState().attempt?.error !== undefined && openJoined(half.source, half.options, incoming))
  );
}

async function receive(items: readonly SourceItem[]): Promise<void> {
  const zip = items.length === 1 && /\.zip$/i.test(pathOf(items[0])) && looseFile(items[0]);
  if (zip && (await worker.projectArchive.isProject(zip))) return importProject(zip, zip.name);
  if (await worker.model.isModelFolder(items)) return openTrainedModel({ name: datasetName(items), source: items });
  const { models, configs, videos, data } = await sortFiles(items);
  if (models.length > 1) throw new Error('Drop one checkpoint or weights file at a time.');
  if (configs.length > 0) {
    useIntake.setState({ progress: { label: `Reading ${configs[0].name}`, done: 0 } });
    await receiveConfig(configs).finally(() => useIntake.setState({ progress: undefined }));
  }
  if (models.length > 0) await receiveModel(models[0]);
  for (const video of videos) {
    const taking = framesOf(video, { onProgress: (progress) => useIntake.setState({ progress }) });
    data.push(...(await taking.finally(() => useIntake.setState({ progress: undefined }))));
  }
  if (data.length > 0) await receiveData(data);
}

/** Takes a dataset, annotations, images, a checkpoint, weights or a config, or several of these together. */
export function receiveFiles(items: readonly SourceItem[]): void {
  receive(items).catch(reportError);
}
