import { Check, Sparkles } from 'lucide-react';
import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { annotate, useAnnotations } from '../../state/annotations';
import { Button } from '../../ui/button';
import { Select } from '../../ui/forms/select';
import { useShortcuts } from '../../utilities/use-shortcuts';
import type { Batch, ReviewOrder } from './batch';

const ORDERS = [
  { value: 'uncertain', label: 'Least certain first' },
  { value: 'certain', label: 'Most certain first' },
] as const;
const SURE = 0.95;

interface ReviewBarProps {
  /** Absent while the next one is made. */
  batch?: Batch;
  order: ReviewOrder;
  onOrder: (order: ReviewOrder) => void;
  onNext: () => void;
}

/** Accepts a batch's suggestions, and asks for the next. */
export function ReviewBar({ batch, order, onOrder, onNext }: ReviewBarProps): ReactNode {
  const images = useAnnotations((state) => state.images);
  const { sections = [], suggestions } = batch ?? {};
  const isOpen = (path: string): boolean =>
    suggestions?.has(path) === true && images.has(path) && !images.get(path)!.annotation;
  const shown = sections.flatMap(({ paths }) => paths).filter(isOpen);
  const sure = [...(suggestions ?? [])]
    .filter(([path, { confidence }]) => confidence >= SURE && isOpen(path))
    .map(([path]) => path);
  const accept = (paths: string[]): void => {
    annotate(new Map(paths.map((path) => [path, { labels: suggestions!.get(path)!.labels, boxes: [] }])));
    onNext();
  };
  useShortcuts({ Enter: () => batch && accept(shown) });
  return (
    <>
      {suggestions && suggestions.size > 0 && (
        <Select label="Order" hideLabel choices={ORDERS} value={order} onChange={onOrder} />
      )}
      {sure.length > 0 && (
        <Button onPress={() => accept(sure)}>Accept all {sure.length.toLocaleString('en')} above 95%</Button>
      )}
      {shown.length > 0 && <Button onPress={onNext}>Suggest again</Button>}
      <Button
        variant="primary"
        icon={shown.length > 0 ? Check : Sparkles}
        isPending={!batch}
        onPress={() => accept(shown)}
      >
        {shown.length > 0 ? `Accept ${counted(shown.length, 'suggestion')}` : 'Suggest labels'}
      </Button>
    </>
  );
}
