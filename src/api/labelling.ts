export { withUnlabelled } from '../data/unlabelled';
export { DATASET_FORMATS, exportDataset, labelsCsv } from '../export/dataset';
export type { DatasetFormatName } from '../export/dataset';
export { FeatureExtractor } from '../workflows/labelling/feature-extractor';
export type { FeatureExtractorOptions } from '../workflows/labelling/feature-extractor';
export { groupSimilar } from '../workflows/labelling/group-similar';
export { LabelSuggester } from '../workflows/labelling/label-suggester';
export type { LabelledFeatures, Suggestion } from '../workflows/labelling/label-suggester';
