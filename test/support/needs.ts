import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, test } from 'vitest';

export const sharedPath = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** A suite that needs something a clone may lack: skipped with a notice where it is absent, and failing in CI. */
export function describeNeeding(what, present, title, body) {
  if (present) return describe(title, body);
  return describe(title, () => {
    test(`needs ${what}`, (context) => {
      if (process.env.CI === 'true') throw new Error(`CI must provide ${what}`);
      console.warn(`Skipped "${title}": it needs ${what}.`);
      context.skip();
    });
  });
}

export const describeWithShared = (title, body) =>
  describeNeeding('the market data in ../shared', existsSync(sharedPath('data')), title, body);
