// Writes a recursion as the programs of a SIMD kernel.
import { is, whenNegative } from '../graph/arithmetic.js';
import { ancestry, inOrder, variable, type Expression } from '../graph/expression.js';
import { oneStepForecastOf, scoreProducts, type Recursion } from '../recursion.js';
import { DOUBLE, SINGLE, type Format } from './format.js';
import { Pass, Slot } from './frame.js';
import type { Layout } from './layout.js';
import { deriveLikelihood, type Accumulator, type Likelihood } from './likelihood.js';
import type { Program } from './program.js';
import { programOf, type Carried, type Place, type Routine, type Write } from './routine.js';

export interface KernelPrograms {
  /** By the names of their passes. */
  readonly programs: Readonly<Record<string, Program>>;
  readonly layout: Layout;
}

const isCostly = (node: Expression): boolean =>
  ['exp', 'log', 'reciprocal', 'squareRoot'].some((name) => is(node, name));

/** The forward values that the reverse pass reads from the tape, because computing them again would cost more. */
function chooseTaped(recursion: Recursion, { adjoints }: Likelihood): Expression[] {
  const { tracks, observations, logDensity } = recursion;
  const forward = new Set(inOrder([logDensity, ...tracks.map(({ value }) => value)]).filter((node) => node.daily));
  const stored = new Set(tracks.flatMap(({ value, lags }) => [value, ...lags]));
  const reverse = adjoints.map(({ next }) => next);
  const needed = new Set(inOrder(reverse, (node) => forward.has(node)));
  const taped: Expression[] = [];
  for (const node of forward) {
    if (!needed.has(node) || stored.has(node)) continue;
    const oneStep = node.operands.every((operand) => !operand.daily || stored.has(operand));
    if (oneStep && !isCostly(node) && !observations.includes(node)) continue;
    taped.push(node);
    stored.add(node);
  }
  return taped;
}

/** An exp that tomorrow waits for leaves the processor idle, unless two vectors take turns or a day has many. */
function waitsOnExp({ tracks }: Recursion): boolean {
  const exponentials = inOrder(tracks.map(({ value }) => value)).filter((node) => node.daily && is(node, 'exp'));
  return exponentials.length <= 3 && exponentials.some((node) => ancestry(node.operands).has(node));
}

const inSlots = (nodes: readonly Expression[], first: number): Write[] =>
  nodes.map((node, index) => [{ slot: first + index }, node]);

const asReads = (writes: readonly Write[]): [Expression, Place][] => writes.map(([place, node]) => [node, place]);

/** Keeps accumulators in the frame between calls. */
function persist(
  accumulators: readonly Accumulator[],
  firstSlot: number,
  reads: Map<Expression, Place>,
): { carried: Carried[]; saves: Write[] } {
  const resume = variable('resume');
  reads.set(resume, { slot: Slot.resume });
  const carried = accumulators.map(({ state, next }, index): Carried => {
    const saved = variable('saved');
    reads.set(saved, { slot: firstSlot + index });
    return { state, initial: whenNegative(resume, saved), next };
  });
  return {
    carried,
    saves: inSlots(
      carried.map(({ state }) => state),
      firstSlot,
    ),
  };
}

/**
 * Each has more passes than the one before, and takes longer to derive. Only sweeping has those in single precision.
 */
export type Purpose = 'forecasting' | 'fitting' | 'sweeping';

