import { TabtrainError } from '../../common/errors';
import { nearestNames } from '../../common/nearest';
import { listBackbones } from '../../index';

export async function backbones(pattern: string | undefined): Promise<void> {
  const names = (await listBackbones(pattern)).map(({ name }) => name);
  if (names.length > 0) return console.log(names.join('\n'));
  const all = (await listBackbones()).map(({ name }) => name);
  const nearest = nearestNames(pattern!.replace(/[*?]/g, ''), all).join(', ');
  throw new TabtrainError('unknown-backbone', `No backbone matches "${pattern}": the nearest are ${nearest}.`);
}
