// The programs that ship with an export are the same for every model. They read labels.json and inference.json,
// so no class name is ever part of their code.
import { nameOf } from '../../data/sources/paths';
import { jsonFile, textFile, type ExportedFile } from '../exporter';

const SOURCES = import.meta.glob<string>('./**/*.{mjs,py}', { query: '?raw', import: 'default', eager: true });

export const JAVASCRIPT_COMMAND = 'npm install && node predict.mjs photo.jpg';
export const PYTHON_COMMAND = 'pip install -r requirements.txt && python predict.py photo.jpg';

/** A file of this folder, placed at the top of the export. */
export function programFile(path: string): ExportedFile {
  return textFile(nameOf(path), SOURCES[`./${path}`]);
}

/** predict.mjs, with the runtime.mjs that loads one format and the packages that it imports. */
export function javascriptProgram(format: string, dependencies: Record<string, string>): ExportedFile[] {
  const manifest = { private: true, type: 'module', dependencies: { ...dependencies, sharp: '>=0.33.0' } };
  return [programFile('predict.mjs'), programFile(`${format}/runtime.mjs`), jsonFile('package.json', manifest)];
}

/** predict.py, with the runtime.py that loads one format and the packages that it imports. */
export function pythonProgram(format: string, requirements: string[]): ExportedFile[] {
  const list = [...requirements, 'numpy', 'pillow>=9.1', ''].join('\n');
  return [programFile('predict.py'), programFile(`${format}/runtime.py`), textFile('requirements.txt', list)];
}
