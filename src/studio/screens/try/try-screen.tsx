import { ImagePlus } from 'lucide-react';
import type { ReactNode } from 'react';
import type { LocalFile } from '../../../common/data-source';
import { useIntake } from '../../state/intake';
import { Card } from '../../ui/card';
import { DropZone } from '../../ui/drop-zone';
import { NeedsModel } from '../../ui/prerequisites';
import { QueryView } from '../../ui/query-view';
import { ScoreBars } from '../../ui/score-bars';
import { Screen } from '../../ui/screen';
import { useQuery } from '../../utilities/use-query';
import { service } from '../../worker/client';

const worker = service<typeof import('./try.service')>('try');

function Prediction({ picture }: { picture: LocalFile }): ReactNode {
  const query = useQuery(() => worker.predictScores(picture), picture.path);
  return (
    <Card title={picture.path}>
      <QueryView query={query}>{(scores) => <ScoreBars label="Predictions" scores={scores.slice(0, 5)} />}</QueryView>
    </Card>
  );
}

export default function TryScreen(): ReactNode {
  const picture = useIntake((state) => state.toPredict?.[0]) as LocalFile | undefined;
  return (
    <NeedsModel title="Try it">
      {({ name, revision }) => (
        <Screen title="Try it" lead={name}>
          <DropZone icon={ImagePlus} title="Drop or paste a picture" primary="files" />
          {picture && <Prediction key={revision} picture={picture} />}
        </Screen>
      )}
    </NeedsModel>
  );
}
