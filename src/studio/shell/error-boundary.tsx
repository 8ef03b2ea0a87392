import { Component, type ReactNode } from 'react';
import { ErrorNotice } from '../ui/feedback/notice';

/** Keeps a screen that fails from taking the page, and a running training, with it. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (error === undefined) return this.props.children;
    return (
      <ErrorNotice
        title="This part of the studio could not be shown"
        error={error}
        onRetry={() => this.setState({ error: undefined })}
      />
    );
  }
}
