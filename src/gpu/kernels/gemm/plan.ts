import { architecture } from '../../architecture';
import { type Backend, requireBackend } from '../../backend/backend';
import type { Convolution } from '../convolution';
import { type Pass, type Problem, problemFor, structureOf } from './problem';
import { candidatesFor, type Variant } from './variants';

/** All that a launch needs to know of a shape. It is worked out once, as every step asks again. */
export interface Plan {
  problem: Problem;
  shapeClass: string;
  candidates: Variant[];
}

const plansByDevice = new WeakMap<Backend, Map<string, Plan>>();

/** Products whose sides are within a factor of two or so behave alike. */
function shapeClassOf(problem: Problem): string {
  const sides = [problem.rows * problem.slices, problem.columns, problem.depth].map((side) =>
    Math.round(Math.log2(side)),
  );
  return `${structureOf(problem)} ${sides.join(' ')}`;
}

export function planFor(pass: Pass, convolution: Convolution, bySample = false): Plan {
  const backend = requireBackend();
  const plans = plansByDevice.get(backend) ?? new Map<string, Plan>();
  const key = `${architecture()} ${pass} ${bySample} ${JSON.stringify(convolution)}`;
  let plan = plans.get(key);
  if (!plan) {
    const problem = problemFor(pass, convolution, bySample);
    plan = { problem, shapeClass: shapeClassOf(problem), candidates: candidatesFor(problem) };
    plansByDevice.set(backend, plans.set(key, plan));
  }
  return plan;
}
