// A coordinator's inbox: a folder inside the run's, whose name holds a random token. A worker that sees it has proved
// that it shares the run. It is all that workers write in, and they never make it, so once it has gone they can write
// nothing. Only the coordinator, which holds the run's lock, moves files from there into the run.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../errors.js';
import type { Notice } from '../../models/preparation.js';
import { retryChanging } from '../../retry.js';
import { inFolder } from '../../store/files.js';
import { renewLock } from '../../store/heartbeat.js';

export const TOKEN = /^[\da-f]{32}$/;
const PREFIX = '.inbox-';

export const newToken = (): string => randomBytes(16).toString('hex');

export const inboxPath = (folder: string, token: string): string => join(folder, PREFIX + token);

/** The names of its files, in an inbox or in Redis. @param parcel a token for one try at a job, so that two workers with the same job cannot mix their files */
export const parcelNames = (parcel: string, files: number): string[] =>
  Array.from({ length: files }, (_, place) => `${parcel}-${place}`);

const tokensIn = (folder: string): string[] =>
  readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name.startsWith(PREFIX))
    .map(({ name }) => name.slice(PREFIX.length))
    .filter((token) => TOKEN.test(token));

/** Gives its token. That of a killed coordinator is taken over, with what its workers have left there. */
export function openInbox(folder: string): string {
  const [token = newToken()] = tokensIn(folder);
  inFolder(folder, () => mkdirSync(inboxPath(folder, token), { recursive: true }));
  return token;
}

export function removeInboxes(folder: string, onNotice: (notice: Notice) => void): void {
  try {
    for (const token of tokensIn(folder)) {
      renewLock(folder);
      // Under a name that no worker knows, it gains no file while it is emptied.
      const closed = inboxPath(folder, newToken());
      retryChanging(() => renameSync(inboxPath(folder, token), closed));
      retryChanging(() => rmSync(closed, { recursive: true }));
    }
  } catch (error) {
    onNotice({
      level: 'warn',
      message: `the workers' inbox is left for the next sweep to remove: ${messageOf(error)}`,
    });
  }
}
