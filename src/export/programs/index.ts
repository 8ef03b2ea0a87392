// The programs that ship with an export are the same for every model. They read labels.json and inference.json,
// so no class name is ever part of their code.
import { jsonFile, textFile, type ExportedFile } from '../exporter';
import predictJs from './predict.mjs?raw';
import predictPython from './predict.py?raw';
import preprocessJs from './preprocess.mjs?raw';
import preprocessPython from './preprocess.py?raw';

export const PREPROCESSING_PROGRAMS = [
  textFile('preprocess.py', preprocessPython),
  textFile('preprocess.mjs', preprocessJs),
];

/** predict.mjs, with the source of the runtime.mjs that loads one format and the packages that it imports. */
export function javascriptProgram(runtime: string, dependencies: Record<string, string>): ExportedFile[] {
  const manifest = { private: true, type: 'module', dependencies: { ...dependencies, sharp: '>=0.33.0' } };
  return [textFile('predict.mjs', predictJs), textFile('runtime.mjs', runtime), jsonFile('package.json', manifest)];
}

/** predict.py, with the source of the runtime.py that loads one format and the packages that it imports. */
export function pythonProgram(runtime: string, requirements: string[]): ExportedFile[] {
  return [
    textFile('predict.py', predictPython),
    textFile('runtime.py', runtime),
    textFile('requirements.txt', [...requirements, 'numpy', 'pillow>=9.1', ''].join('\n')),
  ];
}

export const JAVASCRIPT_COMMAND = 'npm install && node predict.mjs photo.jpg';
export const PYTHON_COMMAND = 'pip install -r requirements.txt && python predict.py photo.jpg';
