import { useId, type ReactNode } from 'react';
import './surface.css';

interface CardProps {
  title?: string;
  description?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

/** One topic of a screen. With a title it is a named region. */
export function Card({ title, description, actions, children }: CardProps): ReactNode {
  const id = useId();
  return (
    <section className="card stack" aria-labelledby={title && id}>
      {title && (
        <div className="card-head">
          <div>
            <h2 id={id}>{title}</h2>
            {description && <p className="muted small">{description}</p>}
          </div>
          {actions && <div className="row">{actions}</div>}
        </div>
      )}
      {children}
    </section>
  );
}
