// The page in which the manual's examples run. It gives them the files that they take for granted.
import {
  configureHub,
  createBackbone,
  createRun,
  generateSampleDataset,
  initDevice,
  readConfig,
  writeSafetensors,
} from 'tabtrain';

const DETECTRON2_CONFIG = `
MODEL: { META_ARCHITECTURE: GeneralizedRCNN, RESNETS: { DEPTH: 18 } }
INPUT: { MIN_SIZE_TRAIN: "(64,)", MIN_SIZE_TEST: 64 }
SOLVER: { IMS_PER_BATCH: 4, BASE_LR: 0.001, MAX_ITER: 4, STEPS: "(3,)" }
`;

await initDevice();
const files = await generateSampleDataset('shapes', { count: 12, size: 64 });
const backbone = await createBackbone('resnet18', { pretrained: false });
const weightsFile = new File([writeSafetensors(await backbone.stateDict())], 'resnet18.safetensors');
backbone.dispose();

Object.assign(globalThis, {
  files,
  weightsFile,
  image: files[0].file,
  cocoFiles: await generateSampleDataset('shapes-detection', { count: 8, size: 64 }),
  configFile: new File([DETECTRON2_CONFIG], 'detectron2.yaml'),
});

// A hub whose only model is resnet18, with those random weights.
const endpoint = `${location.origin}/hub`;
const fetchElsewhere = fetch;
configureHub({ endpoint });
globalThis.fetch = async (url, options) => {
  if (!String(url).startsWith(`${endpoint}/timm/resnet18.`)) return fetchElsewhere(url, options);
  return String(url).endsWith('config.json') ? Response.json({ architecture: 'resnet18' }) : new Response(weightsFile);
};

const programs = import.meta.glob(['./*.ts', '!./*.d.ts']);

export async function runExample({ name, language, code }) {
  if (language === 'ts') return void (await programs[`./${name}.ts`]());
  const { config } = await readConfig(code, { overrides: { 'trainer.fast_dev_run': 'true', 'data.data_dir': 'null' } });
  const { model, data, trainer } = createRun(config, { source: files });
  await trainer.fit(model, data);
}
