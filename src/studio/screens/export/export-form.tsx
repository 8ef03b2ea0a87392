import { Download } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { ExportFormat, ExportFormatName } from '../../../index';
import { useDataset } from '../../state/dataset';
import { markDone } from '../../state/model';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { ErrorNotice, Notice } from '../../ui/feedback/notice';
import { ProgressBar } from '../../ui/feedback/progress-bar';
import { Switch } from '../../ui/forms/switch';
import { download } from '../../utilities/download';
import { useAction } from '../../utilities/use-action';
import { worker } from '../../worker/client';
import { ExportResult, isTrusted, type FinishedExport } from './export-result';
import { FormatPicker } from './format-picker';

/** Picks a format, exports it, and shows how the check went. */
export function ExportForm({ formats, modelName }: { formats: ExportFormat[]; modelName: string }): ReactNode {
  const [format, setFormat] = useState(formats[0]);
  const [halfPrecision, setHalfPrecision] = useState(false);
  const [includeImages, setIncludeImages] = useState(true);
  const lacksData = useDataset((state) => state.summary === undefined) && format.needsData;

  const exporting = useAction(async (job): Promise<FinishedExport> => {
    const request = { format: format.name, halfPrecision: halfPrecision && format.halfPrecision, includeImages };
    const packed = await worker.export.packExport({ ...request, ...job });
    const fileName = `${modelName}-${format.name}.zip`;
    if (isTrusted(packed) && !job.signal?.aborted) {
      download(packed.zip, fileName);
      markDone('isExported');
    }
    return { ...packed, fileName };
  });
  const { running, progress, error, value } = exporting;
  const choose = (name: ExportFormatName): void => {
    exporting.cancel();
    setFormat(formats.find((candidate) => candidate.name === name)!);
  };

  return (
    <div className="stack">
      <Card
        title="For use elsewhere"
        description="A zip with the model, its labels, a model card, and programs that prepare images exactly as the studio does."
      >
        <FormatPicker formats={formats} value={format.name} isDisabled={running} onChange={choose} />
        {format.halfPrecision && (
          <Switch
            label="Half-precision weights"
            description="Half the size. Scores change slightly."
            value={halfPrecision}
            isDisabled={running}
            onChange={setHalfPrecision}
          />
        )}
        {format.needsData && (
          <Switch
            label="Include the images"
            description="Turn this off if the other machine already has the dataset's folder."
            value={includeImages}
            isDisabled={running}
            onChange={setIncludeImages}
          />
        )}
        {lacksData && <Notice>This export holds the exact split. Drop the model's dataset on the page first.</Notice>}
        <div className="row">
          <Button
            variant="primary"
            icon={Download}
            isDisabled={lacksData}
            isPending={running}
            onPress={() => exporting.run()}
          >
            Download {format.title}
          </Button>
          {running && <Button onPress={exporting.cancel}>Cancel</Button>}
        </div>
        {running && <ProgressBar progress={progress ?? { label: 'Preparing', done: 0 }} />}
        {error !== undefined && <ErrorNotice title="The export failed" error={error} />}
      </Card>
      {value && <ExportResult result={value} />}
    </div>
  );
}
