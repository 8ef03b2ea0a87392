import type { ReactNode } from 'react';
import { goTo } from '../../state/navigation';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { NeedsModel } from '../../ui/prerequisites';
import { Screen } from '../../ui/screen';
import { Stat, Stats } from '../../ui/stats';
import { formatMetric, metricTitle } from '../../utilities/metric-names';

export default function EvaluateScreen(): ReactNode {
  const next = (
    <Button variant="primary" onPress={() => goTo('export')}>
      Export the model
    </Button>
  );
  return (
    <NeedsModel title="Evaluate">
      {({ name, result }) => (
        <Screen title="Evaluate" lead={name} actions={next}>
          <Card>
            <Stats>
              {Object.entries(result?.metrics ?? {}).map(([metric, value]) => (
                <Stat key={metric} label={metricTitle(metric)} value={formatMetric(metric, value)} />
              ))}
            </Stats>
          </Card>
        </Screen>
      )}
    </NeedsModel>
  );
}
