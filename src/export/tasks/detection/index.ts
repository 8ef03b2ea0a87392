import type { ObjectDetector } from '../../../tasks/detection/fcos/object-detector';
import type { TaskExport } from '../task-export';

export const detectionExport: TaskExport<ObjectDetector> = {
  formats: ['onnx', 'tfjs', 'pytorch'],
  noun: 'FCOS detector',
  pipelineTag: 'object-detection',
  programs: 'detection',

  settings: ({ config: { scoreThresh, nmsThresh, maxDetectionsPerImage } }) => ({
    scoreThresh,
    nmsThresh,
    maxDetectionsPerImage,
  }),

  describeOutputs: ({ classes }) =>
    `The outputs are \`boxes\` [batch, points, 4], as x1, y1, x2, y2 in the input's pixels, and \`scores\` [batch, points, ${classes.length}], both before non-maximum suppression.`,

  project: async () => (await import('./project')).project,
};
