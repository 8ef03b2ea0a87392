import path from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { loadConfig } from './load-config';

test("a file's paths start from the file, and an override's from the working folder", async () => {
  const at = temporaryFolder({ 'configs/run.yaml': 'data: { train_csv: ../a.csv, image_dir: images }' });
  const overrides = { 'data.init_args.image_dir': 'photos', 'model.weights_file': 'net.pth' };
  expect(await loadConfig(at('configs/run.yaml'), { overrides })).toMatchObject({
    model: { weightsFile: path.resolve('net.pth') },
    data: { trainCsv: at('a.csv'), imageDir: path.resolve('photos') },
  });
});
