import { useState, type ReactNode } from 'react';
import { counted } from '../../common/counted';
import { closeDialog } from '../state/dialogs';
import { defaultEndpoint, hubSettingsOf, useSettings, type Theme } from '../state/settings';
import { reportError } from '../state/toasts';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import type { Choice } from '../ui/forms/field';
import { ErrorNotice } from '../ui/feedback/notice';
import { Segmented } from '../ui/forms/segmented';
import { TextField } from '../ui/forms/text-field';
import { formatBytes } from '../utilities/format';
import { useAction } from '../utilities/use-action';
import { useQuery } from '../utilities/use-query';
import { worker } from '../worker/client';

const THEMES: Choice<Theme>[] = [
  { value: 'system', label: 'System' },
  { value: 'light', label: 'Light' },
  { value: 'dark', label: 'Dark' },
];

function HubCache(): ReactNode {
  const { value: files = [], retry } = useQuery(() => worker.hub.listHubCache(), []);
  if (files.length === 0) return null;
  return (
    <div className="row spread">
      <span className="muted small">
        {counted(files.length, 'download')} kept in this browser,{' '}
        {formatBytes(files.reduce((sum, file) => sum + file.size, 0))}
      </span>
      <Button size="small" onPress={() => worker.hub.clearHubCache().then(retry, reportError)}>
        Clear downloads
      </Button>
    </div>
  );
}

/** The theme, and where pretrained weights come from. */
export default function SettingsDialog(): ReactNode {
  const settings = useSettings();
  const [endpoint, setEndpoint] = useState(settings.endpoint);
  const [token, setToken] = useState(settings.token);
  const save = useAction(async () => {
    await worker.hub.configureHub(hubSettingsOf({ endpoint, token }));
    useSettings.setState({ endpoint, token });
    closeDialog();
  });
  return (
    <Dialog title="Settings" onClose={closeDialog}>
      <form
        className="stack"
        noValidate
        onSubmit={(event) => {
          event.preventDefault();
          save.run();
        }}
      >
        <Segmented
          label="Theme"
          choices={THEMES}
          value={settings.theme}
          onChange={(theme) => useSettings.setState({ theme })}
        />
        <TextField
          label="Hub endpoint"
          type="url"
          description="Where pretrained weights come from. The studio contacts nothing else."
          placeholder={defaultEndpoint}
          value={endpoint}
          onChange={setEndpoint}
        />
        <TextField
          label="Access token"
          type="password"
          description="Only for gated or private models. It is forgotten when this page closes."
          value={token}
          onChange={setToken}
        />
        <HubCache />
        {save.error !== undefined && <ErrorNotice error={save.error} />}
        <div className="row modal-actions">
          <Button type="submit" variant="primary">
            Save
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
