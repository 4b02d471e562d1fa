import fc from 'fast-check';
import { inverse, Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { compile } from '../../scripts/wasm.js';
import { describeFeasibleSet } from '../../src/fit/describe.js';
import { sum } from '../support/plain.js';

const memory = new WebAssembly.Memory({ initial: 2 });
const table = new WebAssembly.Table({ initial: 1, element: 'anyfunc' });
const compiled = await WebAssembly.instantiate(
  await compile('test/fit/feasible-set-harness.ts', ['--importMemory', '--importTable']),
  {
    env: { memory, table },
  },
);
const harness = compiled.instance.exports;

const viewOf = (address, length) => new Float64Array(memory.buffer, address, length);
const write = (numbers) => viewOf(harness.openMessage(numbers.length), numbers.length).set(numbers);

function place(numbers) {
  write(numbers);
  return harness.take(numbers.length);
}

const SEEDED = { seed: 1986, numRuns: 1000 };

const dot = (left, right) => sum(left.map((value, index) => value * right[index]));
const hundredths = (least, most) => fc.integer({ min: 100 * least, max: 100 * most }).map((value) => value / 100);
const listOf = (item, length) => fc.array(item, { minLength: length, maxLength: length });

/** The limits of a threshold GARCH on (alpha, gamma, beta1, beta2), as dense rows. */
const LIMITS = [
  { normal: [1, 0, 0, 0], offset: 0 },
  { normal: [1, 1, 0, 0], offset: 0 },
  { normal: [0, 0, 1, 0], offset: 0 },
  { normal: [0, 0, 0, 1], offset: 0 },
  { normal: [-1, -0.5, -1, -1], offset: 1 - 1e-6 },
];

function feasibleSetOf(rows, size) {
  const constraints = rows.map(({ normal, offset }) => {
    const indices = [...normal.keys()].filter((index) => normal[index] !== 0);
    return { indices, weights: indices.map((index) => normal[index]), offset };
  });
  write(describeFeasibleSet(constraints, size));
  const feasibleSet = harness.openFeasibleSet();
  return {
    address: feasibleSet,
    touches: (point) => harness.touches(feasibleSet, place(point)) === 1,
    restore(point) {
      const address = place(point);
      const inside = harness.restore(feasibleSet, address) === 1;
      point.splice(0, size, ...viewOf(address, size));
      return inside;
    },
  };
}

const slacksAt = (rows, point) => rows.map(({ normal, offset }) => offset + dot(normal, point));

/** A concave quadratic, and constraints that the point meets. Many of them pass through it, and some repeat. */
const problems = fc.integer({ min: 1, max: 5 }).chain((size) =>
  fc
    .record({
      point: listOf(hundredths(-1, 1), size),
      gradient: listOf(hundredths(-10, 10), size),
      root: listOf(listOf(hundredths(-2, 2), size), size),
      sides: fc.array(
        fc.record({
          normal: listOf(fc.constantFrom(0, 1, -1, 0.5, -0.5), size).filter((normal) => normal.some(Boolean)),
          slack: fc.oneof(fc.constant(0), hundredths(0, 1)),
        }),
        { maxLength: 5 },
      ),
      guess: fc.nat(31),
    })
    .map(({ root, sides, ...rest }) => ({
      ...rest,
      curvature: new Matrix(root)
        .mmul(new Matrix(root).transpose())
        .add(Matrix.eye(size, size, 0.1))
        .to2DArray(),
      rows: sides.map(({ normal, slack }) => ({ normal, offset: slack - dot(normal, rest.point) })),
    })),
);

function stepOf({ point, gradient, curvature, rows, guess }, feasibleSet = feasibleSetOf(rows, point.length)) {
  const [from, slope, ...results] = [point, gradient, point.map(() => NaN), point.map(() => NaN)].map(place);
  write(inverse(new Matrix(curvature)).to1DArray());
  const binding = harness.bestStep(feasibleSet.address, from, slope, guess, ...results);
  const [step, expectedFall] = results.map((address) => [...viewOf(address, point.length)]);
  return { step, expectedFall, binding, slacks: slacksAfter({ point, rows }, step) };
}

const slacksAfter = ({ point, rows }, step) =>
  slacksAt(
    rows,
    point.map((value, index) => value + step[index]),
  );

const fallOf = ({ curvature }, step) => curvature.map((row) => dot(row, step));
const gainOf = (problem, step) => dot(problem.gradient, step) - 0.5 * dot(step, fallOf(problem, step));

/** Holds every subset of the constraints as equalities in turn, and keeps the best step that breaks none. */
function bestGainByEnumeration(problem) {
  const { point, gradient, curvature, rows } = problem;
  let best = 0;
  for (let subset = 0; subset < 2 ** rows.length; subset++) {
    const held = rows.filter((_, row) => subset & (1 << row));
    const system = [
      ...curvature.map((row, index) => [...row, ...held.map(({ normal }) => normal[index])]),
      ...held.map(({ normal }) => [...normal, ...held.map(() => 0)]),
    ];
    const right = Matrix.columnVector([...gradient, ...slacksAt(held, point).map((slack) => -slack)]);
    const step = solve(system, right, true).to1DArray().slice(0, point.length);
    if (slacksAfter(problem, step).every((slack) => slack > -1e-10)) best = Math.max(best, gainOf(problem, step));
  }
  return best;
}

const forAll = (arbitrary, check) => () => fc.assert(fc.property(arbitrary, check), SEEDED);

describe('the best step', () => {
  test(
    'stays in the feasible set, and lies on each constraint that it says binds',
    forAll(problems, (problem) => {
      const { slacks, binding } = stepOf(problem);
      slacks.forEach((slack, row) => {
        expect(slack).toBeGreaterThan(-1e-8);
        if (binding & (1 << row)) expect(slack).toBeLessThan(1e-8);
      });
    }),
  );

  test(
    'gains as much as the best that enumeration finds, whatever the guess',
    forAll(problems, (problem) => {
      expect(gainOf(problem, stepOf(problem).step)).toBeCloseTo(bestGainByEnumeration(problem), 6);
    }),
  );

  test(
    'comes with the curvature times the step',
    forAll(problems, (problem) => {
      const { step, expectedFall } = stepOf(problem);
      fallOf(problem, step).forEach((value, index) => expect(expectedFall[index]).toBeCloseTo(value, 6));
    }),
  );

  test(
    'does not depend on what the feasible set solved before',
    forAll(problems, (problem) => {
      const feasibleSet = feasibleSetOf(problem.rows, problem.point.length);
      stepOf({ ...problem, gradient: problem.gradient.map((value) => 1 - value), guess: 31 }, feasibleSet);
      expect(stepOf(problem, feasibleSet)).toEqual(stepOf(problem));
    }),
  );
});

describe('restoring a point', () => {
  const feasibleSet = feasibleSetOf(LIMITS, 4);

  test(
    'brings it within the limits of a threshold GARCH, with no tolerance',
    forAll(listOf(hundredths(-2, 2), 4), (start) => {
      const point = [...start];
      expect(feasibleSet.restore(point)).toBe(true);
      expect(Math.min(...slacksAt(LIMITS, point))).toBeGreaterThanOrEqual(0);
    }),
  );

  test(
    'leaves an inner point alone',
    forAll(listOf(hundredths(0.01, 0.25), 4), (start) => {
      const point = [...start];
      expect([feasibleSet.restore(point), feasibleSet.touches(point), point]).toEqual([true, false, start]);
    }),
  );

  test('puts a coefficient that is next to its bound exactly on it', () => {
    const point = [1e-16, 0.1, 0.8, -1e-16];
    feasibleSet.restore(point);
    expect(point).toEqual([0, 0.1, 0.8, 0]);
    expect(feasibleSet.touches(point)).toBe(true);
  });

  test('says so when the constraints contradict each other', () => {
    const rows = [
      { normal: [1], offset: -1 },
      { normal: [-1], offset: 0 },
    ];
    expect(feasibleSetOf(rows, 1).restore([0.5])).toBe(false);
  });
});
