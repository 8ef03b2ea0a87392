import type { RunConfigInput } from '../../index';

/** A config in one line: "resnet18, pretrained, 224 px". */
export function describeRun({ model = {}, data = {} }: RunConfigInput, baseName?: string): string {
  if (baseName) return `${model.backbone}, going on from ${baseName}`;
  const start = model.weightsFile
    ? `from ${model.weightsFile}`
    : model.pretrained === false
      ? 'from scratch'
      : 'pretrained';
  return [model.backbone, start, data.imageSize && `${data.imageSize}\u00A0px`].filter(Boolean).join(', ');
}
