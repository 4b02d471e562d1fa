// What Redis's refusals mean, in words that hold no password.
import { ClusterError, InputError } from '../../errors.js';

interface Fault {
  readonly pattern: RegExp;
  readonly cause: string;
  /** Whether the URL or the server's set-up is wrong, so that waiting cannot help. */
  readonly isLasting: boolean;
}

/** Inside a script, a refusal is wrapped in other words, which differ between versions. */
const FAULTS: readonly Fault[] = [
  { pattern: /NOAUTH|WRONGPASS|invalid password/, cause: 'the password is missing or wrong', isLasting: true },
  {
    pattern: /NOPERM|user executing the script|ACL failure/,
    cause: 'its ACL refuses this user, who needs ~bull:volsweep:* +@all -@dangerous',
    isLasting: true,
  },
  { pattern: /^DENIED/, cause: 'it is in protected mode, and needs a password for other machines', isLasting: true },
  { pattern: /DB index/, cause: 'it has no database of that number', isLasting: true },
  {
    pattern: /\b(CROSSSLOT|MOVED|CLUSTERDOWN)\b|cluster mode/,
    cause: 'it is a node of a Redis Cluster, and volsweep needs a single server',
    isLasting: true,
  },
  { pattern: /unknown (Redis )?command/i, cause: 'it lacks a command that the queue needs', isLasting: true },
  { pattern: /WRONGTYPE/, cause: 'something else uses the keys bull:volsweep:*', isLasting: true },
  { pattern: /\bOOM\b/, cause: 'it is full: raise its maxmemory', isLasting: false },
  { pattern: /READONLY|MASTERDOWN|UNBLOCKED/, cause: 'it is a read-only replica: name its primary', isLasting: false },
  { pattern: /MISCONF/, cause: 'it cannot save to its disk, and so refuses writes', isLasting: false },
  { pattern: /NOREPLICAS/, cause: 'it has too few replicas, and so refuses writes', isLasting: false },
  { pattern: /max number of clients/, cause: 'it has too many clients: raise its maxclients', isLasting: false },
];

/** Whether Redis answered with this, as opposed to not answering. */
export const isReply = (error: unknown): error is Error & { readonly name: 'ReplyError' } =>
  error instanceof Error && error.name === 'ReplyError';

export const cannotUse = (host: string, cause: string): string => `cannot use Redis at ${host}: ${cause}`;

/** An `InputError` if waiting cannot help. */
export function explainReply(host: string, { message }: Error): InputError | ClusterError {
  const fault = FAULTS.find(({ pattern }) => pattern.test(message));
  // The rest of a reply may repeat the command's arguments.
  const cause = fault?.cause ?? `it answers "${message.split(/['`,]/)[0].trim()}"`;
  return new (fault?.isLasting ? InputError : ClusterError)(cannotUse(host, cause));
}
