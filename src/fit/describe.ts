// A candidate as the message that the optimizer reads.
import type { Constraint } from '../../kernels/constraints.js';
import { inOrder, type Expression } from '../../kernels/graph/expression.js';
import { oneStepForecastOf } from '../../kernels/recursion.js';
import type { LinkedKernel } from '../backends/driver.js';
import { encodeFields, encodeList } from '../backends/message.js';
import { seedOf } from '../statistics/random.js';
import { CandidateField, FeasibleSetField, FormulaField, NeighbourField, Opcode } from './assembly/shared.js';
import type { Candidate } from './candidate.js';

export function describeFeasibleSet(constraints: readonly Constraint[], size: number): number[] {
  let terms = 0;
  return encodeFields(FeasibleSetField, {
    size,
    firstTerms: [0, ...constraints.map(({ indices }) => (terms += indices.length))],
    indices: constraints.flatMap(({ indices }) => indices),
    weights: constraints.flatMap(({ weights }) => weights),
    offsets: constraints.map(({ offset }) => offset),
  });
}

function opcodeOf(name: string): Opcode {
  const code: Opcode | undefined = Opcode[name as keyof typeof Opcode];
  if (code === undefined) throw new Error(`parameters cannot be rescaled with ${name}`);
  return code;
}

function describeFormula(outputs: readonly Expression[], inputs: readonly Expression[]): number[] {
  const nodes = inOrder([...inputs, ...outputs]);
  const registers = new Map(nodes.map((node, register) => [node, register]));
  const registerOf = (node: Expression): number => registers.get(node) ?? 0;
  const steps = nodes.filter(({ operation }) => operation);
  return encodeFields(FormulaField, {
    registers: nodes.map(({ value }) => value ?? 0),
    outputs: outputs.map(registerOf),
    operations: nodes.flatMap(({ operation }) => (operation ? opcodeOf(operation.name) : [])),
    results: steps.map(registerOf),
    leftOperands: steps.map(({ operands }) => registerOf(operands[0])),
    rightOperands: steps.map(({ operands }) => registerOf(operands[1])),
  });
}

/**
 * @param kernel absent if the host evaluates the likelihood
 * @param usualSet as a `Screen` gives it, if there is one
 */
export function describeCandidate(
  { model, neighbours, follows, conditional }: Candidate,
  index: number,
  kernel?: LinkedKernel,
  usualSet?: readonly Constraint[],
): number[] {
  const { recursion, rescaled } = model;
  return encodeFields(CandidateField, {
    index,
    kernel: kernel?.address ?? 0,
    places: kernel?.places ?? [...recursion.parameters.keys()],
    seed: seedOf(model.id),
    statisticCount: recursion.statistics.length,
    forecastCount: oneStepForecastOf(recursion).length,
    smooth: model.smooth,
    mayBeChaotic: model.mayBeChaotic ?? false,
    hasSmallPerturbation: model.smallPerturbation !== undefined,
    hasLargePerturbation: model.largePerturbation !== undefined,
    hasConditionalStarts: conditional !== undefined,
    follows,
    coldPerturbations: follows ? 0 : (model.coldPerturbations ?? 0),
    coldStarts: model.coldStarts ?? 0,
    randomStartShare: model.randomStartShare ?? 1,
    feasibleSet: describeFeasibleSet(model.constraints, recursion.parameters.length),
    isScreened: usualSet !== undefined,
    usualSet: describeFeasibleSet(usualSet ?? [], recursion.parameters.length),
    rescaling: describeFormula(rescaled.parameters, [...recursion.parameters, ...rescaled.factors]),
    neighbours: encodeList(neighbours.map((neighbour) => encodeFields(NeighbourField, neighbour))),
  });
}
