// The stages of a classifier's run, and why they are those.
import { counted } from '../../../common/counted';
import type { RecipeDescription, RunFacts, StageContext, StagePlan } from '../../stage';
import type { Recipe } from '../classifier-schema';
import { runProbe } from '../probe/probe-stage';
import type { ProbedModel } from '../probe/probed-model';
import { studyBeforeFinetuning } from '../probe/study';
import { finetuneAfterProbe } from './finetune-after-probe';

/** AutoTimm's learning rate. */
const DEFAULT_LR = 1e-3;
/** How far one step of the linear probe may move a logit. */
const PROBE_STEP = 0.1;
/** What the choice of a recipe depends on. */
export interface RecipeFacts {
  config: ProbedModel['config'];
  isPretrained: boolean;
  /** Whether a subclass has its own forward pass, steps or optimizer, all of which the linear probe would bypass. */
  hasOwnSteps: boolean;
}

export interface PlanFacts extends RecipeFacts, RunFacts {
  classCount: number;
  /** The classes that the training data does not show. */
  absentClasses: readonly number[];
}

/** The recipe that a model's options ask for. */
export function recipeOf({ config, isPretrained, hasOwnSteps }: RecipeFacts): RecipeDescription & { name: Recipe } {
  const keepProbe =
    "To keep the linear probe, frozen batch-norm statistics and the warm-up, set recipe to 'probe_then_finetune'.";
  if (config.recipe) return { name: config.recipe, reason: `The recipe is ${config.recipe}, as the options say.` };
  const finetune = (why: string): { name: Recipe; reason: string } => ({
    name: 'finetune',
    reason: `The recipe is finetune, which trains all layers from the first step, because ${why}`,
  });
  if (!isPretrained) return finetune('the backbone is not pretrained.');
  if (hasOwnSteps) return finetune('the model has steps of its own, which a linear probe would bypass.');
  if (config.lr !== undefined) return { ...finetune(`lr was given. ${keepProbe}`), notice: true };
  return {
    name: 'probe_then_finetune',
    reason:
      'The recipe is probe_then_finetune, because the backbone is pretrained: it fits the head first, then all layers.',
  };
}

/** The known classes that fine-tuning would make the model forget, unless it has been told to go ahead. */
function classesToProtect({ config, hasOwnSteps, absentClasses, knownClasses }: PlanFacts): number[] {
  if (config.protectMissingClasses === false || hasOwnSteps) return [];
  return absentClasses.filter((index) => index < knownClasses);
}

/** The recipe that a run follows. */
export function describePlan(facts: PlanFacts): RecipeDescription & { name: Recipe } {
  const missing = classesToProtect(facts).length;
  if (missing > 0) {
    const isGrowing = facts.classCount > facts.knownClasses;
    const reason =
      `Only the head is trained, so that the model keeps the ${counted(missing, 'class', 'classes')} that the data lacks. ` +
      (isGrowing ? 'A new class may still take over images of a missing class that it resembles. ' : '') +
      'To train all layers, add images of every class, or set protectMissingClasses to false.';
    return { name: 'probe', reason, notice: true };
  }
  const recipe = recipeOf(facts);
  if (facts.knownClasses === 0 || recipe.name === 'finetune') return recipe;
  return { ...recipe, reason: `The recipe is ${recipe.name}, starting from the trained head.` };
}

export function planStages(model: ProbedModel, maxEpochs: number, facts: PlanFacts): StagePlan[] {
  const { config, knownClasses } = facts;
  const { name } = describePlan(facts);
  if (name === 'finetune') {
    // Random features tell too little about flips.
    const study = facts.isPretrained && { prepare: (context: StageContext) => studyBeforeFinetuning(model, context) };
    return [{ name, epochs: maxEpochs, lr: config.lr ?? DEFAULT_LR, frozenStatistics: false, ...study }];
  }

  const probe = (epochs: number): StagePlan => ({
    name: 'probe',
    epochs,
    lr:
      (recipeOf(facts).name === 'probe' ? config.lr : undefined) ?? PROBE_STEP / Math.sqrt(model.backbone.numFeatures),
    frozenStatistics: true,
    run: (context) =>
      runProbe(model, context, { preparesFinetuning: epochs < maxEpochs, missingClasses: classesToProtect(facts) }),
  });
  if (name === 'probe') return [probe(maxEpochs)];

  const first = knownClasses === 0 || knownClasses < facts.classCount ? [probe(1)] : [];
  const epochs = maxEpochs - first.length;
  const finetune = finetuneAfterProbe(model, epochs, facts);
  return epochs > 0 ? [...first, finetune] : first;
}
