import { RotateCcw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RunConfigInput } from '../../../index';
import { resetDraft, useDraft } from '../../state/draft';
import type { Draft } from '../../state/draft-config';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Disclosure } from '../../ui/disclosure';
import { useQuery } from '../../utilities/use-query';
import { BASIC_OPTIONS, optionGroupsOf, PICKED_OPTIONS } from './option-catalogue';
import { OptionField } from './option-field';
import type { Option, OptionGroup } from '../../tasks/option-types';
import { valueAt } from './option-values';
import { worker } from '../../worker/client';

/** A config file or a cloned run sets every option, most of them to their defaults. */
function isChanged(path: string, draft: Draft, defaults: object | undefined): boolean {
  const value = valueAt(draft, path);
  return (
    defaults !== undefined && value !== undefined && JSON.stringify(value) !== JSON.stringify(valueAt(defaults, path))
  );
}

/** The groups for this task, and one more for whatever else a config file has set, so that nothing acts unseen. */
function groupsFor(task: RunConfigInput['task'], draft: Draft, defaults: object | undefined): OptionGroup[] {
  const applies = (option: Option): boolean => {
    const [section, name, inner] = option.path.split('.');
    return inner === undefined || Boolean(valueAt(draft, `${section}.${name}`));
  };
  const groups = optionGroupsOf(task).map(({ title, options }) => ({ title, options: options.filter(applies) }));
  const shown = new Set([
    ...PICKED_OPTIONS,
    ...[...BASIC_OPTIONS, ...groups.flatMap(({ options }) => options)].map(({ path }) => path),
  ]);
  const others = (['model', 'data', 'trainer'] as const)
    .flatMap((section) => Object.keys(draft[section]).map((name) => `${section}.${name}` as const))
    .filter((path) => !shown.has(path) && isChanged(path, draft, defaults))
    .map((path): Option => ({
      path,
      label: path,
      description: 'Empty the field to remove it.',
      control: { kind: 'yaml' },
    }));
  const rest: OptionGroup = { title: 'Also in the config', options: others };
  return [...groups, rest].filter(({ options }) => options.length > 0);
}

/** Everything else that a config file can say, folded by topic. */
export function AdvancedOptions({ task, resolved }: { task: RunConfigInput['task']; resolved: object }): ReactNode {
  const draft = useDraft((state) => state.draft);
  const defaults = useQuery(() => worker.config.parseRunConfig({ task }), task).value;
  const reset = (
    <Button size="small" variant="quiet" icon={RotateCcw} onPress={resetDraft}>
      Reset everything
    </Button>
  );
  return (
    <Card
      title="Advanced"
      description="The defaults suit most datasets. A YAML config dropped on the page fills these in."
      actions={reset}
    >
      <div className="option-groups">
        {groupsFor(task, draft, defaults).map(({ title, options }) => {
          const changed = options.filter(({ path }) => isChanged(path, draft, defaults));
          return (
            <Disclosure key={title} title={title} summary={changed.map(({ label }) => label).join(', ')}>
              <div className="option-grid">
                {options.map((option) => (
                  <OptionField key={option.path} option={option} resolved={resolved} />
                ))}
              </div>
            </Disclosure>
          );
        })}
      </div>
    </Card>
  );
}
