import {
  AutoTrainer,
  exportModel,
  generateSampleDataset,
  ImageClassifier,
  ImageDataModule,
  verifyExport,
} from 'tabtrain';

const source = await generateSampleDataset('shapes', { count: 30, size: 32 });
const data = new ImageDataModule({ source, imageSize: 32, batchSize: 8 });
const model = new ImageClassifier({ backbone: 'test_resnet', pretrained: false, lr: 5e-3 });
const { history } = await new AutoTrainer({ maxEpochs: 3 }).fit(model, data);
const { passed } = await verifyExport(model, await exportModel(model, { format: 'onnx' }));

// @ts-expect-error If the declarations did not resolve, anything would be allowed here.
model.noSuchMember?.();

const losses: number[] = history.map(({ metrics }) => metrics['train/loss']);
document.querySelector('output')!.value = JSON.stringify({ losses, exportPassed: passed });
