import { CircleAlert, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { messageOf } from '../../../common/errors';
import { Button } from '../button';
import './feedback.css';
import '../surface.css';

interface NoticeProps {
  tone?: 'accent' | 'warning' | 'danger';
  title?: string;
  /** Buttons that offer a remedy. */
  actions?: ReactNode;
  children?: ReactNode;
}

const ICONS = { accent: Info, warning: TriangleAlert, danger: CircleAlert };

/** Something the user should know, where it applies. */
export function Notice({ tone = 'accent', title, actions, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={tone === 'danger' ? 'alert' : 'status'}>
      <Icon size={18} aria-hidden />
      <div className="notice-text">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
      </div>
      {actions && <div className="row">{actions}</div>}
    </div>
  );
}

/** A failure, with a way to try again. */
export function ErrorNotice({
  title,
  error,
  onRetry,
}: {
  title?: string;
  error: unknown;
  onRetry?: () => void;
}): ReactNode {
  const retry = onRetry && (
    <Button size="small" onPress={onRetry}>
      Try again
    </Button>
  );
  return (
    <Notice tone="danger" title={title} actions={retry}>
      {messageOf(error)}
    </Notice>
  );
}
