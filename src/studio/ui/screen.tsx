import type { ReactNode } from 'react';
import './surface.css';

interface ScreenProps {
  title: string;
  /** One line under the title. */
  lead?: ReactNode;
  /** Buttons, the next step last. */
  actions?: ReactNode;
  children: ReactNode;
}

/** The frame of every screen: its heading, its next step and its content. */
export function Screen({ title, lead, actions, children }: ScreenProps): ReactNode {
  return (
    <div className="stack">
      <div className="screen-head">
        <div className="screen-title">
          <h1>{title}</h1>
          {lead && <p className="muted">{lead}</p>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </div>
      {children}
    </div>
  );
}
