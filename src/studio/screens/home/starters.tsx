import { Box, Camera } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import type { DatasetOptions } from '../../../index';
import type { SampleName } from '../../project/project';
import { openDialog } from '../../state/dialogs';
import { goTo } from '../../state/navigation';
import { openNew } from '../../state/intake';
import { Button } from '../../ui/button';

const SAMPLES: { sample: SampleName; name: string; title: string; text: string }[] = [
  { sample: 'shapes-any-colour', name: 'Shapes', title: 'Classify shapes', text: 'Sample data, made here' },
  { sample: 'shapes-detection', name: 'Shapes with boxes', title: 'Detect shapes', text: 'Sample data with boxes' },
];

const BUILT_IN: NonNullable<DatasetOptions['datasetName']>[] = ['CIFAR10', 'CIFAR100', 'MNIST', 'FashionMNIST'];

function SampleArt({ boxed }: { boxed: boolean }): ReactNode {
  return (
    <svg viewBox="0 0 56 56" className="starter-art" aria-hidden>
      <circle cx="18" cy="18" r="8" fill="var(--series-1)" />
      <path d="M39 15l8 15H31z" fill="var(--series-0)" />
      <rect x="13" y="34" width="13" height="13" rx="1.5" fill="var(--series-2)" />
      {boxed && (
        <path d="M7.5 7.5h21v21h-21zM29.5 12.5h20v20h-20zM10.5 31.5h18v18h-18z" fill="none" stroke="var(--text)" />
      )}
    </svg>
  );
}

/** Ways to begin without files of one's own. */
export function Starters(): ReactNode {
  return (
    <section className="stack tight" aria-label="Start without files">
      <div className="columns starters">
        {SAMPLES.map(({ sample, name, title, text }) => (
          <AriaButton key={sample} className="starter" onPress={() => openNew({ name, sample, items: [] }, {})}>
            <SampleArt boxed={sample === 'shapes-detection'} />
            <span>
              <strong>{title}</strong>
              <span className="muted small">{text}</span>
            </span>
          </AriaButton>
        ))}
      </div>
      <div className="row built-in">
        <Button
          variant="quiet"
          size="small"
          icon={Camera}
          onPress={async () => (await openNew({ name: 'My images', items: [] }, {})) && goTo('webcam')}
        >
          Start with the webcam
        </Button>
        <Button variant="quiet" size="small" icon={Box} onPress={() => openDialog('open-model')}>
          Open a trained model
        </Button>
      </div>
      <div className="row built-in">
        <span className="muted small">From the hub:</span>
        {BUILT_IN.map((datasetName) => (
          <Button
            key={datasetName}
            variant="quiet"
            size="small"
            onPress={() => openNew({ name: datasetName, items: [] }, { datasetName })}
          >
            {datasetName}
          </Button>
        ))}
      </div>
    </section>
  );
}
