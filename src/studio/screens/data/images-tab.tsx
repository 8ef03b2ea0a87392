import { useDeferredValue, useState, type ReactNode } from 'react';
import type { SplitName } from '../../../index';
import type { OpenDataset } from '../../state/dataset';
import { Segmented } from '../../ui/forms/segmented';
import { SearchField } from '../../ui/forms/text-field';
import { SPLIT_TITLES } from '../../utilities/split-titles';
import type { Holdout, ImageFilter } from './browse.service';
import { ClassList } from './class-list';
import { ImageDialog } from './image-dialog';
import { ImageGrid } from './image-grid';

/** The classes beside the images, with the filters of both. */
export function ImagesTab({ dataset, holdout }: { dataset: OpenDataset; holdout: Holdout }): ReactNode {
  const [chosenClass, setChosenClass] = useState<string>();
  const [split, setSplit] = useState<SplitName | 'all'>('all');
  const [text, setText] = useState('');
  const [opened, setOpened] = useState<number>();
  const className = dataset.classes.find((name) => name === chosenClass);
  const filter: ImageFilter = {
    ...holdout,
    className,
    split: split === 'all' ? undefined : split,
    text: useDeferredValue(text),
  };
  const splits = (['train', 'val', 'test'] as const).filter((name) => name !== 'test' || dataset.images.test > 0);
  return (
    <div className="images-tab">
      <ClassList dataset={dataset} selected={className} onSelect={setChosenClass} />
      <div className="stack tight">
        <div className="row spread image-filters">
          <Segmented<SplitName | 'all'>
            label="Split"
            hideLabel
            value={split}
            onChange={setSplit}
            choices={[
              { value: 'all', label: 'All' },
              ...splits.map((value) => ({ value, label: SPLIT_TITLES[value] })),
            ]}
          />
          <SearchField label="Search file names" value={text} onChange={setText} />
        </div>
        <ImageGrid dataset={dataset} filter={filter} onOpen={setOpened} />
      </div>
      {opened !== undefined && <ImageDialog dataset={dataset} filter={filter} index={opened} onMove={setOpened} />}
    </div>
  );
}
