import type * as Tabtrain from 'tabtrain';

/** Trains, exports and checks the export, and writes the outcome into the page. */
export async function train(tabtrain: typeof Tabtrain): Promise<void> {
  const { AutoTrainer, exportModel, generateSampleDataset, ImageClassifier, ImageDataModule, verifyExport } = tabtrain;
  const source = await generateSampleDataset('shapes', { count: 30, size: 32 });
  const data = new ImageDataModule({ source, imageSize: 32, batchSize: 8 });
  const backboneArgs = { channels: [8, 8, 8, 8], stem_width: 8 };
  const model = new ImageClassifier({ backbone: 'test_resnet', backboneArgs, pretrained: false, lr: 5e-3 });
  const { history } = await new AutoTrainer({ maxEpochs: 3 }).fit(model, data);
  const { passed } = await verifyExport(model, await exportModel(model, { format: 'onnx' }));

  // @ts-expect-error If the declarations did not resolve, anything would be allowed here.
  model.noSuchMember?.();

  const losses: number[] = history.map(({ metrics }) => metrics['train/loss']);
  document.querySelector('output')!.value = JSON.stringify({ losses, exportPassed: passed });
}
