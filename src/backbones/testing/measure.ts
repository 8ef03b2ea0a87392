import { createBackbone } from '..';
import { allocate, estimate, initDevice } from '../../gpu';
import { forceWinograd } from '../../gpu/kernels/conv-algorithm';
import { loadCatalogue } from '../catalogue/entries';
import { architectureNames } from '../registry';

/** Dry-runs every listed architecture, for scripts/measure-backbones.mjs. */
export async function measureBackbones() {
  await initDevice({ accelerator: 'webgpu' });
  // The catalogue gives a model's own multiply-adds, of which Winograd saves some.
  forceWinograd('never');
  const catalogue = await loadCatalogue();
  const rows = [];
  for (const name of (await architectureNames()).filter((name) => catalogue.has(name)).sort()) {
    const backbone = await createBackbone(name, { pretrained: false });
    const { flops } = estimate(() => backbone.call(allocate([1, ...backbone.pretrainedConfig.inputSize, 3])));
    const measurement = {
      parameters: backbone.parameterCount(),
      macs: flops / 2,
      storedValues: [...backbone.namedState().values()].reduce((sum, { size }) => sum + size, 0),
      valuesPerClass: backbone.classifierKeys.length * (backbone.numFeatures + 1),
    };
    rows.push([name, measurement]);
  }
  return rows;
}
