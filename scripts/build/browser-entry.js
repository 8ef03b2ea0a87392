// The build for a page without a bundler. It holds TF.js, so it also hands that out.
export * from '../../src/index';
export * as tf from '@tensorflow/tfjs';
