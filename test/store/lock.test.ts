// Locks of writers that live, have died, or cannot be asked after.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { nameOf, ownClaim } from '../../src/store/claim.js';
import { filesInFolder } from '../../src/store/files.js';
import { lockFolder } from '../../src/store/lock.js';
import { isOnLocalDisk } from '../../src/store/processes.js';
import { scratchPaths } from '../support/product.js';

vi.mock('node:child_process', async (original) => {
  const real = await original<typeof import('node:child_process')>();
  return { ...real, spawnSync: vi.fn(real.spawnSync) };
});

vi.mock('node:os', async (original) => {
  const real = await original<typeof import('node:os')>();
  return { ...real, uptime: vi.fn(real.uptime) };
});

const scratch = scratchPaths();
const { platform } = process;
const pretend = (value) => Object.defineProperty(process, 'platform', { value });
const deadPid = spawnSync(process.execPath, ['--version']).pid;
let folder: string;

beforeEach(() => void (folder = mkdtempSync(scratch('run-'))));
afterEach(() => {
  pretend(platform);
  vi.resetAllMocks();
});

function age(name, seconds) {
  const then = new Date(Date.now() - 1000 * seconds);
  utimesSync(join(folder, name), then, then);
}

function leave(name, secondsAgo = 0) {
  writeFileSync(join(folder, name), '');
  age(name, secondsAgo);
  return name;
}

function claimed(changes = {}, place = {}) {
  const own = ownClaim(folder);
  return nameOf({ ...own, ...changes, place: { ...own.place, ...place } });
}

function expectRefused(message) {
  const before = readdirSync(folder);
  expect(() => lockFolder(folder)).toThrow(message);
  expect(readdirSync(folder)).toEqual(before);
}

function expectCleared() {
  lockFolder(folder)();
  expect(readdirSync(folder)).toEqual([]);
}

test("a dead writer's lock clears at once", () => {
  leave(claimed({ pid: deadPid }));
  expectCleared();
});

test.each([
  ['another container', {}, { namespaces: '1.2' }],
  ['another machine of the same name', {}, { boot: 'other', onLocalDisk: false }],
  ['another machine', { host: 'far' }, {}],
])('a writer in %s is respected until it has been silent for ten minutes', (_name, changes, place) => {
  const name = leave(claimed({ pid: deadPid, ...changes }, place), 430);
  expectRefused(`If it has died, its lock clears in 3 min, or you can delete ${join(folder, name)}`);
  age(name, 601);
  expectCleared();
});

test('the locks of release 0.2 are respected and cleared', () => {
  const { pid, birth, host } = ownClaim(folder);
  const live = leave(`.lock-${pid}-${birth}-0123abcd-${host}`);
  expectRefused(`being written by process ${pid} on ${host}`);
  rmSync(join(folder, live));
  const far = leave(`.lock-${deadPid}--0123abcd-far`);
  expectRefused('on far');
  age(far, 601);
  leave(`.lock-${deadPid}-5-0123abcd-${host}`);
  expectCleared();
});

test('each write is a heartbeat, though no timer has had a turn', () => {
  onTestFinished(lockFolder(folder));
  const [name] = readdirSync(folder);
  utimesSync(join(folder, name), 1000, 1000);
  filesInFolder(folder).write('manifest.json', Uint8Array.of(1));
  expect(statSync(join(folder, name)).mtimeMs).toBeGreaterThan(1_000_000);
});

test('a writer that has lost its lock changes nothing more', () => {
  const files = filesInFolder(folder);
  onTestFinished(lockFolder(folder));
  const [name] = readdirSync(folder);
  files.write('manifest.json', Uint8Array.of(1));
  rmSync(join(folder, name));
  expect(() => files.write('manifest.json', Uint8Array.of(2))).toThrow(`the lock on ${folder} was removed`);
  expect(() => files.remove('manifest.json')).toThrow('was removed');
  expect([readdirSync(folder), files.read('manifest.json')]).toEqual([['manifest.json'], Uint8Array.of(1)]);
});

describe.each([
  ['darwin', (hours) => `1-${String(hours - 24).padStart(2, '0')}:00:00\n`],
  ['win32', (hours) => `${new Date(Date.now() - hours * 3_600_000).toISOString().replace('Z', '0000Z')}\r\n`],
])('on %s, a process with the id of a lock', (system, answerFor) => {
  const answer = (status, stdout) => vi.mocked(spawnSync).mockReturnValue({ status, stdout } as never);
  beforeEach(() => void pretend(system));

  test('holds it if it began before the last heartbeat, and not if it began later', () => {
    leave(claimed(), 30 * 3600);
    answer(0, answerFor(31));
    expectRefused('wait for it, stop it');
    answer(0, answerFor(29));
    expectCleared();
  });

  test('holds it for ten minutes if its age cannot be found', () => {
    const name = leave(claimed());
    answer(1, '');
    expectRefused('cannot be checked from here');
    age(name, 601);
    expectCleared();
  });
});

describe.runIf(platform === 'linux')('on Linux', () => {
  test('a live writer keeps its lock however long it is silent, and a later process with its id does not', () => {
    const name = leave(claimed(), 3600);
    expectRefused('wait for it, stop it');
    rmSync(join(folder, name));
    leave(claimed({ birth: '1' }));
    expectCleared();
  });

  test.runIf(isOnLocalDisk(scratch()))("a lock on this machine's disk clears if it is from before the boot", () => {
    const name = leave(claimed({}, { boot: 'other' }));
    expectRefused('cannot be checked from here');
    age(name, 60);
    vi.mocked(uptime).mockReturnValue(30);
    expectCleared();
  });
});

const CONTAINER = ['--user', '--map-root-user', '--pid', '--fork', '--mount-proc'];
const hasContainers = spawnSync('unshare', [...CONTAINER, 'flock', '--version']).status === 0;

describe.runIf(hasContainers && isOnLocalDisk(scratch()))('between containers with one host name', () => {
  /** Locks the folder, and then blocks its thread until its input ends. It never unlocks. */
  function writerInContainer() {
    const script = `
      import { readSync, writeSync } from 'node:fs';
      import { lockFolder } from '${new URL('../../dist/src/store/lock.js', import.meta.url)}';
      try {
        lockFolder(process.argv[1]);
        writeSync(1, 'locked');
        readSync(0, new Uint8Array(1));
      } catch (error) {
        writeSync(1, error.message);
      }`;
    const child = spawn('unshare', [...CONTAINER, process.execPath, '--input-type=module', '--eval', script, folder]);
    const ended = once(child, 'close');
    const end = async () => void (child.stdin.end(), await ended);
    onTestFinished(end);
    return { said: once(child.stdout, 'data').then(String), end };
  }

  test("a live writer's lock stays, however old, and a dead one's clears at once", async () => {
    const first = writerInContainer();
    expect(await first.said).toBe('locked');
    const [name] = readdirSync(folder);
    age(name, 3600);
    expect(await writerInContainer().said).toContain('wait for it, stop it');
    expectRefused('wait for it, stop it');
    age(name, 0);
    await first.end();
    const restarted = writerInContainer();
    expect(await restarted.said).toBe('locked');
    await restarted.end();
    expectCleared();
  });
});
