// What one training step at batch 32 asks of a GPU, without one: counts, a roofline estimate, and register spills.
import { fileURLToPath } from 'node:url';
import { Option, program } from 'commander';
import { withModule } from './gpu-page.mjs';
import { estimates, rounded, sum } from './gpu-roofline.mjs';
import { DUMP_FLAG, registerUse } from './gpu-spills.mjs';

const options = program
  .argument('[backbones...]', 'default: efficientnet_b0')
  .option('--recommended', 'every recommended backbone')
  .addOption(new Option('--recipe <name>').choices(['probe_then_finetune', 'finetune']).default('probe_then_finetune'))
  .addOption(new Option('--precision <name>').choices(['32', '16-mixed']).default('32'))
  .option('--by-kernel', "each kernel's share of the estimate")
  .option('--spills [pattern]', "compile the kernels, or those whose name matches, with AMD's compiler")
  .parse()
  .opts();

function byKernel(launches) {
  const rows = [...new Set(launches.map(({ name }) => name))].map((kernel) => {
    const own = launches.filter(({ name }) => name === kernel);
    return { kernel, launches: own.length, GB: rounded(sum(own, ({ bytes }) => bytes) / 1e9, 2), ...estimates(own) };
  });
  return rows.sort((a, b) => b['integrated, est. ms'] - a['integrated, est. ms']);
}

async function inNewPage(open, work, argument) {
  const page = await open();
  return page.evaluate(work, argument).finally(() => page.close());
}

async function reportSpills(open, shaders) {
  const pattern = new RegExp(options.spills === true ? '' : options.spills);
  const chosen = [...shaders.values()].filter(({ label }) => pattern.test(label));
  if (chosen.length === 0) program.error(`No kernel's name matches ${pattern}.`);
  const rows = await registerUse(await open(), chosen);
  const spilling = rows.filter(({ spills }) => spills);
  if (options.spills !== true || spilling.length > 0) console.table(options.spills === true ? spilling : rows);
  console.log(`${chosen.length} kernels, each compiled for two GPUs: ${spilling.length} spill.`);
  if (spilling.length > 0) process.exitCode = 1;
}

async function main(open) {
  const recommended = async () =>
    (await globalThis.tools.listBackbones()).filter((entry) => entry.recommendation).map(({ name }) => name);
  const named = [...program.args, ...(options.recommended ? await inNewPage(open, recommended) : [])];
  const precision = options.precision === '32' ? 32 : options.precision;
  const shaders = new Map();
  const rows = [];
  for (const backbone of named.length > 0 ? named : ['efficientnet_b0']) {
    const settings = { backbone, recipe: options.recipe, precision };
    const {
      step,
      readBacksAnEpoch,
      shaders: used,
    } = await inNewPage(open, (given) => globalThis.tools.recordRun(given), settings);
    for (const shader of used) shaders.set(shader.code, shader);
    const { dispatches, submits, boundBytes, launches } = step;
    rows.push({
      backbone,
      dispatches,
      submits,
      'GB bound': rounded(boundBytes / 1e9, 2),
      'read-backs an epoch': readBacksAnEpoch,
      ...estimates(launches),
    });
    if (options.byKernel) console.table(byKernel(launches));
  }
  console.table(rows);
  console.log('The counts are measured. The times are roofline estimates, not measurements.');
  if (options.spills) await reportSpills(open, shaders);
}

await withModule(
  fileURLToPath(new URL('../src/testing/recording-run.ts', import.meta.url)),
  main,
  options.spills ? [DUMP_FLAG] : [],
);
