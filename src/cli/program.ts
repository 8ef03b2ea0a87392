// Commands load when they run, so that `--help` does not wait for the library.
import { Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_HUB_ENDPOINT } from '../common/default-hub';
import { version } from '../../package.json';

const ENVIRONMENT = `
Environment:
  CHROME_PATH     the browser to use (default: Chrome, Chromium or Edge on PATH)
  HF_ENDPOINT     the Hugging Face hub (default: ${DEFAULT_HUB_ENDPOINT})
  HF_TOKEN        an access token for gated and private repositories
  HTTPS_PROXY     a proxy for downloads; HTTP_PROXY and NO_PROXY apply too
  TABTRAIN_CACHE  where downloads are kept (default: ~/.cache/tabtrain)`;

const OVERRIDES = `
Any option of the file can be overridden:
  tabtrain fit --config run.yaml --out run --trainer.max_epochs 30 --model.lr 5e-4`;

const DATA_OPTIONS = `
A config's data options say how to read an ambiguous dataset:
  tabtrain inspect photos --data.label_column breed`;

function numberUpTo(limit: number, pattern: RegExp): (text: string) => number {
  return (text) => {
    if (pattern.test(text) && Number(text) <= limit) return Number(text);
    throw new InvalidArgumentError(`Expected a number from 0 to ${limit}.`);
  };
}

/** LightningCLI merges several, and taking the last alone would train something else. */
function onlyOne(file: string, earlier?: string): string {
  if (earlier === undefined) return file;
  throw new InvalidArgumentError('Files are not merged: give one, and overrides such as --model.lr 5e-4.');
}

const modelOption = (): Option =>
  new Option('--model <file>', 'a checkpoint, such as best.safetensors').makeOptionMandatory();
const dataOption = (): Option => new Option('--data <path>', 'the dataset (default: the one that fit used)');
const jsonOption = (): Option => new Option('--json', 'print JSON');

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
  program
    .command('fit')
    .description('train a model')
    .option('--config <file>', 'an AutoTimm or Detectron2 YAML file; its paths are relative to it', onlyOne)
    .requiredOption('--out <dir>', 'the folder for the checkpoints and metrics')
    .option('--data <path>', "a dataset to use in place of the file's")
    .option('--resume', 'go on with the run in the output folder')
    .addHelpText('after', OVERRIDES)
    .action(async (options) => (await import('./commands/fit')).fit({ ...options, overrides }));
}

function addModelCommands(program: Command): void {
  for (const [stage, split] of [
    ['validate', 'validation'],
    ['test', 'test'],
  ] as const) {
    program
      .command(stage)
      .description(`measure a model on the ${split} split`)
      .addOption(modelOption())
      .addOption(dataOption())
      .addOption(jsonOption())
      .action(async (options) => (await import('./commands/evaluate')).evaluate(stage, options));
  }
  program
    .command('predict')
    .description('classify images or detect objects in them')
    .argument('<path>', 'an image, a folder or an archive')
    .addOption(modelOption())
    .option(
      '--threshold <score>',
      'the least score of a box, or of a label when there may be several',
      numberUpTo(1, /^[\d.]+$/),
    )
    .addOption(jsonOption())
    .action(async (location, options) => (await import('./commands/predict')).predict(location, options));
  program
    .command('export')
    .description('convert a model for use elsewhere')
    .addOption(modelOption())
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(['onnx', 'tfjs', 'timm', 'pytorch'])
        .makeOptionMandatory(),
    )
    .requiredOption('--out <dir>', 'the folder for the files')
    .option('--half-precision', 'store the weights in half precision (onnx, tfjs)')
    .option('--no-images', 'leave the images out of the project (pytorch)')
    .addOption(dataOption())
    .action(async (options) => (await import('./commands/export')).exportCommand(options));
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
  addModelCommands(program);
  return program;
}
