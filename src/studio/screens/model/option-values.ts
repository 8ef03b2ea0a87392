import { setOptions, useDraft } from '../../state/draft';
import type { Section } from '../../state/draft-config';
import type { Option } from '../../tasks/option-types';

/** An option's value in a config or a draft. */
export function valueAt(config: object | undefined, path: string): unknown {
  return path
    .split('.')
    .reduce((parent: unknown, name) => (parent as Record<string, unknown> | undefined)?.[name], config);
}

/** Sets an option of the next run. `undefined` returns it to its default. */
export function setOption(path: Option['path'], value: unknown): void {
  const [section, name, inner] = path.split('.') as [Section, string, string?];
  if (inner === undefined) return setOptions(section, { [name]: value });
  const group = useDraft.getState().draft[section][name];
  setOptions(section, { [name]: { ...(typeof group === 'object' && group), [inner]: value } });
}
