/** An error meant for the user. `code` lets a front offer the right remedy. */
export class TabtrainError extends Error {
  override name = 'TabtrainError';

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function hasCode(error: unknown, ...codes: string[]): error is TabtrainError {
  return error instanceof TabtrainError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
