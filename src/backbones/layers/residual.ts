import type * as tf from '@tensorflow/tfjs';
import { DropPath, type Flow, flow, init, type Parameter } from '../../nn';
import { Composite } from './composite';

/** A block that adds branches to a shortcut, with stochastic depth (Huang et al., arXiv:1603.09382). */
export abstract class ResidualBlock extends Composite {
  private readonly dropPath: DropPath;

  constructor(dropPathRate: number) {
    super();
    this.dropPath = this.child('drop_path', new DropPath(dropPathRate));
  }

  /** A learnt scale per channel (Touvron et al., arXiv:2103.17239), if there is a value to start it from. */
  protected layerScale(key: string, channels: number, start?: number | null): Parameter | undefined {
    return start == null ? undefined : this.parameter(key, [channels], init.constant(start));
  }

  /** `shortcut + dropPath(branch)`. A branch without a shortcut is never dropped. */
  protected join(branch: Flow, shortcut: tf.Tensor | undefined): Flow {
    const drops = shortcut && this.training && this.dropPath.rate > 0;
    return drops ? flow(this.dropPath.call(branch.run(), shortcut)) : branch.add(shortcut);
  }
}
