import type { ReactNode } from 'react';
import { isActive } from '../../state/run-view';
import { useTraining } from '../../state/training';
import { viewOf } from '../../tasks/views';
import { Card } from '../../ui/card';

/** The same few validation images, with what the model makes of them now. */
export function SampleTiles(): ReactNode {
  const samples = useTraining((state) => (isActive(state) ? state.samples : state.bestSamples));
  const classes = useTraining((state) => state.plan?.classes);
  if (!samples || !classes) return null;
  const { SampleTile, tileSize } = viewOf(samples.items[0].prediction.task);
  return (
    <Card
      title="Sample predictions"
      description={`Validation images, ${samples.epoch > 0 ? `after epoch ${samples.epoch}` : 'before this run'}${samples.improved ? ', the best' : ''}`}
    >
      <ul className="sample-tiles small" data-size={tileSize}>
        {samples.items.map((item) => (
          <li key={item.path}>
            <SampleTile {...item} classes={classes} />
          </li>
        ))}
      </ul>
    </Card>
  );
}
