import { Download } from 'lucide-react';
import { useId, useState, type FormEvent, type ReactNode } from 'react';
import type { LoggerConfig } from '../../../index';
import { reportError, showToast } from '../../state/toasts';
import { Button } from '../../ui/button';
import { CodeBlock } from '../../ui/code-block';
import { Dialog } from '../../ui/dialog';
import { QueryView } from '../../ui/feedback/query-view';
import { Tabs } from '../../ui/tabs';
import { TextField } from '../../ui/forms/text-field';
import { download } from '../../utilities/download';
import { formatBytes } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { refreshHistory, renameRun } from './history';
import type { RunSummary } from './runs.service';
import { worker } from '../../worker/client';

interface RunDialogProps {
  run: RunSummary;
  onClose: () => void;
}

const LOGS: { backend: LoggerConfig['backend']; title: string; description: string }[] = [
  { backend: 'csv', title: 'CSV', description: 'The metrics, a row for each epoch.' },
  { backend: 'jsonl', title: 'JSON Lines', description: 'The metrics, an object for each epoch.' },
  { backend: 'tensorboard', title: 'TensorBoard', description: 'An event file, which Weights & Biases also imports.' },
];

export function ConfigDialog({ run, onClose }: RunDialogProps): ReactNode {
  const query = useQuery(() => worker.runs.configTexts(run.config), run.id);
  const view = (
    title: string,
    code: string,
    extension: string,
    hint: ReactNode,
  ): { title: string; content: ReactNode } => ({
    title,
    content: (
      <>
        <CodeBlock label={title} code={code} />
        <div className="row spread">
          <p className="muted small">{hint}</p>
          <Button size="small" icon={Download} onPress={() => download(code, `${run.name}.${extension}`)}>
            Download
          </Button>
        </div>
      </>
    ),
  });
  const command = <code>npx tabtrain fit --config FILE --data DIR --out DIR</code>;
  return (
    <Dialog title={`Config of ${run.name}`} wide onClose={onClose}>
      <QueryView query={query}>
        {({ yaml, code }) => (
          <Tabs
            label="Form of the config"
            tabs={[
              view('YAML', yaml, 'yaml', command),
              view('Library code', code, 'ts', 'Options at their defaults are left out.'),
            ]}
          />
        )}
      </QueryView>
    </Dialog>
  );
}

function DownloadRow(props: {
  title: string;
  description: string;
  isDisabled: boolean;
  save: () => Promise<void>;
}): ReactNode {
  const { title, description, isDisabled, save } = props;
  return (
    <div className="download-row">
      <div>
        <strong>{title}</strong>
        <p className="muted small">{description}</p>
      </div>
      <Button
        size="small"
        icon={Download}
        aria-label={`Download ${title}`}
        isDisabled={isDisabled}
        onPress={() => save().catch(reportError)}
      />
    </div>
  );
}

export function DownloadDialog({ run, onClose }: RunDialogProps): ReactNode {
  const saveCheckpoint = async (): Promise<void> =>
    download(await worker.runs.checkpointOf(run.id), `${run.name}.safetensors`);
  const saveLog = async (backend: LoggerConfig['backend']): Promise<void> => {
    const file = await worker.runs.historyToLog(run.history, backend);
    // Tools find an event file by the start of its name.
    download(file, backend === 'tensorboard' ? file.name : `${run.name}-${file.name}`);
  };
  return (
    <Dialog title={`Download from ${run.name}`} onClose={onClose}>
      <DownloadRow
        title="Checkpoint"
        description="The best epoch's weights, classes and config."
        isDisabled={!run.hasWeights}
        save={saveCheckpoint}
      />
      {LOGS.map(({ backend, ...row }) => (
        <DownloadRow key={backend} {...row} isDisabled={run.history.length === 0} save={() => saveLog(backend)} />
      ))}
    </Dialog>
  );
}

export function RenameDialog({ run, onClose }: RunDialogProps): ReactNode {
  const [name, setName] = useState(run.name);
  const form = useId();
  const submit = (event: FormEvent): void => {
    event.preventDefault();
    renameRun(run.id, name.trim()).then(onClose, reportError);
  };
  const actions = (
    <>
      <Button onPress={onClose}>Cancel</Button>
      <Button variant="primary" type="submit" form={form} isDisabled={name.trim() === ''}>
        Rename
      </Button>
    </>
  );
  return (
    <Dialog title="Rename the run" onClose={onClose} actions={actions}>
      <form id={form} onSubmit={submit}>
        <TextField label="Name" value={name} onChange={setName} autoFocus />
      </form>
    </Dialog>
  );
}

export function DeleteDialog({ run, onClose }: RunDialogProps): ReactNode {
  const remove = async (): Promise<void> => {
    onClose();
    await worker.runs.deleteRun(run.id);
    showToast(`Deleted ${run.name}.`);
    await refreshHistory();
  };
  const actions = (
    <>
      <Button onPress={onClose}>Cancel</Button>
      <Button variant="danger" onPress={() => remove().catch(reportError)}>
        Delete
      </Button>
    </>
  );
  return (
    <Dialog title={`Delete ${run.name}?`} onClose={onClose} actions={actions}>
      <p>
        Its weights and history are removed from this browser for good, which frees {formatBytes(run.bytes)}. Your
        images are not touched.
      </p>
    </Dialog>
  );
}
