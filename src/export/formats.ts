import { TASK_NAMES, type TaskName } from '../tasks/registry';
import type { Exporter, ExportFormatName } from './exporter';
import { TASK_EXPORTS } from './tasks/table';

interface FormatFacts {
  title: string;
  description: string;
  /** Whether the option `data` is required. */
  needsData: boolean;
  /** Whether the option `halfPrecision` applies. */
  halfPrecision: boolean;
  /** Whether timm builds the model, so that it can have no layers that timm's lacks. */
  builtByTimm?: boolean;
  /** What `verifyExport` runs the files in. Absent where that would take Python. */
  runtime?: string;
}

/** Every format. Its `Exporter` is in the folder of the same name, and loads only when it is used. */
const FORMATS = {
  onnx: {
    title: 'ONNX',
    description: 'One file for ONNX Runtime and other engines, on servers, phones and pages.',
    needsData: false,
    halfPrecision: true,
    runtime: 'onnxruntime-web',
  },
  tfjs: {
    title: 'TensorFlow.js',
    description: 'A graph model that a web page loads with tf.loadGraphModel.',
    needsData: false,
    halfPrecision: true,
    runtime: 'TensorFlow.js',
  },
  timm: {
    title: 'timm',
    description: 'A Hugging Face repository that timm.create_model loads in Python.',
    needsData: false,
    halfPrecision: false,
    builtByTimm: true,
  },
  pytorch: {
    title: 'PyTorch project',
    description: 'The weights, the exact split and a config, to go on training on more GPUs or machines.',
    needsData: true,
    halfPrecision: false,
    builtByTimm: true,
  },
} satisfies Record<ExportFormatName, FormatFacts>;

const EXPORTERS = import.meta.glob<Exporter>('./*/exporter.ts', { import: 'exporter' });

export interface ExportFormat extends FormatFacts {
  name: ExportFormatName;
  /** The built-in tasks that have it. A user's own task has `onnx` and `tfjs`. */
  tasks: TaskName[];
}

/** The formats that `exportModel` writes, for one task or for any. */
export function listExportFormats(task?: TaskName): ExportFormat[] {
  const tasksOf = (name: ExportFormatName): TaskName[] =>
    TASK_NAMES.filter((one) => TASK_EXPORTS[one].formats.includes(name));
  return (Object.keys(FORMATS) as ExportFormatName[])
    .map((name): ExportFormat => ({ name, ...FORMATS[name], tasks: tasksOf(name) }))
    .filter(({ tasks }) => task === undefined || tasks.includes(task));
}

export async function loadExporter(name: ExportFormatName): Promise<Exporter> {
  return EXPORTERS[`./${name}/exporter.ts`]();
}
