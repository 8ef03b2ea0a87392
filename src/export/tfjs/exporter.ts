import type { Exporter } from '../exporter';
import { codeBlock, paragraphs } from '../markdown';
import { describeGraph } from '../model-card';
import { modelGraph } from '../model-graph';
import { JAVASCRIPT_COMMAND, javascriptProgram } from '../programs';
import { inferenceSettings } from '../tasks/table';
import { runTfjs } from './run-tfjs';
import { writeTfjs } from './write-tfjs';

export const exporter: Exporter = {
  async write(model, { halfPrecision }) {
    const metadata = { labels: model.classes, inference: inferenceSettings(model) };
    const { imageSize } = model.preprocessing;
    return {
      files: [
        ...writeTfjs(await modelGraph(model), { halfPrecision, metadata }),
        ...javascriptProgram(model, 'tfjs', { '@tensorflow/tfjs': '^4.22.0' }),
      ],
      usage: paragraphs(
        codeBlock('sh', JAVASCRIPT_COMMAND),
        'In a page, given the `ImageData` of an image:',
        codeBlock(
          'js',
          "import * as tf from '@tensorflow/tfjs';",
          "import { preprocess } from './preprocess.mjs';",
          '',
          "const model = await tf.loadGraphModel('model.json');",
          'const pixels = preprocess(imageData, model.metadata.inference.preprocessing);',
          `const outputs = model.predict(tf.tensor4d(pixels, [1, ${imageSize}, ${imageSize}, 3]));`,
        ),
        describeGraph(model, 'channels-last'),
      ),
    };
  },
  run: runTfjs,
};
