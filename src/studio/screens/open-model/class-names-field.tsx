import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { ModelQuestion } from '../../../index';
import { useDataset } from '../../state/dataset';
import { Button } from '../../ui/button';
import { TextArea } from '../../ui/forms/text-area';

type Order = { label: string; classes: readonly string[] };

export function namesIn(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/** The orders that a trainer may have given the open dataset's classes. They differ for names such as 2 and 10. */
function ordersOf(classes: readonly string[]): Order[] {
  const asText = classes.toSorted();
  const asNumbers = classes.toSorted((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  if (asText.join() === asNumbers.join()) return [{ label: 'The open dataset’s', classes: asText }];
  return [
    { label: 'The dataset’s, sorted as torchvision and AutoTimm do', classes: asText },
    { label: 'The dataset’s, sorted as timm does', classes: asNumbers },
  ];
}

interface ClassNamesProps {
  question: NonNullable<ModelQuestion['classes']>;
  value: string;
  onChange: (text: string) => void;
}

/** Names for a head's outputs, typed or taken from a list that fits. */
export function ClassNamesField({ question: { count, choices }, value, onChange }: ClassNamesProps): ReactNode {
  const inDataset = useDataset((state) => state.summary?.classes);
  const numbered: Order = { label: 'Number them', classes: Array.from({ length: count }, (_, index) => `${index}`) };
  const orders = choices ?? (inDataset?.length === count ? ordersOf(inDataset) : []);
  return (
    <div className="stack tight">
      <TextArea
        label="Class names"
        description={`One a line, in the order of the model’s outputs: ${namesIn(value).length} of ${counted(count, 'name')}.`}
        value={value}
        onChange={onChange}
      />
      <div className="row">
        {[...orders, numbered].map(({ label, classes }) => (
          <Button key={label} size="small" onPress={() => onChange(classes.join('\n'))}>
            {label}
          </Button>
        ))}
      </div>
    </div>
  );
}
