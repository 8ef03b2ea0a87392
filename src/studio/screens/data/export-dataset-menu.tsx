import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import type { DatasetFormatName } from '../../../index';
import { editsOf, useDataset, type OpenDataset } from '../../state/dataset';
import { reportError } from '../../state/toasts';
import { Button } from '../../ui/button';
import { Menu } from '../../ui/menu';
import { download } from '../../utilities/download';
import { useAction } from '../../utilities/use-action';
import { worker } from '../../worker/client';

const TITLES = { folders: 'Class folders', csv: 'Images with a CSV', coco: 'COCO', yolo: 'YOLO' } satisfies Record<
  DatasetFormatName,
  string
>;

/** Downloads the labelled images as a zip. */
export function ExportDatasetMenu({ dataset: { name, exportFormats } }: { dataset: OpenDataset }): ReactNode {
  const exporting = useAction((job, format: DatasetFormatName) =>
    worker.data
      .exportZip(editsOf(useDataset.getState().options), { format, ...job })
      .then((zip) => download(zip, `${name}-${format}.zip`), reportError),
  );
  const actions = exportFormats.map((format) => ({ label: TITLES[format], onAction: () => exporting.run(format) }));
  return (
    <Menu label="Export the dataset" actions={actions}>
      <Button icon={Download} isPending={exporting.running}>
        Export the dataset
      </Button>
    </Menu>
  );
}
