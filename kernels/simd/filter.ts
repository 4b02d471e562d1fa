// One fit's filter as a program. Its exp and log are faster than JavaScript's, and it need not wait for V8 to optimize
// a large recursion. Every lane does the same.
import { ancestry, type Expression } from '../graph/expression.js';
import type { Recursion } from '../recursion.js';
import { ProgramBuilder } from './builder.js';
import { DOUBLE } from './format.js';
import type { Integer, Program } from './program.js';
import { ExpressionWriter } from './writer.js';

/** Addresses: of the parameters followed by the statistics, of the data's rows and their end, and of the outputs' rows. */
export enum FilterArgument {
  fixed,
  rows,
  stop,
  outputs,
  count,
}

/** It writes a whole vector for each output, and so up to that far past the last. */
export function filterProgram(recursion: Recursion, outputs: readonly Expression[], vectorBytes: number): Program {
  const { parameters, statistics, observations } = recursion;
  const { laneBytes } = DOUBLE;
  const builder = new ProgramBuilder(DOUBLE, vectorBytes);
  const writer = new ExpressionWriter(builder);
  const addressOf = (place: FilterArgument): Integer => builder.argument('loadAddress', place);
  const [row, target] = [FilterArgument.rows, FilterArgument.outputs].map(addressOf);
  const readAll = (nodes: readonly Expression[], address: Integer): void =>
    nodes.forEach((node, at) => writer.bind(builder.load('broadcast', [address, at * laneBytes]), node));

  readAll([...parameters, ...statistics], addressOf(FilterArgument.fixed));
  const states = [...ancestry(outputs)].flatMap((state) => (state.rule ? [{ state, ...state.rule }] : []));
  writer.prepare([...outputs, ...states.map(({ next }) => next)]);
  writer.carry(
    addressOf(FilterArgument.stop),
    [
      [row, observations.length * laneBytes],
      [target, outputs.length * laneBytes],
    ],
    states.map(({ initial }) => initial),
    (today) => {
      states.forEach(({ state }, at) => writer.bind(writer.vectorOf(today[at]), state));
      readAll(observations, row);
      outputs.forEach((output, at) => writer.store([target, at * laneBytes], output));
      return states.map(({ next }) => next);
    },
  );
  return builder.finish();
}