export function writeKernel(recursion: Recursion, purpose: Purpose, vectorBytes: number): KernelPrograms {
  const { parameters, statistics, observations, tracks } = recursion;
  const days = variable('days');
  const likelihood = deriveLikelihood(recursion, days);
  const taped = [...tracks.map(({ value }) => value), ...chooseTaped(recursion, likelihood)];
  const projected = oneStepForecastOf(recursion);
  const products = purpose !== 'forecasting' && !recursion.large ? scoreProducts(recursion) : [];

  let frameSlots = Slot.parameters + parameters.length;
  const reserve = (nodes: readonly unknown[]): number => (frameSlots += nodes.length) - nodes.length;
  const [sumSlots, adjointSlots] = [reserve(likelihood.sums), reserve(likelihood.adjoints)];
  const layout: Layout = {
    vectorBytes,
    parameters: parameters.map(({ name }) => name),
    statisticCount: statistics.length,
    forecastCount: projected.length,
    statistics: reserve(statistics),
    expectations: reserve(recursion.expectations),
    gradient: reserve(parameters),
    products: reserve(products),
    frameSlots,
    rowEntries: Math.max(taped.length, tracks.length + projected.length),
    history: Math.max(0, ...tracks.map(({ lags }) => lags.length)),
    projection: tracks.length,
  };

  const fixed = asReads([
    ...inSlots([days], Slot.days),
    ...inSlots(parameters, Slot.parameters),
    ...inSlots(statistics, layout.statistics),
    ...inSlots(recursion.expectations, layout.expectations),
  ]);
  const observed = observations.map((node, observation): [Expression, Place] => [node, { observation }]);
  const lagged = tracks.flatMap(({ lags }, entry) =>
    lags.map((node, index): [Expression, Place] => [node, { entry, lag: index + 1 }]),
  );
  const toTape = (nodes: readonly Expression[]): Write[] => nodes.map((node, entry) => [{ entry, lag: 0 }, node]);
  const plain = { before: [], carried: [], daily: [], after: [], backward: false };

  const forward = (): Routine => {
    const reads = new Map([...fixed, ...observed, ...lagged]);
    const { carried, saves } = persist(likelihood.sums, sumSlots, reads);
    // Yesterday's values stay in registers: the wait for a store to come back from the tape would set the pace.
    const latest = tracks.map(({ lags, value }, entry): Carried => {
      const initial = variable('yesterday');
      reads.set(initial, { entry, lag: 1 }).delete(lags[0]);
      return { state: lags[0], initial, next: value };
    });
    const before = tracks.flatMap(({ lags, initial }, entry) =>
      lags.map((_, index): Write => [{ entry, lag: index + 1, beforeWindow: true }, initial]),
    );
    const after = [
      ...saves,
      ...inSlots([likelihood.loglik], Slot.loglik),
      ...inSlots(likelihood.directGradient, layout.gradient),
    ];
    return { ...plain, reads, before, carried: [...latest, ...carried], daily: toTape(taped), after };
  };

  const backward = (): Routine => {
    const reads = new Map([...fixed, ...lagged, ...asReads(toTape(taped))]);
    const { carried, saves } = persist(likelihood.adjoints, adjointSlots, reads);
    const after = [...saves, ...inSlots(likelihood.gradient, layout.gradient)];
    return { ...plain, reads, carried, after, backward: true };
  };

  const project: Routine = {
    ...plain,
    reads: new Map([...fixed, ...observed, ...lagged]),
    daily: toTape([...tracks.map(({ expected }) => expected), ...projected]),
  };

  const sumProducts: Routine = {
    ...plain,
    reads: new Map([...fixed, ...observed]),
    carried: [...ancestry(products)].flatMap((state) => (state.rule ? [{ state, ...state.rule }] : [])),
    after: inSlots(products, layout.products),
  };

  const programs: Record<string, Program> = {};
  const write = (pass: Pass, routine: Routine, format: Format, width = 1): unknown =>
    (programs[Pass[pass]] = programOf(routine, layout, format, width));
  write(Pass.forward, forward(), DOUBLE);
  if (waitsOnExp(recursion)) write(Pass.forwardPair, forward(), DOUBLE, 2);
  write(Pass.project, project, DOUBLE);
  if (purpose !== 'forecasting') write(Pass.backward, backward(), DOUBLE);
  if (products.length > 0) write(Pass.products, sumProducts, DOUBLE);
  if (products.length > 0 && purpose === 'sweeping') {
    write(Pass.singleForward, forward(), SINGLE);
    if (waitsOnExp(recursion)) write(Pass.singleForwardPair, forward(), SINGLE, 2);
    write(Pass.singleBackward, backward(), SINGLE);
    write(Pass.singleProducts, sumProducts, SINGLE);
  }
  return { programs, layout };
}
