import { nearestNames } from '../common/nearest';
import { findSpelling } from '../common/spelling';
import { HOOK_NAMES, type HookName, type ModelHooks } from '../tasks/hooks';
import { TaskModule } from '../tasks/task-module';
import type { Callback, MetricValues, TrainerView } from './events';

const MODEL_HOOKS = [
  ...HOOK_NAMES,
  ...'onFitStart onFitEnd trainingStep validationStep testStep configureOptimizers'.split(' '),
];
const CALLBACK_HOOKS = [
  ...HOOK_NAMES,
  ...'onEvent onProgress onFitStart onStep onEpochEnd onNotice onFitEnd'.split(' '),
];
/** The rest of Lightning's hooks: those named "on" something, and these. */
const UNCALLED = new RegExp(
  `^(on(_|[A-Z]).*|${'predict_?[sS]tep optimizer_?[sS]tep optimizer_?[zZ]ero_?[gG]rad lr_?[sS]cheduler_?[sS]tep backward teardown prepare_?[dD]ata configure(_|[A-Z]).* .*_?[dD]ataloader (training|validation|test)_?([eE]poch|[sS]tep)_?[eE]nd'.replaceAll(' ', '|')})$`,
);

/** The functions that an object has of its own or from its classes, down to `base`. */
function methodsOf(object: object, base: object): [name: string, method: () => unknown][] {
  if (object === base || object === null) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(object)).flatMap(([name, { value }]) =>
    typeof value === 'function' && name !== 'constructor' ? [[name, value] as [string, () => unknown]] : [],
  );
  return [...own, ...methodsOf(Object.getPrototypeOf(object), base)];
}

function uncalledHooks(owner: string, methods: [string, unknown][], known: string[]): string[] {
  return [...new Set(methods.map(([name]) => name))]
    .filter((name) => !known.includes(name) && (UNCALLED.test(name) || findSpelling(name, known)))
    .map((name) => {
      const nearest = findSpelling(name, known) ?? nearestNames(name, known, 1)[0];
      return `The trainer never calls ${owner} ${name}. Its nearest hook is ${nearest}.`;
    });
}

/** Whether a model may log names that only running it reveals. */
export function callsLog(model: TaskModule): boolean {
  return methodsOf(model, TaskModule.prototype).some(([, method]) => /\bthis\.log(Dict)?\(/.test(String(method)));
}

/** Calls the hooks of a model and of the trainer's callbacks. */
export class Hooks {
  /** The latest value of everything logged. */
  metrics: MetricValues = {};
  model?: TaskModule;

  constructor(
    private readonly trainer: TrainerView,
    private readonly callbacks: readonly Callback[],
  ) {}

  /** One sentence for each method that looks like a hook, but is none. */
  uncalled(model: TaskModule): string[] {
    return [
      ...uncalledHooks("the model's", methodsOf(model, TaskModule.prototype), MODEL_HOOKS),
      ...this.callbacks.flatMap((callback) =>
        uncalledHooks("a callback's", methodsOf(callback, Object.prototype), CALLBACK_HOOKS),
      ),
    ];
  }

  /** Calls hooks in turn, and gives `metrics` with whatever they logged. */
  async call(model: TaskModule, names: (keyof ModelHooks)[], metrics: MetricValues = {}): Promise<MetricValues> {
    const result = { ...metrics };
    const collect = async (): Promise<void> => {
      for (const [name, value] of model.stepLog.take()) {
        result[name] = typeof value === 'number' ? value : (await value.data().finally(() => value.dispose()))[0];
      }
      this.metrics = { ...this.metrics, ...result };
    };
    this.model = model;
    await collect();
    for (const name of names) {
      await (model as ModelHooks)[name]?.(this.metrics);
      await collect();
      // A callback's onFitStart and onFitEnd are events, with arguments of their own.
      if (!HOOK_NAMES.includes(name as HookName)) continue;
      for (const callback of this.callbacks) await callback[name as HookName]?.(this.trainer, model);
      await collect();
    }
    return result;
  }
}

/** The hooks before and after a pass over a split. */
export const PASS_HOOKS = {
  val: { before: ['onValidationStart', 'onValidationEpochStart'], after: ['onValidationEpochEnd', 'onValidationEnd'] },
  test: { before: ['onTestStart', 'onTestEpochStart'], after: ['onTestEpochEnd', 'onTestEnd'] },
} satisfies Record<string, Record<string, HookName[]>>;
