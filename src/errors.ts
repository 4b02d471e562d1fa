/** The caller's data or options are at fault. The message names the cause; the command exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** Redis or the workers cannot do the work just now. The message names the cause; the command exits with status 1. */
export class ClusterError extends Error {
  override readonly name: string = 'ClusterError';
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
