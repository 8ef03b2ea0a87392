import { PRESETS } from '../../../common/presets';
import type { RunConfigInput } from '../../../index';
import { useAnnotations } from '../../state/annotations';
import { useDataset } from '../../state/dataset';
import { useDraft } from '../../state/draft';
import { useQuery, type Query } from '../../utilities/use-query';
import { worker } from '../../worker/client';

/** Computes the features of the open project's images, with the backbone that the Model screen names. */
export function useFeatures(): Query<void> {
  const source = useDataset((state) => state.source!);
  const { draft, weights } = useDraft();
  // Random weights tell nothing apart.
  const isTrained = weights !== undefined || draft.model.pretrained !== false;
  const { backbone = PRESETS.classifier.model.backbone, backboneArgs: args } = (
    isTrained ? draft.model : {}
  ) as NonNullable<RunConfigInput['model']>;
  const wanted = {
    projectId: source.id!,
    backbone,
    args,
    weights,
    imageSize: isTrained ? (draft.data.imageSize as number | undefined) : undefined,
  };
  return useQuery(
    (job) => worker.suggestions.prepare(wanted, job),
    [wanted, source.items.length, source.added?.length, weights?.name],
  );
}

/** Fits the linear probe to the labels so far. Tells whether there were enough. */
export function learnFromLabels(): Promise<boolean> {
  const { images, classes } = useAnnotations.getState();
  const indices = new Map(classes.map((name, index) => [name, index]));
  const labelled = [...images.values()].flatMap(({ path, annotation }): [string, number[]][] =>
    annotation ? [[path, annotation.labels.map((name) => indices.get(name)!)]] : [],
  );
  const { multiLabel } = useDataset.getState().summary!;
  return worker.suggestions.learn({ labelled, classCount: classes.length, multiLabel });
}
