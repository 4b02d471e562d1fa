// HRS is fitted by the kernel's likelihood and ranked by that of its process. They must be one likelihood.
import { expect, test } from 'vitest';
import { ownVarianceModel } from '../../kernels/own-variance.js';
import { compileFilter } from '../../kernels/script/functions.js';
import { fromReported } from '../../src/fit/scaling.js';
import { interleave } from '../../src/models/dataset.js';
import { AssetWindow } from '../../src/models/portfolio/asset-window.js';
import { conditionalDataset } from '../../src/models/portfolio/conditional.js';
import { parseSpecification } from '../../src/models/portfolio/ids.js';
import { latentModel, latentWindow, processOf } from '../../src/models/portfolio/process.js';
import { logDensity } from '../../src/models/portfolio/ranking.js';
import { seededDraws } from '../../src/statistics/random.js';
import { sum } from '../../src/statistics/sums.js';
import { logDensity as plainDensity } from './plain.js';

const [START, LENGTH, ORIGINS] = [7, 60, 5];
const NAMES = ['a', 'b', 'c'];
const draw = seededDraws('factor');
// The assets differ in scale, as the kernel works in each one's own and the process in the data's.
const history = NAMES.map((_, at) => new Float64Array(START + LENGTH + ORIGINS).map(() => 3 ** at * (draw() - 0.5)));
const refit = { number: 0, start: START, length: LENGTH, origin: START + LENGTH - 1, origins: ORIGINS };

const estimates = new Map([
  ...NAMES.flatMap((name, at) =>
    Object.entries({ loading: [0.2, -0.3, 1.5][at], omega: 0.01 * 9 ** at, alpha1: 0.04 + at / 100, beta1: 0.85 }).map(
      ([parameter, value]) => [`${name}.${parameter}`, value] as const,
    ),
  ),
  ...Object.entries({ 'factor.alpha1': 0.05, 'factor.alpha2': 0.04, 'factor.beta1': 0.5, 'factor.beta2': 0.3 }),
]);

test.each(['hrs-p0q1', 'hrs-p2q2'])('%s has the same density on every day in its kernel and its process', (id) => {
  const [specification, window] = [parseSpecification(id), new AssetWindow(NAMES, history, refit, 'wasm')];
  const { model } = latentModel(specification, NAMES);
  const { recursion, report } = model;
  const { multipliers, statistics } = latentWindow(window);
  const reported = report.variables.map(({ name }) => estimates.get(name));
  const parameters = fromReported(model, reported, multipliers);
  const filter = compileFilter(recursion, [recursion.logDensity], []);
  const [scaled] = filter(parameters, statistics, interleave(window.assets).values, window.days - 1).paths;

  const terms = processOf(window, specification, estimates).terms();
  expect(terms.quadratics).toHaveLength(scaled.length);
  const logJacobian = sum(multipliers.map(Math.log));
  scaled.forEach((density, day) =>
    expect(logDensity(terms, day, day + 1, NAMES.length, Infinity)).toBeCloseTo(density + logJacobian, 12),
  );
});

test('given the others, an asset has its own part of the whole likelihood, and the same variance', () => {
  const [specification, assetWindow] = [parseSpecification('hrs-p1q1'), new AssetWindow(NAMES, history, refit, 'wasm')];
  const { model, filter } = latentModel(specification, NAMES);
  const [window, dataset] = [latentWindow(assetWindow), interleave(history)];
  const parameters = [0.6, 0.1, 0.05, 0.8, -0.4, 0.2, 0.1, 0.6, 1.2, 0.05, 0.02, 0.9, 0.1, 0.8];
  const rows = dataset.values.subarray(START * NAMES.length);
  const variances = filter(parameters, window.statistics, rows, LENGTH).slice();
  const { values } = conditionalDataset(dataset, { window, parameters }, variances);
  const { recursion } = ownVarianceModel();
  const alone = compileFilter(recursion, [recursion.logDensity, recursion.variance], []);
  const [whole] = compileFilter(model.recursion, [model.recursion.logDensity], [])(
    parameters,
    window.statistics,
    rows,
    LENGTH,
  ).paths;
  NAMES.forEach((_, asset) => {
    const own = parameters.slice(4 * asset, 4 * asset + 4);
    const [densities, path] = alone(own, [0, 1, 0, 1, 0, 1], values.subarray(3 * asset * LENGTH), LENGTH).paths;
    const others = [...NAMES.keys()].filter((at) => at !== asset);
    for (let day = 0; day < LENGTH; day++) {
      const [common, ...parts] = variances.subarray(4 * day, 4 * day + 4);
      const matrix = others.map((row) =>
        others.map(
          (column) => common * parameters[4 * row] * parameters[4 * column] + (row === column ? parts[row] : 0),
        ),
      );
      const ofOthers = plainDensity(
        matrix,
        others.map((at) => rows[3 * day + at] * window.multipliers[at]),
      );
      expect(densities[day] + ofOthers).toBeCloseTo(whole[day], 9);
      expect(path[day]).toBeCloseTo(parts[asset], 10);
    }
  });
});
