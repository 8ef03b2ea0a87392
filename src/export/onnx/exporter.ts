import { fileAt, type Exporter } from '../exporter';
import { codeBlock, paragraphs } from '../markdown';
import { describeGraph, describeResizing } from '../model-card';
import { modelGraph } from '../model-graph';
import { JAVASCRIPT_COMMAND, javascriptProgram, PYTHON_COMMAND, pythonProgram } from '../programs';
import { inferenceSettings } from '../tasks/table';
import { runOnnx } from './run-onnx';
import { writeOnnx } from './write-onnx';

export const exporter: Exporter = {
  async write(model, { halfPrecision }) {
    const ports = describeGraph(model, 'channels-first');
    const metadata = {
      labels: JSON.stringify(model.classes),
      inference: JSON.stringify(inferenceSettings(model)),
      description: `${describeResizing(model.preprocessing)} ${ports}`,
    };
    return {
      files: [
        { path: 'model.onnx', data: writeOnnx(await modelGraph(model), { halfPrecision, metadata }) },
        ...pythonProgram(model, 'onnx', ['onnxruntime']),
        ...javascriptProgram(model, 'onnx', { 'onnxruntime-web': '^1.30.0' }),
      ],
      usage: paragraphs(codeBlock('sh', PYTHON_COMMAND, JAVASCRIPT_COMMAND), `model.onnx uses opset 17. ${ports}`),
    };
  },
  run: (files, images) => runOnnx(fileAt(files, 'model.onnx'), images),
};
