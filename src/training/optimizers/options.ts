import { z } from 'zod';
import { TabtrainError } from '../../common/errors';
import { nearestNames } from '../../common/nearest';
import { parseOptions } from '../../common/parse-options';
import { camelCase } from '../../common/spelling';
import type { Precision } from '../../gpu';
import type { Hyperparameters, Rule, Slot } from '../../gpu/kernels/optimizer';

export interface OptimizerOptions {
  weightDecay?: number;
  /** The largest L2 norm of all gradients together. */
  gradientClipVal?: number;
  /** `16-mixed` turns on dynamic loss scaling. */
  precision?: Precision;
  /** Keeps a running average of the weights. */
  emaDecay?: number;
  /** The rule's own options, such as `betas`, `eps`, `momentum`, `nesterov` and `alpha`, as PyTorch names them. */
  [option: string]: unknown;
}

export interface ResolvedOptimizer {
  rule: Rule;
  slots: Slot[];
  weightDecay: number;
  scalesLoss: boolean;
  hyper: Omit<Hyperparameters, 'lr'>;
}

const fraction = z.number().min(0).lt(1);
const epsilon = (standard: number): z.ZodDefault<z.ZodNumber> => z.number().positive().default(standard);
const off = z.literal(false).optional();
const betas = z.tuple([fraction, fraction]).default([0.9, 0.999]);
const adam = z.strictObject({ betas, eps: epsilon(1e-8), amsgrad: off, maximize: off });

const SCHEMAS = {
  adamw: adam,
  adam,
  sgd: z.strictObject({
    momentum: fraction.default(0),
    dampening: fraction.default(0),
    nesterov: z.boolean().default(false),
    maximize: off,
  }),
  rmsprop: z.strictObject({
    alpha: fraction.default(0.99),
    eps: epsilon(1e-8),
    momentum: fraction.default(0),
    centered: off,
    maximize: off,
  }),
  lamb: z.strictObject({ betas, eps: epsilon(1e-6), maxGradNorm: z.number().min(0).nullable().default(1) }),
} satisfies Record<Rule, z.ZodType>;

type RuleOptions = Partial<
  z.output<typeof adam> &
    z.output<typeof SCHEMAS.sgd> &
    z.output<typeof SCHEMAS.rmsprop> &
    z.output<typeof SCHEMAS.lamb>
>;

const OPTIMIZER_NAMES = Object.keys(SCHEMAS) as Rule[];

/** Checks an optimizer's name and options, in any case or spelling, and fills in PyTorch's defaults. */
export function resolveOptimizer(name: string, options: OptimizerOptions = {}): ResolvedOptimizer {
  const rule = OPTIMIZER_NAMES.find((known) => known === name.toLowerCase().split('.').at(-1));
  if (!rule) {
    const advice = `Did you mean ${nearestNames(name, OPTIMIZER_NAMES, 1)}? The choices are ${OPTIMIZER_NAMES.join(', ')}.`;
    throw new TabtrainError('unknown-optimizer', `There is no optimizer '${name}'. ${advice}`);
  }
  const spelled: OptimizerOptions = Object.fromEntries(
    Object.entries(options).map(([key, value]) => [camelCase(key), value]),
  );
  const { weightDecay = 0, gradientClipVal, precision, emaDecay, ...own } = spelled;
  const parsed = parseOptions(SCHEMAS[rule] as z.ZodType<RuleOptions>, own, `The optimizer ${rule}`);
  const limits = [gradientClipVal, parsed.maxGradNorm].filter((limit): limit is number => Boolean(limit));
  return {
    rule,
    slots: [
      'first',
      ...(rule === 'sgd' ? [] : ['second' as const]),
      ...(emaDecay === undefined ? [] : ['average' as const]),
    ],
    weightDecay,
    scalesLoss: precision === '16-mixed',
    hyper: {
      momentum: parsed.betas?.[0] ?? parsed.momentum!,
      smoothing: parsed.betas?.[1] ?? parsed.alpha ?? 0,
      eps: parsed.eps ?? 0,
      dampening: parsed.dampening ?? 0,
      nesterov: parsed.nesterov ?? false,
      largestNorm: limits.length > 0 ? Math.min(...limits) : 0,
      emaDecay: emaDecay ?? 0,
    },
  };
}
