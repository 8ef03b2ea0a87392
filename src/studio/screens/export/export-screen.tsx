import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { downloadCheckpoint } from '../../state/model';
import { reportError } from '../../state/toasts';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { NeedsModel } from '../../ui/prerequisites';
import { Screen } from '../../ui/screen';

export default function ExportScreen(): ReactNode {
  const download = (
    <Button variant="primary" icon={Download} onPress={() => downloadCheckpoint().catch(reportError)}>
      Download checkpoint
    </Button>
  );
  return (
    <NeedsModel title="Export">
      {({ name }) => (
        <Screen title="Export" lead={name}>
          <Card
            title="Checkpoint"
            description="One safetensors file. Drop it on the studio to use the model again."
            actions={download}
          />
        </Screen>
      )}
    </NeedsModel>
  );
}
