import type { TaskName } from '../tasks/registry';
import type { Exporter } from './exporter';

interface FormatFacts {
  title: string;
  description: string;
  tasks: TaskName[];
  /** Whether the option `data` is required. */
  needsData: boolean;
  /** Whether the option `halfPrecision` applies. */
  halfPrecision: boolean;
  /** What `verifyExport` runs the files in. Absent where that would take Python. */
  runtime?: string;
}

/** Every format. Its `Exporter` is in the folder of the same name, and loads only when it is used. */
const FORMATS = {
  onnx: {
    title: 'ONNX',
    description: 'One file for ONNX Runtime and other engines, on servers, phones and pages.',
    tasks: ['classification', 'detection'],
    needsData: false,
    halfPrecision: true,
    runtime: 'onnxruntime-web',
  },
  tfjs: {
    title: 'TensorFlow.js',
    description: 'A graph model that a web page loads with tf.loadGraphModel.',
    tasks: ['classification', 'detection'],
    needsData: false,
    halfPrecision: true,
    runtime: 'TensorFlow.js',
  },
  timm: {
    title: 'timm',
    description: 'A Hugging Face repository that timm.create_model loads in Python.',
    tasks: ['classification'],
    needsData: false,
    halfPrecision: false,
  },
  pytorch: {
    title: 'PyTorch project',
    description: 'The weights, the exact split and a config, to go on training on more GPUs or machines.',
    tasks: ['classification', 'detection'],
    needsData: true,
    halfPrecision: false,
  },
} satisfies Record<string, FormatFacts>;

const EXPORTERS = import.meta.glob<Exporter>('./*/exporter.ts', { import: 'exporter' });

export type ExportFormatName = keyof typeof FORMATS;

export interface ExportFormat extends FormatFacts {
  name: ExportFormatName;
}

/** The formats that `exportModel` writes, for one task or for any. */
export function listExportFormats(task?: TaskName): ExportFormat[] {
  return Object.entries(FORMATS)
    .map(([name, facts]): ExportFormat => ({ name: name as ExportFormatName, ...facts }))
    .filter(({ tasks }) => task === undefined || tasks.includes(task));
}

export async function loadExporter(name: ExportFormatName): Promise<Exporter> {
  return EXPORTERS[`./${name}/exporter.ts`]();
}
