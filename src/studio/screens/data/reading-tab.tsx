import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { DatasetReading, ReadingControl } from '../../../index';
import { changeReading, useDataset } from '../../state/dataset';
import { Card } from '../../ui/card';
import { Select } from '../../ui/forms/select';

const MOST_SHOWN = 40;

function Control({ control }: { control: ReadingControl }): ReactNode {
  const isOpening = useDataset((state) => state.attempt?.progress !== undefined);
  const { title, choices } = control;
  return (
    <Select
      label={title}
      isDisabled={isOpening}
      value={String(choices.findIndex(({ isCurrent }) => isCurrent))}
      choices={choices.map(({ label }, index) => ({ value: String(index), label }))}
      onChange={(index) => changeReading(control, choices[Number(index)].options)}
    />
  );
}

function Facts({ facts }: { facts: { term: string; text?: string }[] }): ReactNode {
  return (
    <dl className="reading-facts">
      {facts.map(({ term, text }) =>
        text === undefined ? null : (
          <div key={term}>
            <dt>{term}</dt>
            <dd className="muted">{text}</dd>
          </div>
        ),
      )}
    </dl>
  );
}

/** Where labels, boxes and splits came from, what was left unused, and the means to read the files otherwise. */
export function ReadingTab({ reading }: { reading: DatasetReading }): ReactNode {
  const { labels, boxes, splits, unused, controls } = reading;
  const origins = [
    { term: 'Labels', text: labels },
    { term: 'Boxes', text: boxes },
    { term: 'Splits', text: splits },
  ];
  return (
    <div className={controls.length > 0 ? 'with-aside' : undefined}>
      <div className="stack">
        <Card title="Where it came from">
          <Facts facts={origins} />
        </Card>
        <Card title="Not used" description={unused.length === 0 && 'Every image and annotation file plays a part.'}>
          {unused.length > 0 && (
            <Facts facts={unused.slice(0, MOST_SHOWN).map(({ what, why }) => ({ term: what, text: why }))} />
          )}
          {unused.length > MOST_SHOWN && (
            <p className="muted small">And {counted(unused.length - MOST_SHOWN, 'other')}.</p>
          )}
        </Card>
      </div>
      {controls.length > 0 && (
        <Card title="Read it otherwise" description="The files are read again, and your edits are kept.">
          {controls.map((control) => (
            <Control key={control.title} control={control} />
          ))}
        </Card>
      )}
    </div>
  );
}
