// Writes a recursion as a WebAssembly SIMD module in double precision.
import { is, whenNegative } from '../graph/arithmetic.js';
import { ancestry, inOrder, variable, type Expression } from '../graph/expression.js';
import { scoreProducts, type Recursion } from '../recursion.js';
import { encodeModule } from './encoding.js';
import { Slot, type Layout } from './layout.js';
import { deriveLikelihood, type Accumulator, type Likelihood } from './likelihood.js';
import { compileRoutine, type Carried, type Place, type Routine, type Write } from './routine.js';

type Pass = (firstDay: number, stopDay: number, dataStride: number) => void;

export interface KernelPasses {
  /** Filters the days onto the tape, and leaves the log-likelihood so far with the direct part of its gradient. */
  readonly forward: Pass;
  /** Goes back down the tape, and leaves the rest of the gradient. */
  readonly backward: Pass;
  /** Runs the tape on over days not yet observed, and leaves each one's mean and variance. */
  readonly project: Pass;
  /** Leaves the score products of a whole window, for the first vector only. */
  readonly products: Pass;
}

export interface EncodedKernel {
  readonly bytes: Uint8Array<ArrayBuffer>;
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
function chooseWidth({ tracks }: Recursion): number {
  const exponentials = inOrder(tracks.map(({ value }) => value)).filter((node) => node.daily && is(node, 'exp'));
  return exponentials.length <= 3 && exponentials.some((node) => ancestry(node.operands).has(node)) ? 2 : 1;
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

/** A kernel for forecasting has only `forward` and `project`, and is far quicker to derive. */
export type Purpose = 'fitting' | 'forecasting';

export function encodeKernel(recursion: Recursion, purpose: Purpose = 'fitting'): EncodedKernel {
  const { parameters, statistics, observations, tracks } = recursion;
  const days = variable('days');
  const likelihood = deriveLikelihood(recursion, days);
  const taped = [...tracks.map(({ value }) => value), ...chooseTaped(recursion, likelihood)];
  const projected = [recursion.mean, recursion.variance, ...Object.values(recursion.details ?? {})];
  const products = purpose === 'fitting' && !recursion.large ? scoreProducts(recursion) : [];

  let frameSlots = Slot.parameters + parameters.length;
  const reserve = (nodes: readonly unknown[]): number => (frameSlots += nodes.length) - nodes.length;
  const [sumSlots, adjointSlots] = [reserve(likelihood.sums), reserve(likelihood.adjoints)];
  const layout: Layout = {
    width: chooseWidth(recursion),
    parameterCount: parameters.length,
    statisticCount: statistics.length,
    statistics: reserve(statistics),
    expectations: reserve(recursion.expectations),
    gradient: reserve(parameters),
    products: reserve(products),
    frameSlots,
    columns: Math.max(taped.length, tracks.length + projected.length),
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
  const lagged = tracks.flatMap(({ lags }, column) =>
    lags.map((node, index): [Expression, Place] => [node, { column, lag: index + 1 }]),
  );
  const toTape = (nodes: readonly Expression[]): Write[] => nodes.map((node, column) => [{ column, lag: 0 }, node]);
  const plain = { before: [], carried: [], daily: [], after: [], backward: false };

  const forward = (): Routine => {
    const reads = new Map([...fixed, ...observed, ...lagged]);
    const { carried, saves } = persist(likelihood.sums, sumSlots, reads);
    // Yesterday's values stay in registers: the wait for a store to come back from the tape would set the pace.
    const latest = tracks.map(({ lags, value }, column): Carried => {
      const initial = variable('yesterday');
      reads.set(initial, { column, lag: 1 }).delete(lags[0]);
      return { state: lags[0], initial, next: value };
    });
    const before = tracks.flatMap(({ lags, initial }, column) =>
      lags.map((_, index): Write => [{ column, lag: index + 1, beforeWindow: true }, initial]),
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

  const bytes = encodeModule({
    forward: compileRoutine(forward(), layout, layout.width),
    project: compileRoutine(project, layout, layout.width),
    ...(purpose === 'fitting' && {
      backward: compileRoutine(backward(), layout, layout.width),
      products: compileRoutine(sumProducts, layout, 1),
    }),
  });
  return { bytes, layout };
}
