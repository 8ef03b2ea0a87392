import { create } from 'zustand';
import { messageOf } from '../../common/errors';

export interface Toast {
  id: number;
  message: string;
  tone: 'accent' | 'danger';
}

const VISIBLE_MS = 6000;
const MOST_TOASTS = 3;
let nextId = 0;

export const useToasts = create<{ toasts: Toast[] }>(() => ({ toasts: [] }));

function add(message: string, tone: Toast['tone']): number {
  const toast = { id: nextId++, message, tone };
  useToasts.setState(({ toasts }) => ({
    toasts: [...toasts.filter((other) => other.message !== message), toast].slice(-MOST_TOASTS),
  }));
  return toast.id;
}

export function dismissToast(id: number): void {
  useToasts.setState(({ toasts }) => ({ toasts: toasts.filter((toast) => toast.id !== id) }));
}

/** Confirms something briefly. */
export function showToast(message: string): void {
  const id = add(message, 'accent');
  setTimeout(() => dismissToast(id), VISIBLE_MS);
}

/** Shows a failure that has no place of its own, until it is dismissed. A cancelled job is no failure. */
export function reportError(error: unknown): void {
  if (!(error instanceof Error && error.name === 'AbortError')) add(messageOf(error), 'danger');
}
