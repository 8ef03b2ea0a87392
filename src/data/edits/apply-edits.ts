import type { DatasetEdit, DatasetEdits } from '../../common/dataset-edits';
import { TabtrainError } from '../../common/errors';
import { distinct } from '../collections';
import { allSamples, mapSplits, type Dataset, type Problem, type Sample, type SplitName } from '../dataset';
import { type AddedImages, type Addition, scanAddedImages } from './added-images';
import { restoreEdits } from './edits-schema';
import { withFindings } from '../health/findings';
import { remapClasses } from './remap-classes';
import { commonFolder, partsOf, relativeTo } from '../sources/paths';
import { editedBox } from '../targets/boxes/edit';
import { TARGETS } from '../targets/registry';

/** A class while edits are applied. Images hold the object, so a rename reaches them without a pass over them all. */
interface EditedClass {
  name: string;
  mergedInto?: EditedClass;
  excluded?: boolean;
}

/** What becomes of an image. A function gives it its new targets. */
type Change = 'excluded' | 'unlabelled' | ((sample: Sample) => Sample);

/** A dataset with edits laid over it; the files and the given dataset stay as they are. */
export async function applyEdits(dataset: Dataset, edits: DatasetEdits): Promise<Dataset> {
  const list = restoreEdits(edits).edits;
  const editor = new Editor(dataset, await scanAddedImages(list, dataset));
  for (const edit of list) editor.apply(edit);
  return withFindings(editor.result());
}

class Editor {
  /** Every class that there has been; the samples' labels index into it until the end. */
  private readonly classes: EditedClass[];
  private readonly added = mapSplits((): Sample[] => []);
  private readonly changes = new Map<string, Change>();
  private readonly problems: Problem[];
  /** Each image's path, under itself and under its part below the folder that holds them all. */
  private readonly paths: Map<string, string>;

  constructor(
    private readonly dataset: Dataset,
    private readonly scanned: AddedImages,
  ) {
    this.problems = [...scanned.problems];
    this.classes = dataset.classes.map((name) => ({ name }));
    const [labelled, waiting] = [allSamples(dataset), dataset.unlabelled ?? []].map((samples) =>
      samples.map(({ file }) => file.path),
    );
    const own = labelled.length > 0 ? labelled : waiting;
    const root = commonFolder(own);
    this.paths = new Map([
      ...own.map((path) => [relativeTo(root, path), path] as const),
      ...[...labelled, ...waiting].map((path) => [path, path] as const),
    ]);
  }

  apply(edit: DatasetEdit): void {
    if (edit.kind === 'add-image') return this.add(edit);
    if (edit.kind === 'add-class') return void this.indexOf(edit.name);
    if (edit.kind === 'rename-class' || edit.kind === 'exclude-class') {
      const name = edit.kind === 'rename-class' ? edit.from : edit.name;
      const edited = this.find(name);
      if (!edited) return this.skip('', `there is no class ${name}`);
      const namesake = edit.kind === 'rename-class' ? this.find(edit.to) : undefined;
      if (edit.kind === 'exclude-class') edited.excluded = true;
      else if (!namesake) edited.name = edit.to;
      else if (namesake !== edited) edited.mergedInto = namesake;
      return;
    }
    // The same data may come again as a zip or under another folder's name.
    const path = partsOf(edit.file)
      .map((_, start, parts) => this.paths.get(parts.slice(start).join('/')))
      .find(Boolean);
    if (!path) return this.skip(edit.file, `${edit.file} is not in the dataset`);
    if (this.changes.get(path) !== 'excluded') this.changes.set(path, this.changeOf(edit));
  }

  result(): Dataset {
    const { dataset, classes, changes } = this;
    const added = new Set(allSamples({ splits: this.added }).map(({ file }) => file.path));
    const waiting = (dataset.unlabelled ?? []).filter(({ file }) => !added.has(file.path));
    const unlabelled: Sample[] = [];
    const changed = (samples: readonly Sample[], unchanged?: Change): Sample[] =>
      samples.flatMap((sample) => {
        const change = changes.get(sample.file.path) ?? unchanged;
        if (change === 'unlabelled') unlabelled.push({ ...sample, labels: [], boxes: [] });
        return typeof change === 'string' ? [] : [change ? change(sample) : sample];
      });
    const splits = mapSplits((split: SplitName) => changed([...dataset.splits[split], ...this.added[split]]));
    splits.train = splits.train.concat(changed(waiting, 'unlabelled'));
    const live = classes.filter((edited) => !edited.mergedInto && !edited.excluded);
    const positions = new Map(live.map((edited, index) => [edited, index]));
    const final = (edited: EditedClass): EditedClass => (edited.mergedInto ? final(edited.mergedInto) : edited);
    const problems = [...dataset.problems.filter(({ file }) => changes.get(file) !== 'excluded'), ...this.problems];
    return remapClasses(
      { ...dataset, splits, problems, ...((dataset.unlabelled || unlabelled.length > 0) && { unlabelled }) },
      live.map(({ name }) => name),
      classes.map((edited) => positions.get(final(edited))),
    );
  }

  private find(name: string): EditedClass | undefined {
    return this.classes.find((edited) => edited.name === name && !edited.mergedInto && !edited.excluded);
  }

  /** A name that is not yet a class becomes one. */
  private indexOf(name: string): number {
    const edited = this.find(name);
    return edited ? this.classes.indexOf(edited) : this.classes.push({ name }) - 1;
  }

  private changeOf(edit: Exclude<Extract<DatasetEdit, { file: string }>, Addition>): Change {
    if (edit.kind === 'exclude-image') return 'excluded';
    if (edit.kind === 'unlabel-image') return 'unlabelled';
    if (edit.kind === 'relabel-image') {
      const labels = this.labelsOf(edit);
      return (sample) => ({ ...sample, labels });
    }
    if (!TARGETS[this.dataset.task].hasBoxes)
      throw new TabtrainError(
        'bad-edits',
        `An edit gives ${edit.file} boxes, but an image of this dataset has classes.`,
      );
    const boxes = edit.boxes.map(({ label, crowd = false, ...place }) => ({
      ...place,
      crowd,
      label: this.indexOf(label),
    }));
    return (sample) => ({ ...sample, boxes: boxes.flatMap((box) => editedBox(box, sample)) });
  }

  private labelsOf({ file, labels }: { file: string; labels: string[] }): number[] {
    const takes = TARGETS[this.dataset.task].refuseLabels(labels.length, this.dataset);
    if (takes) {
      throw new TabtrainError(
        'bad-edits',
        `An edit gives ${file} the labels [${labels.join(', ')}], but an image of this dataset has ${takes}.`,
      );
    }
    return distinct(labels)
      .map((name) => this.indexOf(name))
      .sort((a, b) => a - b);
  }

  private add(edit: Addition): void {
    const image = this.scanned.images.get(edit);
    if (!image) return;
    const { file, split, recording } = edit;
    this.added[split].push({ ...image, labels: this.labelsOf(edit), boxes: [], ...(recording && { recording }) });
    this.paths.set(file, file);
  }

  private skip(file: string, cause: string): void {
    this.problems.push({ kind: 'unused-edit', file, message: `An edit is not applied: ${cause}.` });
  }
}
