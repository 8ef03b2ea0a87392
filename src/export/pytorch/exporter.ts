import { SPLIT_NAMES } from '../../data/dataset';
import { saveCheckpoint } from '../../training/checkpoint';
import { textFile, type Exporter } from '../exporter';
import { paragraphs } from '../markdown';
import { programFile } from '../programs';
import { taskExportOf } from '../tasks/table';
import { autotimmConfig } from './autotimm-config';
import { imageFiles } from './image-files';

export const exporter: Exporter = {
  async write(model, { data: given, includeImages = true, ...job }) {
    const data = given!;
    const { dataset } = data;
    const project = await taskExportOf(model).project!();
    const splits = SPLIT_NAMES.filter((split) => dataset.splits[split].length > 0);
    const written = SPLIT_NAMES.filter((split) => split !== 'test' || splits.includes(split));
    return {
      files: [
        { path: 'checkpoint.safetensors', data: await saveCheckpoint(model) },
        programFile('pytorch/checkpoint.py'),
        textFile('config.yaml', autotimmConfig(model, data, project.autotimm(model, splits))),
        ...written.map((split) => project.splitFile(model, dataset, split)),
        ...project.files(model, data),
        ...(includeImages ? await imageFiles(dataset, job) : []),
      ],
      usage: paragraphs(
        !includeImages && "The images are not included. Link the dataset's folder here as `images` first.",
        project.usage,
      ),
    };
  },
};
