// Fine-tuning that starts from a fitted head (Kumar et al., 2022, https://arxiv.org/abs/2202.10054). Such a head is
// right about nearly every training image, so the settings here are about learning from what little error is left.
import type { RunFacts, StageContext, StagePlan } from '../../stage';
import type { ProbedModel } from '../probe/probed-model';
import { studyBeforeFinetuning } from '../probe/study';

/** Larger steps undo what the backbone knows. */
const LR = 1.5e-4;
/** What runs that were stored in version 1 go on with. */
const VERSION_1_LR = 1e-4;
/** Clipping and a short momentum keep the few wrong batches from steering many steps, and the EMA evens out the rest. */
const ADAM = { gradientClipVal: 1, optimizerKwargs: { betas: [0.6, 0.999] } };
const EMA_DECAY = 0.99;
/** Scaling the logits changes no answer, but leaves the backbone an error to learn from on every image. */
const HEAD_SCALE = 0.4;

export function finetuneAfterProbe(model: ProbedModel, epochs: number, { legacy }: RunFacts): StagePlan {
  const { lr, optimizer } = model.config;
  const stage = { name: 'finetune', epochs, frozenStatistics: true, warmupEpochs: Math.min(1, epochs / 4) };
  if (legacy) return { ...stage, lr: lr ?? VERSION_1_LR };
  return {
    ...stage,
    lr: lr ?? LR,
    emaDecay: EMA_DECAY,
    ...(/^adamw?$/i.test(optimizer) && ADAM),
    async prepare(context) {
      await studyBeforeFinetuning(model, context);
      if (softensHead(model, context)) await scaleHead(model);
    },
  };
}

/** Only a softmax that the probe has just fitted, and only if the backbone can make up for it. */
function softensHead({ config, isBinary }: ProbedModel, { stage, epoch, batch, knownClasses }: StageContext): boolean {
  const isUntouched = knownClasses === 0 && epoch === stage.firstEpoch && batch === 0;
  return isUntouched && !isBinary && !config.freezeBackbone && config.backboneLr !== 0;
}

async function scaleHead({ head: { fc } }: ProbedModel): Promise<void> {
  for (const parameter of [fc.weight, fc.bias!])
    parameter.write((await parameter.read()).data.map((value) => value * HEAD_SCALE));
}
