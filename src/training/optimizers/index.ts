export { createOptimizer, type Optimizer, type OptimizerHealth, type ParameterGroup } from './optimizer';
export { OPTIMIZER_NAMES, type OptimizerOptions, resolveOptimizer } from './options';
