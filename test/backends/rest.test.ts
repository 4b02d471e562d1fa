// How long the GPU process sleeps between polls, on a simulated clock.
import { afterEach, expect, test, vi } from 'vitest';
import { RoundTimes } from '../../src/backends/gpu/rest.js';

afterEach(() => void vi.restoreAllMocks());

/** Gives a function that awaits a round, and says how often it slept and how late it woke. */
function simulateRounds() {
  const times = new RoundTimes();
  let [now, onWake] = [0, () => undefined];
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  vi.spyOn(Atomics, 'wait').mockImplementation((_array, _at, _value, milliseconds) => {
    now += milliseconds;
    onWake();
    return 'timed-out';
  });
  return async (milliseconds, programs, operations) => {
    let naps = 0;
    const due = now + milliseconds;
    const done = new Promise((resolve) => (onWake = () => void (naps++, now >= due && resolve())));
    await times.restUntil(done, programs, operations);
    return { naps, late: now - due };
  };
}

test('a round like the last one with its shaders takes few polls, and is hardly delayed', async () => {
  const round = simulateRounds();
  for (let count = 0; count < 4; count++) {
    const { naps, late } = await round(8, [1, 0], 1000);
    if (count > 0) expect(naps).toBeLessThanOrEqual(3);
    expect(late).toBeLessThan(1.2);
    await round(2, [2], 1000);
  }
});

test('a smaller round is not slept through for as long as a large one took', async () => {
  const round = simulateRounds();
  await round(8, [0], 1000);
  expect((await round(2, [0], 250)).late).toBeLessThan(1.2);
});

test('a round that was slow for once soon ceases to delay the others', async () => {
  const round = simulateRounds();
  await round(40, [0], 1000);
  for (let count = 0; count < 20; count++) await round(4, [0], 1000);
  expect((await round(4, [0], 1000)).late).toBeLessThan(0.6);
});
