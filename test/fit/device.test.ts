// Which models share a shader, how a device is judged, and how windows are divided between it and the CPU.
import { describe, expect, test } from 'vitest';
import { factorModel } from '../../kernels/factor.js';
import { total } from '../../kernels/graph/differentiate.js';
import { compileFilter } from '../../kernels/script/functions.js';
import { judge, looksDead } from '../../src/fit/device/audit.js';
import { Balance } from '../../src/fit/device/balance.js';
import { shareShaders } from '../../src/fit/device/sharing.js';
import { describeWindow } from '../../src/fit/scaling.js';
import { interleave } from '../../src/models/dataset.js';
import { returnsCandidates } from '../../src/models/returns/models.js';
import { listModels } from '../../src/models/spaces/choice.js';
import { seededDraws } from '../../src/statistics/random.js';
import { sp500 } from '../support/series.js';

describe('shared shaders', () => {
  test('are few for arch85, and serve each model once', () => {
    const shaders = shareShaders(returnsCandidates(listModels('arch85')));
    expect(shaders).toHaveLength(4);
    const served = shaders.flatMap(({ members }) => members.map(({ index }) => index));
    expect(served.sort((left, right) => left - right)).toEqual([...Array(85).keys()]);
  });

  const inFamily = (family, errors) =>
    ['zero-p0q1', 'zero-p1q1', 'ar0-p0q1', 'ar0-p1q1', 'ar1-p1q2', 'ar0-p2q1', 'ar2-p2q2'].map(
      (id) => id.replace('-', `-${family}-`) + errors,
    );

  test.each([
    ...['garch', 'gjr', 'tarch', 'egarch', 'aparch', 'igarch'].flatMap((family) =>
      ['', '-skewt'].map((errors) => [family + errors, inFamily(family, errors)]),
    ),
    ['jumps', ['garji', 'arji']],
  ])("give each model of %s its own likelihood, at the others' zeros", (_, ids) => {
    const dataset = interleave([sp500(0, 120)]);
    const candidates = returnsCandidates(ids);
    const shaders = shareShaders(candidates);
    expect(shaders.length).toBeLessThanOrEqual(ids.length / 2);
    for (const startUp of [undefined, 'backcast' as const]) {
      const { statistics } = describeWindow(dataset, 0, 120, startUp);
      const loglikOf = ({ recursion }, parameters) =>
        compileFilter(recursion, [], [total(recursion.logDensity)])(parameters, statistics, dataset.values, 120)
          .totals[0];
      for (const { model, members } of shaders) {
        for (const { index, places } of members) {
          const own = candidates[index].model;
          const point = own.randomStart(statistics, seededDraws(own.id));
          const widened = model.recursion.parameters.map((_node, place) => point[places.indexOf(place)] ?? 0);
          expect(own.recursion.statistics).toHaveLength(model.recursion.statistics.length);
          expect(loglikOf(model, widened), own.id).toBeCloseTo(loglikOf(own, point), 8);
        }
      }
    }
  });
});

test('HRS of a lower order is that of a higher one at zeros', () => {
  const { values } = interleave([sp500(0, 120), sp500(500, 120)]);
  const loglikOf = (p, q, factor) => {
    const { recursion } = factorModel('hrs', p, q, ['one', 'other']);
    const point = [...[0.5, 0.1, 0.05, 0.8], ...[-0.3, 0.2, 0.1, 0.7], ...factor];
    return compileFilter(recursion, [], [total(recursion.logDensity)])(point, [0, 0.7, 0, 0.8], values, 120).totals[0];
  };
  expect(loglikOf(2, 2, [0.2, 0, 0, 0])).toBeCloseTo(loglikOf(0, 1, [0.2]), 8);
  expect(loglikOf(2, 2, [0.1, 0, 0.8, 0])).toBeCloseTo(loglikOf(1, 1, [0.1, 0.8]), 8);
});

describe('a device', () => {
  const at = (loglik, gradient, kurtosis = 5) => ({ window: { length: 500, kurtosis }, loglik, gradient });
  const cpu = at(-700, [30, -2]);

  test.each([
    [at(-700.001, [30.001, -2]), 'sound'],
    [at(-701, [30, -2]), { fault: 'it gives -701 for a log-likelihood of garch, where the CPU gives -700' }],
    [at(-700, [30, NaN]), { fault: 'it gives NaN for a derivative of garch, where the CPU gives -2' }],
  ])('that gives %j is judged', (found, verdict) => {
    expect(judge('garch', found, cpu)).toEqual(verdict);
  });

  test('must give some curvature', () => {
    expect(judge('garch', cpu, cpu, Float64Array.of(0, NaN, 0))).toEqual({ fault: 'it gives no curvature for garch' });
  });

  test('is not blamed for an outlier, or where the CPU has no value either', () => {
    expect(judge('garch', at(NaN, [0, 0]), at(-700, [30, -2], 300))).toBe('unknown');
    expect(judge('garch', cpu, at(-Infinity, [0, 0]))).toBe('unknown');
  });

  test('looks dead if no point has a gradient, however few there are', () => {
    const results = (count) => Float64Array.from({ length: 3 * count }, (_, place) => [-700, 0, NaN][place % 3]);
    expect([20, 1, 0].map((count) => looksDead(results(count), count))).toEqual([true, true, false]);
    expect(looksDead(results(20).fill(1, 58), 20)).toBe(false);
  });
});

describe('the balance', () => {
  /** Each side shares its speed among the windows that it has. Gives the windows that end in a unit of time. */
  function throughput(cpuSpeed, deviceSpeed) {
    const [balance, draw] = [new Balance<{ left: number }>(), seededDraws('balance')];
    const open = () => (balance.prefersCpu ? balance.onCpu : balance.onDevice).add({ left: 0.5 + draw() });
    for (let count = 0; count < 100; count++) open();
    let [time, ended] = [0, 0];
    for (const step = 0.2 / (cpuSpeed + deviceSpeed); ended < 2000; time += step) {
      if (balance.onCpu.size === 0) balance.idle();
      for (const [windows, speed] of [
        [balance.onCpu, cpuSpeed],
        [balance.onDevice, deviceSpeed],
      ])
        for (const window of windows) window.left -= (step * speed) / windows.size;
      for (const window of [...balance.onCpu, ...balance.onDevice].filter(({ left }) => left <= 0)) {
        balance.end(window);
        open();
        ended++;
      }
    }
    return { rate: ended / time, onCpu: balance.onCpu.size };
  }

  test.each([0, 0.05, 1, 20])('gets nearly the sum of both speeds from a device of speed %d', (speed) => {
    expect(throughput(1, speed).rate).toBeGreaterThan(0.93 * (1 + speed));
  });

  test('leaves the CPU enough to fill its lanes beside a slow device, and little beside a fast one', () => {
    expect(throughput(1, 0.05).onCpu).toBeGreaterThan(70);
    expect(throughput(1, 20).onCpu).toBeLessThan(10);
  });

  test('gives all to a device that waits for the thread', () => {
    const balance = new Balance<number>();
    balance.isDeviceAhead = true;
    for (let window = 0; window < 20; window++) balance.onCpu.add(window);
    for (let window = 0; window < 15; window++) balance.end(window);
    expect(balance.prefersCpu).toBe(false);
  });
});
