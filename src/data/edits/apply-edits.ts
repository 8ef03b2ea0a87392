import type { DatasetEdit, DatasetEdits } from '../../common/dataset-edits';
import { TabtrainError } from '../../common/errors';
import { distinct } from '../collections';
import { allSamples, mapSplits, type Dataset, type Problem, type Sample, type SplitName } from '../dataset';
import { type AddedImages, type Addition, scanAddedImages } from './added-images';
import { restoreEdits } from './edits-schema';
import { withFindings } from '../health/findings';
import { remapClasses } from './remap-classes';
import { commonFolder, partsOf, relativeTo } from '../sources/paths';
import { TARGETS } from '../targets/registry';

/** A class while edits are applied. Images hold the object, so a rename reaches them without a pass over them all. */
interface EditedClass {
  name: string;
  mergedInto?: EditedClass;
  excluded?: boolean;
}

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
  /** New labels by path, or null for an image that is excluded. */
  private readonly changes = new Map<string, number[] | null>();
  private readonly problems: Problem[];
  /** Each image's path, under itself and under its part below the folder that holds them all. */
  private readonly paths: Map<string, string>;

  constructor(
    private readonly dataset: Dataset,
    private readonly scanned: AddedImages,
  ) {
    this.problems = [...scanned.problems];
    this.classes = dataset.classes.map((name) => ({ name }));
    const paths = allSamples(dataset).map(({ file }) => file.path);
    const root = commonFolder(paths);
    this.paths = new Map([
      ...paths.map((path) => [relativeTo(root, path), path] as const),
      ...paths.map((path) => [path, path] as const),
    ]);
  }

  apply(edit: DatasetEdit): void {
    if (edit.kind === 'add-image') return this.add(edit);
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
    if (this.changes.get(path) !== null)
      this.changes.set(path, edit.kind === 'exclude-image' ? null : this.labelsOf(edit));
  }

  result(): Dataset {
    const { dataset, classes, changes } = this;
    const change = (sample: Sample): Sample[] => {
      const labels = changes.get(sample.file.path);
      return labels === null ? [] : [labels ? { ...sample, labels } : sample];
    };
    const splits = mapSplits((split: SplitName) => [...dataset.splits[split], ...this.added[split]].flatMap(change));
    const live = classes.filter((edited) => !edited.mergedInto && !edited.excluded);
    const positions = new Map(live.map((edited, index) => [edited, index]));
    const final = (edited: EditedClass): EditedClass => (edited.mergedInto ? final(edited.mergedInto) : edited);
    const problems = [...dataset.problems.filter(({ file }) => changes.get(file) !== null), ...this.problems];
    return remapClasses(
      { ...dataset, splits, problems },
      live.map(({ name }) => name),
      classes.map((edited) => positions.get(final(edited))),
    );
  }

  private find(name: string): EditedClass | undefined {
    return this.classes.find((edited) => edited.name === name && !edited.mergedInto && !edited.excluded);
  }

  /** A name that is not yet a class becomes one. */
  private labelsOf({ file, labels }: { file: string; labels: string[] }): number[] {
    const takes = TARGETS[this.dataset.task].refuseLabels(labels.length, this.dataset);
    if (takes) {
      throw new TabtrainError(
        'bad-edits',
        `An edit gives ${file} the labels [${labels.join(', ')}], but an image of this dataset has ${takes}.`,
      );
    }
    return distinct(labels)
      .map((name) => (this.find(name) ? this.classes.indexOf(this.find(name)!) : this.classes.push({ name }) - 1))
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
