import { hasCode } from '../../../common/errors';
import { createRun, readConfig, type ConfigFile } from '../../../index';
import { currentDataset } from '../../worker/session';

export { parseRunConfig } from '../../../index';

/** Detectron2 counts in iterations, which only a detection dataset's size turns into epochs. */
async function countOpenData(): Promise<{ trainImages: number; classCount: number }> {
  const { data } = createRun({ task: 'detection' }, { source: currentDataset() });
  await data.setup().finally(() => data.dispose());
  return { trainImages: data.samples('train').length, classCount: data.classes.length };
}

/** Reads one config, which may come with the files that it names as `_BASE_`. `read` is absent if it needs data first. */
export async function readConfigFiles(files: File[]): Promise<{ file: File; read?: ConfigFile }> {
  const baseLines = (await Promise.all(files.map((file) => file.text()))).map((text) => /^_BASE_.*/m.exec(text)?.[0]);
  const mains = files.filter(
    ({ name }, index) => !baseLines.some((line, other) => other !== index && line?.includes(name)),
  );
  if (mains.length !== 1) throw new Error('Drop one config at a time.');
  const [file] = mains;
  const readBase = (path: string): File | undefined => files.find(({ name }) => name === path.split('/').at(-1));
  try {
    return { file, read: await readConfig(file, { countData: countOpenData, readBase }) };
  } catch (error) {
    if (hasCode(error, 'no-dataset', 'wrong-task')) return { file };
    throw error;
  }
}
