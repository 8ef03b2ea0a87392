/** Keyword arguments of timm's `create_model`, under timm's names: `{ drop_path_rate: 0.1 }`. */
export type ModelArgs = Record<string, unknown>;

/** How a set of weights expects its input: timm's `pretrained_cfg`. */
export interface PretrainedConfig {
  /** Height and width at which the weights were trained. */
  inputSize: [number, number];
  /** Whether the model is built for one image size, as ViT and Swin are. */
  fixedInputSize: boolean;
  interpolation: string;
  cropPct: number;
  cropMode: string;
  mean: number[];
  std: number[];
  tag?: string;
  license?: string;
}

/** What some trainers, such as fastai, put between the backbone and the last linear layer. timm has no such part. */
export interface Neck {
  /** The backbone's own pooling, the mean of its last map, or that map's maximum beside its mean. */
  pool: 'backbone' | 'avg' | 'max_avg';
  /** The pooled width, then that of each linear layer. A ReLU follows each. */
  widths: number[];
}

/** Plain data that rebuilds a backbone, less its weights, with no network. */
export interface BackboneSpec {
  /** timm's name without a tag. */
  architecture: string;
  /** timm's `model_args`. They hold `img_size` when the model is built for one size. */
  args: ModelArgs;
  pretrainedConfig: PretrainedConfig;
  neck?: Neck;
}
