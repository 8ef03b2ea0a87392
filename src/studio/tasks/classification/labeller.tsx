import { CircleCheck } from 'lucide-react';
import { useMemo, useRef, useState, type ReactNode } from 'react';
import { ClassPanel } from '../../screens/label/class-panel';
import { ImageFilter, useFiltered, type Filter } from '../../screens/label/image-filter';
import { SelectionBar } from '../../screens/label/selection-bar';
import { TileGrid, type Section } from '../../screens/label/tile-grid';
import { annotate, useAnnotations } from '../../state/annotations';
import { useDataset } from '../../state/dataset';
import { EmptyState } from '../../ui/feedback/empty-state';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Segmented } from '../../ui/forms/segmented';
import { useLatest, useQuery } from '../../utilities/use-query';
import { useShortcuts } from '../../utilities/use-shortcuts';
import { nextBatch, similarSections, unlabelledPaths, type ReviewOrder } from './batch';
import { FeaturesStatus } from './features-status';
import { LabelCaption } from './label-caption';
import { ReviewBar } from './review-bar';
import { useFeatures } from './use-features';

type View = 'review' | 'groups' | 'all';

const VIEWS = [
  { value: 'review', label: 'Review' },
  { value: 'groups', label: 'Similar' },
  { value: 'all', label: 'All images' },
] as const;
/** With the features of this many images, a large project need not wait for the rest. */
const ENOUGH_FEATURES = 1000;
const NOTHING: ReadonlySet<string> = new Set();

const HINTS = {
  first:
    'Label a few images of each class: select them, then press the class’s number or drag them to it. Then ask for suggestions.',
  review: 'Point at a wrong suggestion and press the right class’s number. Enter accepts the rest.',
  other: 'Click to select, Shift for a range. Press a class’s number or drag to it. Delete takes labels away.',
};

/** With several labels an image, a class is switched on for all, or off if all have it. */
function withClass(present: (readonly string[])[], name: string, multiLabel: boolean): string[][] {
  if (!multiLabel) return present.map(() => [name]);
  const isEverywhere = present.every((labels) => labels.includes(name));
  return present.map((labels) => [...labels.filter((label) => label !== name), ...(isEverywhere ? [] : [name])]);
}

export default function Labeller(): ReactNode {
  const { images, classes } = useAnnotations();
  const multiLabel = useDataset((state) => state.summary!.multiLabel);
  const [view, setView] = useState<View>(() => (unlabelledPaths().length > 0 ? 'review' : 'all'));
  const [filter, setFilter] = useState<Filter>('all');
  const [order, setOrder] = useState<ReviewOrder>('uncertain');
  const [round, setRound] = useState(0);
  const [selected, select] = useState(NOTHING);
  const pointed = useRef<string>(undefined);

  const features = useFeatures();
  const hasFeatures =
    features.status === 'ready' ||
    (features.status === 'loading' &&
      (features.progress?.total ?? Infinity) <= images.size &&
      features.progress!.done >= ENOUGH_FEATURES);
  const query = useQuery(async () => {
    if (!hasFeatures || view === 'all') return undefined;
    return view === 'review' ? nextBatch(order) : { sections: await similarSections(), suggestions: new Map() };
  }, [hasFeatures, view, order, round, images.size]);
  const batch = useLatest(query);
  const isGrouped = hasFeatures && view !== 'all' && batch !== undefined;
  const listed = useFiltered(view === 'all' ? filter : 'unlabelled', [view, round]);
  const sections = useMemo(
    (): Section[] => (isGrouped ? batch.sections : [{ paths: listed }]),
    [isGrouped, batch, listed],
  );
  const suggestions = isGrouped ? batch.suggestions : undefined;

  const targets = (): string[] =>
    (selected.size > 0 ? [...selected] : pointed.current ? [pointed.current] : []).filter((path) => images.has(path));
  const assign = (name: string, paths = targets()): void => {
    const present = paths.map((path) => images.get(path)!.annotation?.labels ?? suggestions?.get(path)?.labels ?? []);
    const labels = withClass(present, name, multiLabel);
    annotate(new Map(paths.map((path, index) => [path, { labels: labels[index], boxes: [] }])));
    if (!multiLabel) select(NOTHING);
  };
  const unlabel = (): void => annotate(new Map(targets().map((path) => [path, undefined])));
  useShortcuts({ Delete: unlabel, Backspace: unlabel, Escape: () => select(NOTHING) });
  const next = (): void => {
    select(NOTHING);
    setRound(round + 1);
    scrollTo(0, 0);
  };
  const show = (wanted: View): void => {
    select(NOTHING);
    setView(wanted);
  };
  const isDone = view !== 'all' && sections.every(({ paths }) => paths.length === 0);

  return (
    <div className="labeller">
      <ClassPanel onChoose={assign} onAdded={(name) => assign(name, [...selected])} />
      <div className="stack">
        <div className="row spread label-tools">
          <div className="row">
            <Segmented label="View" hideLabel choices={VIEWS} value={view} onChange={show} />
            {view === 'all' && <ImageFilter value={filter} onChange={setFilter} />}
          </div>
          <div className="row">
            {selected.size > 0 ? (
              <SelectionBar selected={selected} onUnlabel={unlabel} onClear={() => select(NOTHING)} />
            ) : (
              view === 'review' &&
              hasFeatures &&
              !isDone && <ReviewBar batch={query.value} order={order} onOrder={setOrder} onNext={next} />
            )}
          </div>
        </div>
        {view !== 'all' && <FeaturesStatus features={features} lacking="groups or suggestions" />}
        {query.status === 'failed' && <ErrorNotice error={query.error} onRetry={query.retry} />}
        {isDone ? (
          <EmptyState icon={CircleCheck} title="Every image has a label">
            Check them under All images, or start training.
          </EmptyState>
        ) : (
          <p className="muted small">{HINTS[view !== 'review' ? 'other' : suggestions?.size ? 'review' : 'first']}</p>
        )}
        <TileGrid
          sections={sections}
          selection={{ selected, select }}
          onPoint={(path) => (pointed.current = path)}
          describe={({ path, annotation }) => ({
            state: annotation ? 'labelled' : suggestions?.has(path) ? 'suggested' : undefined,
            caption: <LabelCaption labels={annotation?.labels} suggested={suggestions?.get(path)} classes={classes} />,
          })}
        />
      </div>
    </div>
  );
}
