// AutoTimm's model options that have another form here, or none.
import { isMapping, NO_MEANING, NOT_SUPPORTED, type Section, type Mapping } from '../common/config-section';
import { snakeCase } from '../common/spelling';

const PYTORCH_ONLY = ['compileModel', 'compileKwargs', 'deterministic'] as const;
const OPTIMIZER_INTERNALS = ['foreach', 'fused', 'capturable', 'differentiable'];
const LOSS_NAMES: Mapping = { ce: 'cross_entropy', CrossEntropyLoss: 'cross_entropy', BCEWithLogitsLoss: 'bce' };

/** The keys that `translateModel` removes. */
export const OTHER_MODEL_KEYS = [...PYTORCH_ONLY, 'loggingConfig', 'transformConfig'] as const;

/** `BackboneConfig` and `FeatureBackboneConfig`. */
function translateBackbone(model: Section): void {
  if (!isMapping(model.get('backbone'))) return;
  const backbone = model.open('backbone');
  model.merge({ backbone: backbone.take('model_name'), pretrained: backbone.take('pretrained') });
  backbone.ignore(['num_classes', 'out_indices'], 'the task decides which features it takes');
  backbone.absorb(backbone.open('extra_kwargs'));
  for (const rate of ['drop_rate', 'drop_path_rate']) if (Number(backbone.get(rate)) === 0) backbone.take(rate);
  const args = Object.entries(backbone.values).map(([key, value]) => [snakeCase(key), value]);
  if (args.length > 0) model.merge({ backbone_args: Object.fromEntries(args) });
}

/** Opens an optimizer's or a scheduler's options, taking in those of the `{ class, params }` form. */
function openKwargs(model: Section, key: 'optimizer' | 'scheduler'): Section {
  const kwargs = model.open(`${key}_kwargs`);
  if (isMapping(model.get(key))) {
    const given = model.open(key);
    const name = String(given.className ?? given.take('class'));
    model.set(key, name.replace(/^.*\./, '').toLowerCase());
    kwargs.absorb(given.open('params'));
    kwargs.absorb(given);
  }
  return kwargs;
}

function keepKwargs(model: Section, key: string, { values }: Section): void {
  if (Object.keys(values).length > 0) model.set(key, values);
}

function translateOptimizer(model: Section): void {
  const kwargs = openKwargs(model, 'optimizer');
  for (const key of ['lr', 'weight_decay']) model.set(key, kwargs.take(key));
  kwargs.ignore(OPTIMIZER_INTERNALS, NO_MEANING);
  keepKwargs(model, 'optimizer_kwargs', kwargs);
}

function translateScheduler(model: Section): void {
  const kwargs = openKwargs(model, 'scheduler');
  kwargs.ignore(['verbose', 'last_epoch', 'frequency'], NOT_SUPPORTED);
  keepKwargs(model, 'scheduler_kwargs', kwargs);
}

/** A list of `MetricConfig`, or a `MetricManager` that holds one. */
function translateMetrics(model: Section): void {
  if (model.get('metrics') === undefined) return;
  const metrics = model.openManaged('metrics');
  for (const metric of metrics) metric.ignore(['log_on_step', 'log_on_epoch'], 'metrics are logged at each validation');
  model.set(
    'metrics',
    metrics.map(({ values }) => values),
  );
}

function translateLoss(model: Section): void {
  if (isMapping(model.get('loss_fn'))) {
    const loss = model.open('loss_fn');
    model.merge({ loss_fn: loss.className, label_smoothing: loss.take('label_smoothing') });
    loss.ignoreRest();
  }
  model.set('loss_fn', LOSS_NAMES[String(model.get('loss_fn'))]);
}

export function translateModel(model: Section): void {
  model.ignore(PYTORCH_ONLY, NO_MEANING);
  model.ignore(['logging_config'], 'the learning rate is always logged, and norms are not');
  model.ignore(['transform_config'], 'a model always predicts with the preprocessing that it was validated with');
  translateBackbone(model);
  translateOptimizer(model);
  translateScheduler(model);
  translateMetrics(model);
  translateLoss(model);
}
