// The former names of reduction.ts.
import type { Kernel } from '../launch';
import { launchReduction, type Reduction } from './reduction';

export function launchTeams(kernel: Kernel, options: Reduction): void {
  const code = (): string => kernel.code().replaceAll('TEAM', 'LANES').replaceAll('teamSum', 'reduceSum');
  launchReduction({ ...kernel, code }, options);
}
