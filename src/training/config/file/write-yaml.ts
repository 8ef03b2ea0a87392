import { Document, isScalar, visit } from 'yaml';
import { snakeCase } from '../../../common/spelling';
import type { RunConfigInput } from '../schema';
import { LIMIT_OPTIONS } from '../trainer-schema';
import { CLASS_NAMES } from './class-names';
import { essentialsOf } from './essentials';
import { isMapping } from '../../../common/config-section';

export function writeYaml(config: RunConfigInput): string {
  const { model, data, trainer } = essentialsOf(config, snakeCase);
  for (const key of ['optimizer_kwargs', 'scheduler_kwargs']) {
    if (!isMapping(model[key])) continue;
    const entries = Object.entries(model[key]);
    model[key] = Object.fromEntries(
      entries.map(([name, value]) => [name === 'tMax' ? 'T_max' : snakeCase(name), value]),
    );
  }
  for (const key of Object.values(LIMIT_OPTIONS).map(snakeCase)) {
    if (trainer[key] === 1) delete trainer[key];
    else if (isMapping(trainer[key])) trainer[key] = trainer[key].batches;
  }
  const names = CLASS_NAMES[config.task];
  const document = new Document(
    {
      model: { class_path: `autotimm.${names.model}`, init_args: model },
      data: { class_path: `autotimm.${names.data}`, init_args: data },
      trainer,
    },
    // Quotes what Python's reader, which follows YAML 1.1, would take for something else.
    { compat: 'yaml-1.1', aliasDuplicateObjects: false },
  );
  visit(document, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 });
}
