import { ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Button, Disclosure as AriaDisclosure, DisclosurePanel } from 'react-aria-components';
import './surface.css';

interface DisclosureProps {
  title: string;
  /** What is inside, readable while it is folded. */
  summary?: ReactNode;
  defaultExpanded?: boolean;
  children: ReactNode;
}

/** Folded content, rendered only while open. */
export function Disclosure({ title, summary, defaultExpanded = false, children }: DisclosureProps): ReactNode {
  const [expanded, setExpanded] = useState(defaultExpanded);
  return (
    <AriaDisclosure className="disclosure" isExpanded={expanded} onExpandedChange={setExpanded}>
      <Button slot="trigger" className="disclosure-trigger">
        <ChevronRight size={16} aria-hidden />
        <strong>{title}</strong>
        {summary && <span className="muted small truncate">{summary}</span>}
      </Button>
      <DisclosurePanel>{expanded && <div className="disclosure-body stack">{children}</div>}</DisclosurePanel>
    </AriaDisclosure>
  );
}
