import { Sparkles } from 'lucide-react';
import type { ReactNode } from 'react';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { formatPercent } from '../../utilities/format';
import type { Suggested } from './batch';

const namesOf = (labels: readonly string[]): string => labels.join(', ') || 'No class';

/** A tile's label, or the model's suggestion, which never looks like one. */
export function LabelCaption({
  labels,
  suggested,
  classes,
}: {
  labels?: readonly string[];
  suggested?: Suggested;
  classes: readonly string[];
}): ReactNode {
  if (labels) {
    return (
      <>
        {labels.length > 0 && <Swatch color={seriesColor(classes.indexOf(labels[0]))} />}
        <strong className="truncate">{namesOf(labels)}</strong>
      </>
    );
  }
  if (!suggested) return <span className="muted">Unlabelled</span>;
  return (
    <>
      <Sparkles size={13} className="muted" role="img" aria-label="Suggested:" />
      <em className="muted truncate">{namesOf(suggested.labels)}</em>
      <span className="muted numeric">{formatPercent(suggested.confidence, 0)}</span>
    </>
  );
}
