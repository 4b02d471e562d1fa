// Suites that need something which a clone may lack.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, test } from 'vitest';

export const sharedPath = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** The suite's body is not run, so it may read what it needs while its tests are collected. */
const describeWithout = (what, title, { required }) =>
  describe(title, () => {
    test(`needs ${what}`, (context) => {
      if (required) throw new Error(`CI must provide ${what}`);
      console.warn(`Skipped "${title}": it needs ${what}.`);
      context.skip();
    });
  });

/** For what `.ci/run` installs. Where that is absent, the suite is skipped with a notice, but fails in CI. */
export const describeNeeding = (what, present, title, body) =>
  present ? describe(title, body) : describeWithout(what, title, { required: process.env.CI === 'true' });

/** A fork cannot get ../shared, so even its CI skips the suite. Where the folder is, a missing file is a failure. */
export const describeWithShared = (title, body) =>
  existsSync(sharedPath(''))
    ? describe(title, body)
    : describeWithout('the market data in ../shared', title, { required: false });
