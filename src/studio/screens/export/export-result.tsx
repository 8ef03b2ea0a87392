import type { ReactNode } from 'react';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/feedback/notice';
import { download } from '../../utilities/download';
import { formatBytes } from '../../utilities/format';
import type { PackedExport } from './export.service';

export interface FinishedExport extends PackedExport {
  fileName: string;
}

/** An export that fails its check, or could not be checked, is downloaded only on request. */
export function isTrusted({ check, checkFailure }: PackedExport): boolean {
  return checkFailure === undefined && check?.passed !== false;
}

function CheckNotice({ check, checkFailure }: PackedExport): ReactNode {
  if (checkFailure !== undefined) {
    return (
      <Notice tone="warning" title="The export could not be checked">
        {checkFailure}
      </Notice>
    );
  }
  if (!check) return null;
  const { runtime, passed, summary } = check;
  return (
    <Notice
      tone={passed ? 'accent' : 'danger'}
      title={passed ? `Checked in ${runtime}: it predicts the same` : `In ${runtime} it predicts differently`}
    >
      {summary}
    </Notice>
  );
}

export function ExportResult({ result }: { result: FinishedExport }): ReactNode {
  const { zip, fileName, contents, warnings } = result;
  const trusted = isTrusted(result);
  const again = (
    <Button onPress={() => download(zip, fileName)}>{trusted ? 'Download again' : 'Download anyway'}</Button>
  );
  return (
    <Card
      title={trusted ? 'Downloaded' : 'Not downloaded'}
      description={`${fileName}, ${formatBytes(zip.size)}. Its README.md says how to use it.`}
      actions={again}
    >
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <CheckNotice {...result} />
      <ul className="export-contents small" aria-label="Files">
        {contents.map(({ name, bytes }) => (
          <li key={name}>
            <span className="truncate">{name}</span>
            <span className="muted numeric">{formatBytes(bytes)}</span>
          </li>
        ))}
      </ul>
    </Card>
  );
}
