const DEFAULT_GIGABYTES = 8;

/** What a run can probably use. Browsers do not tell a GPU's memory, so this is half of the device's, up to 4 GB. */
export function memoryBudget(): number {
  const { deviceMemory = DEFAULT_GIGABYTES } = navigator as { deviceMemory?: number };
  return (Math.min(deviceMemory, DEFAULT_GIGABYTES) * 1e9) / 2;
}

/** Whether weights, gradients and AdamW's two moments leave less than half of the budget for activations. */
export function isTooLarge(parameters: number): boolean {
  return parameters * 4 * Float32Array.BYTES_PER_ELEMENT > memoryBudget() / 2;
}
