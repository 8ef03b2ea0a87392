// The options that several commands share.
import { InvalidArgumentError, Option, type Command } from 'commander';

const FOREIGN = 'For a weights file that does not say:';

export function numberUpTo(limit: number, pattern: RegExp): (text: string) => number {
  return (text) => {
    if (pattern.test(text) && Number(text) <= limit) return Number(text);
    throw new InvalidArgumentError(`Expected a number from 0 to ${limit}.`);
  };
}

export const share = numberUpTo(1, /^[\d.]+$/);

function number(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Expected a number.');
}

function channels(text: string): number[] {
  const values = text
    .replace(/^[[(]|[\])]$/g, '')
    .split(',')
    .map(number);
  if (values.length === 1 || values.length === 3) return [0, 1, 2].map((channel) => values[channel] ?? values[0]);
  throw new InvalidArgumentError('Expected one number, or three such as 0.485,0.456,0.406.');
}

export const dataOption = (): Option => new Option('--data <path>', 'the dataset (default: the one that fit used)');
export const jsonOption = (): Option => new Option('--json', 'print JSON');

export const modelOption = (): Option =>
  new Option('--model <model>', 'a checkpoint, a timm folder, hf-hub:owner/name or a PyTorch weights file');

/** What `openModel` may ask for, and how the device computes. */
export function addModelFlags(command: Command): Command {
  const answers = [
    new Option('--backbone <name>', 'its architecture, by its timm or torchvision name'),
    new Option(
      '--classes <names>',
      'its classes in the order of its outputs: a,b,c, a text or JSON file, or "numbered"',
    ),
    new Option('--no-sort-classes', 'take --classes as given, even for AutoTimm, which sorts them as text'),
    new Option('--image-size <pixels>', 'the size that it was trained at').argParser(number),
    new Option('--mean <r,g,b>', 'its normalisation').argParser(channels),
    new Option('--std <r,g,b>', 'likewise').argParser(channels),
    new Option('--crop-pct <share>', 'the share of the resized image that it sees').argParser(number),
    new Option('--crop-mode <mode>', 'how it resizes').choices(['center', 'squash', 'border']),
    new Option('--interpolation <filter>', 'such as bilinear or bicubic'),
    new Option('--multi-label', 'it scores each class by itself'),
    new Option('--no-ema', "use a checkpoint's plain weights, not its EMA"),
  ];
  command.addOption(
    new Option('--kernels <kind>', "hardware runs a GPU's kernels on a software adapter too, to test them").choices([
      'auto',
      'hardware',
      'software',
    ]),
  );
  for (const option of answers) command.addOption(option.helpGroup(FOREIGN));
  return command.hook('preAction', () => {
    const given = answers.find((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
    if (!given || command.getOptionValue('model') !== undefined) return;
    command.error(
      `error: ${given.long} describes a --model. A new model takes overrides, such as --model.backbone and --data.image_size.`,
    );
  });
}
