// Runs in the worker: the backbone's features of the open project's images, computed once and kept with the project.
import { hasCode } from '../../../common/errors';
import { FeatureExtractor, initDevice, type JobOptions, type ModelArgs, type Sample } from '../../../index';
import { keysFrom, withProjects } from '../../project/storage';
import { withDevice } from '../../worker/session';

/** What the features are of. */
export interface FeatureSource {
  projectId: string;
  backbone: string;
  args?: ModelArgs;
  weights?: File;
  /** Default: that of the backbone's weights. */
  imageSize?: number;
}

const BATCH_SIZE = 16;
/** A software adapter needs a third of the time at this size, and suggestions are a little worse. */
const SIZE_WITHOUT_GPU = 128;

export class FeatureBank {
  /** By an image's content key. */
  private readonly known = new Map<string, Float32Array>();

  private constructor(
    private readonly extractor: FeatureExtractor,
    private readonly place: [projectId: string, backbone: string],
  ) {}

  static async open(
    { projectId, backbone, args, weights, ...given }: FeatureSource,
    job: JobOptions,
  ): Promise<FeatureBank> {
    const imageSize = given.imageSize ?? ((await initDevice()).software ? SIZE_WITHOUT_GPU : undefined);
    const extractor = await FeatureExtractor.create(backbone, { args, weights, imageSize, ...job });
    const bank = new FeatureBank(extractor, [
      projectId,
      JSON.stringify([backbone, args, weights?.name, weights?.size, imageSize]),
    ]);
    // Without storage they are only computed again.
    await withProjects(async (database) => {
      const { store } = database.transaction('features');
      const [keys, values] = await Promise.all([
        store.getAllKeys(keysFrom(...bank.place)),
        store.getAll(keysFrom(...bank.place)),
      ]);
      keys.forEach(([, , contentKey], index) => bank.known.set(contentKey, values[index]));
    }).catch(() => undefined);
    return bank;
  }

  of({ contentKey }: Sample): Float32Array | undefined {
    return this.known.get(contentKey);
  }

  async ofFrame(frame: ImageBitmap): Promise<Float32Array> {
    return (await withDevice(() => this.extractor.extract([frame])))[0];
  }

  /** Computes those that are missing. An image that cannot be read stays without. */
  async complete(samples: readonly Sample[], { signal, onProgress }: JobOptions): Promise<void> {
    const missing = samples.filter((sample) => !this.of(sample));
    for (let start = 0; start < missing.length; start += BATCH_SIZE) {
      signal?.throwIfAborted();
      onProgress?.({
        label: 'Looking at the images',
        done: samples.length - missing.length + start,
        total: samples.length,
      });
      await this.compute(missing.slice(start, start + BATCH_SIZE));
    }
  }

  dispose(): Promise<void> {
    return withDevice(async () => this.extractor.dispose());
  }

  private async compute(samples: readonly Sample[]): Promise<void> {
    let features: Float32Array[];
    try {
      features = await withDevice(() => this.extractor.extract(samples.map(({ file }) => file)));
    } catch (error) {
      if (!hasCode(error, 'unreadable-image', 'image-too-large')) throw error;
      if (samples.length > 1) for (const sample of samples) await this.compute([sample]);
      return;
    }
    samples.forEach(({ contentKey }, index) => this.known.set(contentKey, features[index]));
    await withProjects((database) => {
      const { store, done } = database.transaction('features', 'readwrite');
      return Promise.all([
        done,
        ...samples.map(({ contentKey }, index) => store.put(features[index], [...this.place, contentKey])),
      ]);
    }).catch(() => undefined);
  }
}
