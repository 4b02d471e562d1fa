/** The caller's data or options are at fault. The message names the cause; the command exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
