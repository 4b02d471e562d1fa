// A model as the optimizer reads it from its mailbox. The order is that of the fields of `SearchState` in
// src/fit/assembly.
import type { Constraint } from '../../kernels/constraints.js';
import { inOrder, type Expression } from '../../kernels/graph/expression.js';
import { oneStepForecastOf } from '../../kernels/recursion.js';
import type { Address } from '../backends/machine.js';
import { Opcode } from './assembly/codes.js';
import type { Candidate } from './candidate.js';
import { seedOf } from '../statistics/random.js';

const listed = (numbers: readonly number[]): number[] => [numbers.length, ...numbers];

export function describeFeasibleSet(constraints: readonly Constraint[], size: number): number[] {
  let terms = 0;
  return [
    size,
    ...listed([0, ...constraints.map(({ indices }) => (terms += indices.length))]),
    ...listed(constraints.flatMap(({ indices }) => indices)),
    ...listed(constraints.flatMap(({ weights }) => weights)),
    ...listed(constraints.map(({ offset }) => offset)),
  ];
}

function describeFormula(outputs: readonly Expression[], inputs: readonly Expression[]): number[] {
  const nodes = inOrder([...inputs, ...outputs]);
  const registers = new Map(nodes.map((node, register) => [node, register]));
  const registerOf = (node: Expression): number => registers.get(node) ?? 0;
  const steps = nodes.flatMap((node) => {
    if (!node.operation) return [];
    const code: Opcode | undefined = Opcode[node.operation.name as keyof typeof Opcode];
    if (code === undefined) throw new Error(`parameters cannot be rescaled with ${node.operation.name}`);
    return [code, registerOf(node), registerOf(node.operands[0]), registerOf(node.operands[1])];
  });
  return [...listed(nodes.map(({ value }) => value ?? 0)), ...listed(steps), ...listed(outputs.map(registerOf))];
}

/**
 * @param kernel zero if the host evaluates the likelihood
 * @param usual as a `Screen` gives it, if there is one
 */
export function describeCandidate(
  { model, neighbours, follows }: Candidate,
  index: number,
  kernel: Address,
  usual?: readonly Constraint[],
): number[] {
  const { recursion, rescaled } = model;
  return [
    index,
    kernel,
    seedOf(model.id),
    recursion.statistics.length,
    oneStepForecastOf(recursion).length,
    ...[model.smooth, model.mayBeChaotic, model.smallPerturbation, model.largePerturbation, follows].map((flag) =>
      flag ? 1 : 0,
    ),
    model.randomStartShare ?? 1,
    ...describeFeasibleSet(model.constraints, recursion.parameters.length),
    usual ? 1 : 0,
    ...describeFeasibleSet(usual ?? [], recursion.parameters.length),
    ...describeFormula(rescaled.parameters, [...recursion.parameters, ...rescaled.factors]),
    neighbours.length,
    ...neighbours.flatMap((neighbour) => [
      neighbour.index,
      Number(neighbour.nested),
      ...listed(neighbour.parameterMap),
    ]),
  ];
}
