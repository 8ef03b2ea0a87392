/** Everything that the page can ask of the worker. A service loads when it is first called. */
export const SERVICES = {
  annotations: () => import('./annotations.service'),
  augmentation: () => import('../screens/data/augmentation.service'),
  browse: () => import('../screens/data/browse.service'),
  classifier: () => import('../tasks/classification/classifier.service'),
  config: () => import('../screens/model/config.service'),
  data: () => import('../screens/data/data.service'),
  detector: () => import('../tasks/detection/detector.service'),
  evaluate: () => import('../screens/evaluate/evaluate.service'),
  export: () => import('../screens/export/export.service'),
  hub: () => import('./hub.service'),
  images: () => import('./images.service'),
  model: () => import('./model.service'),
  planning: () => import('../screens/model/planning.service'),
  projectArchive: () => import('../project/archive.service'),
  projectFiles: () => import('../project/copy-files.service'),
  projectMigration: () => import('../project/migration.service'),
  queue: () => import('../screens/queue/queue.service'),
  runs: () => import('../screens/runs/runs.service'),
  suggestions: () => import('../tasks/classification/suggestions.service'),
  train: () => import('../screens/train/train.service'),
  try: () => import('../screens/try/try.service'),
};

export type ServiceName = keyof typeof SERVICES;

/** A service's functions as the page sees them. */
type Remote<Module> = {
  [Name in keyof Module]: Module[Name] extends (...input: infer Input) => infer Result
    ? (...input: Input) => Promise<Awaited<Result>>
    : never;
};

export type Services = { [Name in ServiceName]: Remote<Awaited<ReturnType<(typeof SERVICES)[Name]>>> };
