// The labels of every image, held by the page so that a key press shows at once. Each change becomes dataset edits.
import { useEffect } from 'react';
import { create } from 'zustand';
import type { DatasetEdit } from '../../index';
import type { Annotation, AnnotatedImage } from '../tasks/task-data';
import { taskData } from '../tasks/data';
import { worker } from '../worker/client';
import { changeEditsAtOnce, editsOf, useDataset, type Source } from './dataset';
import { reportError } from './toasts';

/** By path. `undefined` takes an image's labels away. */
export type Changes = ReadonlyMap<string, Annotation | undefined>;

interface Step {
  edits: DatasetEdit[];
  before: Changes;
  after: Changes;
}

export interface Annotations {
  /** By path, in the dataset's order. */
  images: ReadonlyMap<string, AnnotatedImage>;
  classes: readonly string[];
  undoable: readonly Step[];
  redoable: readonly Step[];
  /** What these labels are of. Once the dataset holds anything else, they are read again. */
  basis?: { source: Source; edits: readonly DatasetEdit[] };
}

export const useAnnotations = create<Annotations>(() => ({
  images: new Map(),
  classes: [],
  undoable: [],
  redoable: [],
}));

function isCurrent(): boolean {
  const { source, options } = useDataset.getState();
  const { basis } = useAnnotations.getState();
  return basis?.source === source && basis?.edits === editsOf(options);
}

async function refresh(): Promise<void> {
  while (!isCurrent()) {
    const { source, options } = useDataset.getState();
    if (!source) return;
    const edits = editsOf(options);
    const { images, classes } = await worker.annotations.read(edits);
    const byPath = new Map(images.map((image) => [image.path, image]));
    useAnnotations.setState({ images: byPath, classes, undoable: [], redoable: [], basis: { source, edits } });
  }
}

/** Keeps the labels current while a component shows them. False until those of the open project are there. */
export function useAnnotationsLoaded(): boolean {
  const source = useDataset((state) => state.source);
  const edits = useDataset((state) => editsOf(state.options));
  useEffect(() => void refresh().catch(reportError), [source, edits]);
  return useAnnotations(({ basis }) => basis !== undefined && basis.source.items === source?.items);
}

function apply(change: (edits: DatasetEdit[]) => DatasetEdit[], changes: Changes, rest: Partial<Annotations>): void {
  const wasCurrent = isCurrent();
  const state = useAnnotations.getState();
  const images = new Map(state.images);
  for (const [path, annotation] of changes) images.set(path, { ...images.get(path)!, annotation });
  const edits = changeEditsAtOnce(change);
  useAnnotations.setState({ ...rest, images, ...(wasCurrent && { basis: { ...state.basis!, edits } }) });
}

/** Labels images, as one step that can be undone. */
export function annotate(after: Changes): void {
  if (after.size === 0) return;
  const { images, undoable } = useAnnotations.getState();
  const { editOf } = taskData(useDataset.getState().summary!.task);
  const edits = [...after].map(([file, annotation]): DatasetEdit =>
    annotation ? editOf(file, annotation) : { kind: 'unlabel-image', file },
  );
  const before = new Map([...after.keys()].map((path) => [path, images.get(path)!.annotation]));
  apply((earlier) => earlier.concat(edits), after, { undoable: [...undoable, { edits, before, after }], redoable: [] });
}

export function undo(): void {
  const { undoable, redoable } = useAnnotations.getState();
  const step = undoable.at(-1);
  if (!step) return;
  const undone = new Set(step.edits);
  apply((edits) => edits.filter((edit) => !undone.has(edit)), step.before, {
    undoable: undoable.slice(0, -1),
    redoable: [...redoable, step],
  });
}

export function redo(): void {
  const { undoable, redoable } = useAnnotations.getState();
  const step = redoable.at(-1);
  if (step)
    apply((edits) => edits.concat(step.edits), step.after, {
      undoable: [...undoable, step],
      redoable: redoable.slice(0, -1),
    });
}

export function addClass(name: string): void {
  const { classes } = useAnnotations.getState();
  if (!classes.includes(name))
    apply((edits) => [...edits, { kind: 'add-class', name }], new Map(), { classes: [...classes, name] });
}
