import { z } from 'zod';
import { TabtrainError } from '../../common/errors';
import { nearestNames } from '../../common/nearest';
import { parseOptions } from '../../common/parse-options';
import { camelCase, snakeCase } from '../../common/spelling';
import type { Precision } from '../../gpu';
import type { Hyperparameters, Rule, Slot } from '../../gpu/kernels/optimizer';
import type { Parameter } from '../../nn';

export interface OptimizerOptions {
  weightDecay?: number;
  /** The largest L2 norm of all gradients together. */
  gradientClipVal?: number;
  /** `16-mixed` turns on dynamic loss scaling. */
  precision?: Precision;
  /** Keeps an EMA of the weights. */
  emaDecay?: number;
  /** State that is not learnt and that the EMA covers too: batch-norm statistics. */
  buffers?: Parameter[];
  /** The rule's own options, such as `betas`, `eps`, `momentum`, `nesterov` and `alpha`, as PyTorch names them. */
  [option: string]: unknown;
}

export interface ResolvedOptimizer {
  rule: Rule;
  slots: Slot[];
  weightDecay: number;
  scalesLoss: boolean;
  hyper: Omit<Hyperparameters, 'lr'>;
  /** The class that computes the same in Python, and its keyword arguments. */
  pytorch: { library: 'torch' | 'timm'; className: string; kwargs: Record<string, unknown> };
}

const fraction = z.number().min(0).lt(1);
const positive = (standard: number): z.ZodDefault<z.ZodNumber> => z.number().positive().default(standard);
const flag = (standard: boolean): z.ZodDefault<z.ZodBoolean> => z.boolean().default(standard);
/** Variants that are not built. Asking for one is an error. */
const off = z.literal(false).optional();
const betas = z.tuple([fraction, fraction]).default([0.9, 0.999]);
const adam = { betas, eps: positive(1e-8), amsgrad: off, maximize: off };
const sgd = { momentum: fraction.default(0), dampening: fraction.default(0), nesterov: flag(false) };
const projection = { eps: positive(1e-8), delta: positive(0.1), wdRatio: z.number().min(0).default(0.1), caution: off };

interface Definition {
  python: `${ResolvedOptimizer['pytorch']['library']}.${string}`;
  slots: Slot[];
  /** The options of that class, with its defaults. */
  options: z.ZodRawShape;
}

const moments: Slot[] = ['first', 'second'];

const OPTIMIZERS = {
  adamw: { python: 'torch.AdamW', slots: moments, options: adam },
  adam: { python: 'torch.Adam', slots: moments, options: adam },
  sgd: { python: 'torch.SGD', slots: ['first'], options: { ...sgd, maximize: off } },
  rmsprop: {
    python: 'torch.RMSprop',
    slots: moments,
    options: {
      alpha: fraction.default(0.99),
      eps: positive(1e-8),
      momentum: sgd.momentum,
      centered: off,
      maximize: off,
    },
  },
  adagrad: {
    python: 'torch.Adagrad',
    slots: ['second'],
    options: {
      lrDecay: z.number().min(0).default(0),
      initialAccumulatorValue: z.number().min(0).default(0),
      eps: positive(1e-10),
      maximize: off,
    },
  },
  radam: {
    python: 'torch.RAdam',
    slots: moments,
    options: { betas, eps: positive(1e-8), decoupledWeightDecay: flag(false), maximize: off },
  },
  lamb: {
    python: 'timm.Lamb',
    slots: moments,
    options: { betas, eps: positive(1e-6), maxGradNorm: z.number().min(0).nullable().default(1) },
  },
  lars: {
    python: 'timm.Lars',
    slots: ['first'],
    options: {
      ...sgd,
      trustCoeff: positive(0.001),
      eps: positive(1e-8),
      trustClip: flag(false),
      alwaysAdapt: flag(false),
    },
  },
  adamp: { python: 'timm.AdamP', slots: moments, options: { betas, nesterov: sgd.nesterov, ...projection } },
  sgdp: { python: 'timm.SGDP', slots: ['first'], options: { ...sgd, ...projection } },
  adabelief: {
    python: 'timm.AdaBelief',
    slots: moments,
    options: {
      betas,
      eps: positive(1e-16),
      decoupledDecay: flag(true),
      rectify: flag(true),
      degeneratedToSgd: flag(true),
      fixedDecay: off,
      amsgrad: off,
    },
  },
  madgrad: {
    python: 'timm.MADGRAD',
    slots: [...moments, 'origin'],
    options: { momentum: fraction.default(0.9), eps: positive(1e-6), decoupledDecay: flag(false) },
  },
  novograd: {
    python: 'timm.NvNovoGrad',
    slots: moments,
    options: {
      betas: betas.unwrap().default([0.95, 0.98]),
      eps: positive(1e-8),
      gradAveraging: flag(false),
      amsgrad: off,
    },
  },
} satisfies Record<Rule, Definition>;

