import { useEffect, useEffectEvent } from 'react';

const TYPING = 'input:not([type=radio], [type=checkbox]), textarea, [role=listbox], [role=menu]';
/** These keys belong to the control that has the focus. */
const OWN_KEYS: Record<string, string> = { Enter: 'button, a', ' ': 'button, a, input' };

/** `Mod` is Ctrl or ⌘. Shift is named only where it does not already change the key. */
function nameOf({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): string {
  if (!ctrlKey && !metaKey) return shiftKey && key.length > 1 ? `Shift+${key}` : key;
  return `Mod+${shiftKey ? 'Shift+' : ''}${key.toLowerCase()}`;
}

/** Handles keys such as `Delete` or `Mod+z` anywhere on the screen, or with `inDialog` anywhere in the open dialog. */
export function useShortcuts(handlers: Record<string, () => unknown>, { inDialog = false } = {}): void {
  const handle = useEffectEvent((event: KeyboardEvent) => {
    const [name, target] = [nameOf(event), event.target as Element];
    if (!Object.hasOwn(handlers, name) || event.altKey || target.closest(TYPING)) return;
    if ((OWN_KEYS[name] && target.closest(OWN_KEYS[name])) || (document.querySelector('.modal') !== null) !== inDialog)
      return;
    event.preventDefault();
    handlers[name]();
  });
  useEffect(() => {
    // react-aria's controls keep their key events from bubbling.
    addEventListener('keydown', handle, { capture: true });
    return () => removeEventListener('keydown', handle, { capture: true });
  }, []);
}
