import type { ReactNode } from 'react';
import type { Query } from '../../utilities/use-query';
import { ErrorNotice } from './notice';
import { Loading } from './progress-bar';

/** Shows a query's progress, its error, or what `children` makes of its value. */
export function QueryView<Value>({
  query,
  label,
  children,
}: {
  query: Query<Value>;
  label?: string;
  children: (value: Value) => ReactNode;
}): ReactNode {
  if (query.status === 'failed') return <ErrorNotice error={query.error} onRetry={query.retry} />;
  if (query.status === 'loading') return <Loading label={label} progress={query.progress} />;
  return children(query.value);
}