/** The options that several rules share. The rest are numbers and flags. */
interface RuleOptions extends Partial<Pick<Hyperparameters, 'momentum' | 'eps' | 'dampening' | 'nesterov'>> {
  betas?: [number, number];
  alpha?: number;
  maxGradNorm?: number | null;
}

const OPTIMIZER_NAMES = Object.keys(OPTIMIZERS) as Rule[];

function ruleOf(name: string): Rule {
  const className = name.toLowerCase().replace(/^.*\./, '');
  const rule = OPTIMIZER_NAMES.find(
    (known) => known === className || OPTIMIZERS[known].python.toLowerCase().endsWith(`.${className}`),
  );
  if (rule) return rule;
  const advice = `Did you mean ${nearestNames(name, OPTIMIZER_NAMES, 1)}? The choices are ${OPTIMIZER_NAMES.join(', ')}.`;
  throw new TabtrainError('unknown-optimizer', `There is no optimizer '${name}'. ${advice}`);
}

/** Checks an optimizer's name and options, in any case or spelling, and fills in the defaults. */
export function resolveOptimizer(name: string, options: OptimizerOptions = {}): ResolvedOptimizer {
  const rule = ruleOf(name);
  const { python, slots, options: shape }: Definition = OPTIMIZERS[rule];
  const spelled: OptimizerOptions = Object.fromEntries(
    Object.entries(options).map(([key, value]) => [camelCase(key), value]),
  );
  const { weightDecay = 0, gradientClipVal, precision, emaDecay, ...own } = spelled;
  const parsed = parseOptions(z.strictObject(shape), own, `The optimizer ${rule}`) as RuleOptions;
  const { betas: pair, alpha, maxGradNorm, momentum, eps = 0, dampening = 0, nesterov = false, ...rest } = parsed;
  const limits = [gradientClipVal, maxGradNorm].filter((limit): limit is number => Boolean(limit));
  const [library, className] = python.split('.') as ['torch' | 'timm', string];
  // Older versions of these classes lack some flags, so one that is off by default is left out while it is off.
  const kwargs = Object.entries(parsed).filter(([key, value]) => value !== false || z.parse(shape[key], undefined));
  return {
    rule,
    slots: emaDecay === undefined ? slots : [...slots, 'average'],
    weightDecay,
    scalesLoss: precision === '16-mixed',
    hyper: {
      momentum: pair?.[0] ?? momentum ?? 0,
      smoothing: pair?.[1] ?? alpha ?? 0,
      eps,
      dampening,
      nesterov,
      largestNorm: limits.length > 0 ? Math.min(...limits) : 0,
      emaDecay: emaDecay ?? 0,
      own: Object.fromEntries(
        Object.entries(rest).flatMap(([key, value]) => (shape[key] === off ? [] : [[key, Number(value)]])),
      ),
    },
    pytorch: { library, className, kwargs: Object.fromEntries(kwargs.map(([key, value]) => [snakeCase(key), value])) },
  };
}
