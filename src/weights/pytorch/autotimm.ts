import type { WeightsFile } from '../weights-file';

/** Whether AutoTimm's trainer saved a checkpoint, told by settings that only its models and data modules record. */
export function isFromAutoTimm({ settings = {} }: WeightsFile): boolean {
  const records = (section: string, key: string): boolean => key in Object(settings[section]);
  return (
    records('datamodule_hyper_parameters', 'transform_backend') ||
    ['backbone', 'freeze_backbone', 'scheduler_kwargs'].every((key) => records('hyper_parameters', key))
  );
}
