// Random loops over days, and what they leave in each lane on some instruction set.
import fc from 'fast-check';
import * as arithmetic from '../../kernels/graph/arithmetic.js';
import { dailyVariable, lift, variable } from '../../kernels/graph/expression.js';
import { DOUBLE, SINGLE, VECTOR_BYTES } from '../../kernels/simd/format.js';
import { rowBytes, slotAddress, tapeAddress } from '../../kernels/simd/layout.js';
import { programOf } from '../../kernels/simd/routine.js';
import { compileCode, encodeCode, Linker } from '../../src/backends/code.js';

const { add, subtract, multiply, divide, whenNegative, timesSignOf } = arithmetic;
const OPERATIONS = [
  ...[add, add, subtract, multiply, multiply, divide, whenNegative],
  // WebAssembly leaves the sign of a NaN open, so a NaN must not hand its sign to a number.
  (sign, value) => add(timesSignOf(sign, value), subtract(arithmetic.square(sign), arithmetic.square(sign))),
  ...['negate', 'square', 'squareRoot', 'exp', 'log', 'absolute'].map((name) => (value) => arithmetic[name](value)),
];

const [PARAMETERS, COLUMNS, HISTORY] = [6, 3, 2];
/** Two of the widest vectors in single precision. */
const LANES = 32;
const SPECIAL = [NaN, Infinity, -Infinity, 0, -0, 5e-324, 1e-42, -1e-310, 3e38, -1e308, 1, -1];

const place = fc.nat(10_000);

export const randomLoops = fc.record({
  format: fc.constantFrom(DOUBLE, SINGLE),
  width: fc.constantFrom(1, 2),
  backward: fc.boolean(),
  // Up to more states and live values than AVX-512 has registers.
  steps: fc.array(fc.tuple(fc.constantFrom(...OPERATIONS.keys()), place, place), {
    minLength: 1,
    maxLength: 120,
    size: 'max',
  }),
  states: fc.array(place, { minLength: 1, maxLength: 40, size: 'max' }),
  taped: fc.array(place, { minLength: 1, maxLength: 8 }),
  days: fc.integer({ min: 0, max: 9 }),
  numbers: fc.array(
    fc.oneof(
      { arbitrary: fc.integer({ min: -500, max: 3000 }).map((value) => value / 997), weight: 30 },
      { arbitrary: fc.constantFrom(...SPECIAL), weight: 1 },
    ),
    { minLength: 211, maxLength: 211 },
  ),
});

function routineOf({ steps, states, taped, backward }) {
  const reads = new Map();
  const read = (node, where) => reads.set(node, where) && node;
  const fixed = Array.from({ length: PARAMETERS }, (_, slot) => read(variable('parameter'), { slot }));
  const observed = Array.from({ length: backward ? 0 : COLUMNS }, (_, observation) =>
    read(dailyVariable('observation'), { observation }),
  );
  const lagged = [1, HISTORY].map((lag) => read(dailyVariable('lag'), { entry: 0, lag }));
  const carried = states.map(() => dailyVariable('state'));
  const nodes = [...fixed, ...observed, ...lagged, ...carried, lift(0.75), lift(-3)];
  for (const [operation, first, second] of steps)
    nodes.push(OPERATIONS[operation](nodes[first % nodes.length], nodes[second % nodes.length]));
  const pick = (at) => nodes.at(-1 - (at % nodes.length));
  return {
    reads,
    backward,
    before: [],
    carried: carried.map((state, at) => ({ state, initial: fixed[at % PARAMETERS], next: pick(states[at]) })),
    daily: taped.map((at, entry) => [{ entry, lag: 0 }, pick(at)]),
    after: carried.map((state, at) => [{ slot: PARAMETERS + at }, state]),
  };
}

/** For each lane, its states after the last day and then its tape. */
export function runLoop(loop, simd): number[][] {
  const { format, width, backward, states, taped, days, numbers } = loop;
  const vectorBytes = VECTOR_BYTES[simd];
  const layout = { vectorBytes, frameSlots: PARAMETERS + states.length, rowEntries: taped.length, history: HISTORY };
  const code = compileCode(encodeCode({ run: programOf(routineOf(loop), layout, format, width) }, simd));
  const memory = new WebAssembly.Memory({ initial: 2 });
  const { run } = new Linker(memory).link(code);
  const cells = new (format === SINGLE ? Float32Array : Float64Array)(memory.buffer);
  const [lanes, stride] = [vectorBytes / format.laneBytes, COLUMNS * vectorBytes];
  const dataOffset = tapeAddress(layout, 0, days);
  const bases = [0, 1].map((vector) => vector * (dataOffset + days * stride));
  const argumentsAddress = 2 * bases[1];
  const addresses = (first, bytes) => Array.from({ length: bytes / vectorBytes }, (_, at) => first + at * vectorBytes);
  const results: number[][] = [];
  for (let first = 0; first < LANES; first += width * lanes) {
    const cellOf = (lane, address) => (bases[Math.floor(lane / lanes)] + address) / format.laneBytes + (lane % lanes);
    for (let lane = 0; lane < width * lanes; lane++)
      addresses(0, bases[1]).forEach(
        (address, at) => (cells[cellOf(lane, address)] = numbers[(37 * (first + lane) + at) % numbers.length]),
      );
    const range = backward ? [days - 1, -1] : [0, days];
    new Int32Array(memory.buffer, argumentsAddress).set([
      ...range,
      stride,
      ...bases.flatMap((base) => [base, base + dataOffset]),
    ]);
    run(argumentsAddress);
    const outputs = addresses(slotAddress(layout, PARAMETERS), states.length * vectorBytes).concat(
      addresses(tapeAddress(layout, 0, 0), days * rowBytes(layout)),
    );
    for (let lane = 0; lane < width * lanes; lane++)
      results.push(outputs.map((address) => cells[cellOf(lane, address)]));
  }
  return results;
}
