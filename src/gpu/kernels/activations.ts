export type Activation =
  | 'identity'
  | 'relu'
  | 'relu6'
  | 'silu'
  | 'gelu'
  | 'gelu_tanh'
  | 'quick_gelu'
  | 'hard_swish'
  | 'hard_sigmoid'
  | 'sigmoid'
  | 'exp';

/** Each activation's value and slope at `z`, of the vector type `V`. Slopes at kinks are PyTorch's. */
const FORMULAS: Record<Activation, [value: string, slope: string]> = {
  identity: ['z', 'V(1)'],
  // Not max(), which may swallow a NaN and hide a diverged run.
  relu: ['select(z, V(0), z < V(0))', 'V(z > V(0))'],
  relu6: ['select(select(z, V(6), z > V(6)), V(0), z < V(0))', 'V((z > V(0)) & (z < V(6)))'],
  silu: ['z * logistic(z)', 'logistic(z) + z * logisticSlope(z)'],
  gelu: ['z * normalCdf(z)', 'normalCdf(z) + z * 0.3989422804 * exp(-0.5 * z * z)'],
  gelu_tanh: [
    'z * logistic(tanhArgument(z))',
    'logistic(tanhArgument(z)) + z * logisticSlope(tanhArgument(z)) * 1.5957691216 * (1 + 0.134145 * z * z)',
  ],
  quick_gelu: ['z * logistic(1.702 * z)', 'logistic(1.702 * z) + 1.702 * z * logisticSlope(1.702 * z)'],
  hard_swish: ['z * saturate(z / 6 + 0.5)', 'select(select(z / 3 + 0.5, V(1), z > V(3)), V(0), z < V(-3))'],
  hard_sigmoid: ['saturate(z / 6 + 0.5)', 'V(abs(z) < V(3)) / 6'],
  sigmoid: ['logistic(z)', 'logisticSlope(z)'],
  exp: ['exp(z)', 'exp(z)'],
};

/** These cost next to nothing, and have the same slope at their output as at their input. */
export function isClamp(activation: Activation): boolean {
  return activation === 'identity' || activation === 'relu' || activation === 'relu6';
}

const HELPERS = /* wgsl */ `
  fn logistic(z: V) -> V { return 1 / (1 + exp(min(-z, V(80)))); }
  fn logisticSlope(z: V) -> V { let s = logistic(z); return s * (1 - s); }
  // (1 + tanh(a)) / 2 is logistic(2 a), which cannot overflow.
  fn tanhArgument(z: V) -> V { return 1.5957691216 * z * (1 + 0.044715 * z * z); }
  // Abramowitz and Stegun 7.1.26, within 1.5e-7.
  fn normalCdf(z: V) -> V {
    let t = 1 / (1 + 0.2316418883 * abs(z));
    let series = t * (0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429))));
    let tail = 0.5 * series * exp(-0.5 * z * z);
    return select(1 - tail, tail, z < V(0));
  }`;
const DEFINED_NAMES = /\b(activate|slope|logistic|logisticSlope|tanhArgument|normalCdf)\(/g;

/**
 * Defines `activate(z)` and `slope(z)` for the type `V`, which the kernel declares. A kernel with a second activation
 * gives that one a `suffix` for its names, and perhaps a `type` of its own.
 */
export function activationCode(activation: Activation, { suffix = '', type = 'V' } = {}): string {
  const [value, slope] = FORMULAS[activation];
  const code = /* wgsl */ `
    ${isClamp(activation) ? '' : HELPERS}
    fn activate(z: V) -> V { return ${value}; }
    fn slope(z: V) -> V { return ${slope}; }`;
  return code.replace(DEFINED_NAMES, `$1${suffix}(`).replace(/\bV\b/g, type);
}
