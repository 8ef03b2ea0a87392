import { create } from 'zustand';

/** The dialogs that any screen can open. */
export type DialogName = 'settings' | 'device' | 'open-model' | 'projects';

export const useDialogs = create<{ open?: DialogName }>(() => ({}));

export function openDialog(open: DialogName): void {
  useDialogs.setState({ open });
}

export function closeDialog(): void {
  useDialogs.setState({ open: undefined });
}
