import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { downloadCheckpoint, type CurrentModel } from '../../state/model';
import { reportError } from '../../state/toasts';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { NeedsModel } from '../../ui/feedback/prerequisites';
import { QueryView } from '../../ui/feedback/query-view';
import { Screen } from '../../ui/screen';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { ExportForm } from './export-form';
import './export.css';

function Exports({ model: { task, name } }: { model: CurrentModel }): ReactNode {
  const formats = useQuery(() => worker.export.listExportFormats(task), task);
  return (
    <Screen title="Export" lead={name}>
      <div className="with-aside">
        <QueryView query={formats}>{(list) => <ExportForm formats={list} modelName={name} />}</QueryView>
        <Card title="Checkpoint" description="One safetensors file. Drop it on the studio to use the model again.">
          <div className="row">
            <Button icon={Download} onPress={() => downloadCheckpoint().catch(reportError)}>
              Download checkpoint
            </Button>
          </div>
        </Card>
      </div>
    </Screen>
  );
}

export default function ExportScreen(): ReactNode {
  return <NeedsModel title="Export">{(model) => <Exports key={model.revision} model={model} />}</NeedsModel>;
}
