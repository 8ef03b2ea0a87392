// Commands load when they run, so that `--help` does not wait for the library.
import { Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_HUB_ENDPOINT } from '../common/default-hub';
import { version } from '../../package.json';
import { addModelFlags, dataOption, jsonOption, modelOption, numberUpTo, share } from './flags';

const ENVIRONMENT = `
Environment:
  CHROME_PATH     the browser to use (default: Chrome, Chromium or Edge on PATH)
  HF_ENDPOINT     the Hugging Face hub (default: ${DEFAULT_HUB_ENDPOINT})
  HF_TOKEN        an access token for gated and private repositories
  HTTPS_PROXY     a proxy for downloads; HTTP_PROXY and NO_PROXY apply too
  TABTRAIN_CACHE  where downloads and autotuning results are kept (default: ~/.cache/tabtrain)`;

const OVERRIDES = `
Any option of the file can be overridden:
  tabtrain fit --config run.yaml --out run --trainer.max_epochs 30 --model.lr 5e-4
A trained model goes on with its own options, unless a file or an override has others:
  tabtrain fit --model run/best.safetensors --data more-photos --out run-2`;

const DATA_OPTIONS = `
A config's data options say how to read an ambiguous dataset:
  tabtrain inspect photos --data.label_column breed`;

/** LightningCLI merges several, and taking the last alone would train something else. */
function onlyOne(file: string, earlier?: string): string {
  if (earlier === undefined) return file;
  throw new InvalidArgumentError('Files are not merged: give one, and overrides such as --model.lr 5e-4.');
}

function addDatasetCommands(program: Command, overrides: Record<string, string>): void {
  program
    .command('inspect')
    .description("report a dataset's task, classes, splits and problems")
    .argument('<path>', 'a folder, an archive or an annotation file')
    .addOption(jsonOption())
    .addHelpText('after', DATA_OPTIONS)
    .action(async (location, options) =>
      (await import('./commands/inspect')).inspect(location, { ...options, overrides }),
    );
  const fit = program
    .command('fit')
    .description('train a new model, or a trained one further')
    .option('--config <file>', 'an AutoTimm or Detectron2 YAML file; its paths are relative to it', onlyOne)
    .addOption(modelOption())
    .requiredOption('--out <dir>', 'the folder for the checkpoints and metrics')
    .option('--data <path>', "a dataset to use in place of the file's")
    .option('--resume', 'go on with the run in the output folder')
    .addHelpText('after', OVERRIDES)
    .action(async (options) => (await import('./commands/fit')).fit({ ...options, overrides }));
  addModelFlags(fit);
}

function addModelCommands(program: Command, overrides: Record<string, string>): void {
  const command = (name: string, description: string): Command =>
    addModelFlags(program.command(name).description(description).addOption(modelOption().makeOptionMandatory()));
  command('evaluate', 'score a model on a dataset: in words, for each class, and with its suspect labels')
    .addOption(dataOption())
    .addOption(
      new Option('--split <name>', 'the images to score (default: those that tell most)').choices([
        'new',
        'val',
        'test',
        'train',
        'all',
      ]),
    )
    .addOption(jsonOption())
    .action(async (options) => (await import('./commands/evaluate')).evaluate({ ...options, overrides }));
  for (const [stage, split] of [
    ['validate', 'validation'],
    ['test', 'test'],
  ] as const) {
    command(stage, `print a model's metrics on the ${split} split`)
      .addOption(dataOption())
      .addOption(jsonOption())
      .action(async (options) => (await import('./commands/evaluate')).measure(stage, { ...options, overrides }));
  }
  command('predict', 'classify images or detect objects in them')
    .argument('<path>', 'an image, a folder or an archive')
    .option('--threshold <score>', 'the least score of a box, or of a label when there may be several', share)
    .addOption(jsonOption())
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .action(async (location, options) => (await import('./commands/predict')).predict(location, options));
  command('export', 'convert a model for use elsewhere')
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(['onnx', 'tfjs', 'timm', 'pytorch'])
        .makeOptionMandatory(),
    )
    .requiredOption('--out <dir>', 'the folder for the files')
    .option('--half-precision', 'store the weights in fp16 (onnx, tfjs)')
    .option('--no-images', 'leave the images out of the project (pytorch)')
    .addOption(dataOption())
    .action(async (options) => (await import('./commands/export')).exportCommand({ ...options, overrides }));
}

export function createProgram(overrides: Record<string, string>): Command {
  const program = new Command('tabtrain')
    .description('Train timm vision models in a browser, on your own GPU. With no command, serves the studio.')
    .version(version)
    .configureOutput({
      outputError: (text, write) =>
        write(
          `${text
            .replace(/^error/, 'Error')
            .trim()
            .replaceAll('\n', ' ')}\n`,
        ),
    })
    .addHelpText('after', ENVIRONMENT);
  program
    .command('serve')
    .description('serve the studio on this machine')
    .option('--port <number>', 'the port (default: 4735, or the next free one)', numberUpTo(65_535, /^\d+$/))
    .option('--no-open', 'do not open a browser')
    .action(async (options) => (await import('./commands/serve')).serve(options));
  program
    .command('backbones')
    .description('list the backbones, one name a line')
    .argument('[pattern]', 'a part of a name, or a pattern such as "resnet*"')
    .action(async (pattern) => (await import('./commands/backbones')).backbones(pattern));
  addDatasetCommands(program, overrides);
  addModelCommands(program, overrides);
  return program;
}
