import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import { reportError, showToast } from '../state/toasts';
import { IconButton } from './button';
import './surface.css';

/** Source text with a copy button. */
export function CodeBlock({ label, code }: { label: string; code: string }): ReactNode {
  const copy = async (): Promise<void> => {
    await navigator.clipboard.writeText(code);
    showToast('Copied.');
  };
  return (
    <div className="code-block">
      <pre role="group" aria-label={label} tabIndex={0}>
        {code}
      </pre>
      <IconButton
        icon={Copy}
        label={`Copy ${label}`}
        size="small"
        variant="secondary"
        onPress={() => copy().catch(reportError)}
      />
    </div>
  );
}
