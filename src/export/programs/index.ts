// The programs that ship with an export are the same for every model. They read labels.json and inference.json,
// so no class name is ever part of their code.
import { nameOf } from '../../data/sources/paths';
import type { TaskModule } from '../../tasks/task-module';
import { jsonFile, textFile, type ExportedFile } from '../exporter';
import { taskExportOf } from '../tasks/table';

const SOURCES = import.meta.glob<string>(['./**/*.{mjs,py}', '../tasks/**/*.{mjs,py}'], {
  query: '?raw',
  import: 'default',
  eager: true,
});

export const JAVASCRIPT_COMMAND = 'npm install && node predict.mjs photo.jpg';
export const PYTHON_COMMAND = 'pip install -r requirements.txt && python predict.py photo.jpg';

/** A file of this folder, placed at the top of the export. */
export function programFile(path: string): ExportedFile {
  return textFile(nameOf(path), SOURCES[`./${path}`]);
}

function postprocessFile(model: TaskModule, extension: 'py' | 'mjs'): ExportedFile {
  const name = `postprocess.${extension}`;
  return textFile(name, SOURCES[`../tasks/${taskExportOf(model).programs}/${name}`]);
}

/** predict.mjs, with the task's postprocess.mjs, the runtime.mjs that loads one format, and the packages that it imports. */
export function javascriptProgram(
  model: TaskModule,
  format: string,
  dependencies: Record<string, string>,
): ExportedFile[] {
  const manifest = { private: true, type: 'module', dependencies: { ...dependencies, sharp: '>=0.33.0' } };
  return [
    programFile('predict.mjs'),
    postprocessFile(model, 'mjs'),
    programFile(`${format}/runtime.mjs`),
    jsonFile('package.json', manifest),
  ];
}

/** predict.py, with the task's postprocess.py, the runtime.py that loads one format, and the packages that it imports. */
export function pythonProgram(model: TaskModule, format: string, requirements: string[]): ExportedFile[] {
  const list = [...requirements, 'numpy', 'pillow>=9.1', ''].join('\n');
  return [
    programFile('predict.py'),
    postprocessFile(model, 'py'),
    programFile(`${format}/runtime.py`),
    textFile('requirements.txt', list),
  ];
}
