// A cluster's troubles recur with every job, and its log should not.
import type { Notice } from '../../models/preparation.js';

export type Say = (level: Notice['level'], message: string) => void;

/** Workers run for months, and a trouble that comes back after this long is news. */
const QUIET_MILLISECONDS = 600_000;

export function withoutRepeats(onNotice: (notice: Notice) => void): Say {
  const saidAt = new Map<string, number>();
  return (level, message) => {
    for (const [said, time] of saidAt) if (Date.now() - time > QUIET_MILLISECONDS) saidAt.delete(said);
    if (saidAt.has(message)) return;
    saidAt.set(message, Date.now());
    onNotice({ level, message });
  };
}
