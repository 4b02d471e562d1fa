// Writes a recursion as the source of a gpu.js kernel, in single precision.
// A gpu.js thread has no local arrays and returns at most four numbers. So it differentiates forward, and a point has
// a thread for each group of its outputs.
import { add, multiply } from '../graph/arithmetic.js';
import { derivativeAlong } from '../graph/differentiate.js';
import { ancestry, inOrder, variable, type Expression } from '../graph/expression.js';
import type { Model } from '../model.js';
import { scores, type Recursion } from '../recursion.js';
import { findCell, GUARDED, quotient, readWindow, VALUES_PER_THREAD, type Shader } from './program.js';
import { RecordField } from './records.js';
import { elements, StatementWriter } from './statements.js';

/** Each day's log density is raised by this, about minus its usual size, so that the sum keeps more digits. */
const DAILY_OFFSET = 1.375;

/** Sums are taken over stretches of this many days first, which keeps rounding errors small in long windows. */
const STRETCH = 48;

export type Inputs = readonly (readonly [Expression, string])[];

const TOTALS = Array.from({ length: VALUES_PER_THREAD }, (_, index) => `total${index}`);

/** Writes nodes in their order, with all that is fixed through the window read afresh. */
function writeAfresh(writer: StatementWriter, nodes: readonly Expression[]): void {
  writer.forgetFixed();
  // Adding this zero, which no compiler sees through, stops it from keeping the values that it has read before.
  writer.lines.push(...['record', 'parameter'].map((place) => `${place} += Math.max(day - days, 0.0);`));
  for (const node of nodes) writer.nameOf(node);
}

/**
 * @param phases for a large model, a day's nodes in the order in which to compute them. What is fixed through the window
 * would overflow its registers, and so is read again in each phase.
 */
export function sumOverWindow(
  terms: readonly Expression[],
  inputs: Inputs,
  phases?: readonly Expression[][],
): string[] {
  const writer = new StatementWriter(new Map(inputs), GUARDED);
  const forEach = (line: (index: number) => string): void =>
    terms.forEach((_, index) => writer.lines.push(line(index)));
  const states = phases ? writer.declareStates(terms) : writer.prepareLoop(terms);
  writer.lines.push(`for (let stretch = 0; stretch < days; stretch += ${STRETCH}) {`);
  forEach((index) => `let part${index} = 0.0;`);
  writer.lines.push(
    `const stop = Math.min(stretch + ${STRETCH}, days);`,
    'for (let day = stretch; day < stop; day += 1.0) {',
  );
  for (const nodes of phases ?? []) writeAfresh(writer, nodes);
  forEach((index) => `part${index} += ${writer.nameOf(terms[index])};`);
  writer.advance(states);
  writer.lines.push('}');
  forEach((index) => `${TOTALS[index]} += part${index};`);
  return [...writer.lines, '}'];
}

/** Around a body that knows its `group`, and adds to the totals. */
export function wrap(body: readonly string[]): string {
  return [
    'function (data, records, base, count) {',
    `const group = ${quotient('this.thread.x', 'count')};`,
    ...readWindow('(this.thread.x - group * count)'),
    ...TOTALS.map((total) => `let ${total} = 0.0;`),
    ...body,
    `return [${TOTALS.join(', ')}];`,
    '}',
  ].join('\n');
}

export const recordLengthOf = ({ statistics, parameters }: Recursion): number =>
  RecordField.statistics + statistics.length + parameters.length;

export const readRecord = ({ parameters, statistics }: Recursion): Inputs =>
  elements([...statistics, ...parameters], 'records[record]', `${RecordField.statistics}`);

const inputsOf = (recursion: Recursion): Inputs => [
  ...readRecord(recursion),
  ...elements(recursion.observations, 'data[page]', `(first + day) * ${recursion.observations.length}`),
];

/** Derivatives by whichever parameter the thread names. One body then serves all threads, which keeps a shader small. */
interface Direction {
  readonly derivative: (node: Expression) => Expression;
  readonly inputs: Inputs;
}

function directionOf({ parameters }: Recursion, place: string): Direction {
  const rates = parameters.map(() => variable('rate'));
  return {
    derivative: derivativeAlong(new Map(parameters.map((parameter, index) => [parameter, rates[index]]))),
    inputs: rates.map((rate, index) => [rate, `${place} === ${index}.0 ? 1.0 : 0.0`]),
  };
}

type Body = Pick<Shader, 'groups' | 'operations'> & {
  readonly lines: readonly string[];
  readonly targetOf: (group: number, value: number) => number;
};

function toShader({ id, recursion }: Model, body: Body, outputs: number, givesCurvature: boolean): Shader {
  const { lines, groups, operations, targetOf } = body;
  const targets = Array.from({ length: groups * VALUES_PER_THREAD }, (_, at) => {
    const target = targetOf(Math.floor(at / VALUES_PER_THREAD), at % VALUES_PER_THREAD);
    return target < outputs ? target : -1;
  });
  const [recordLength, dailyOffset] = [recordLengthOf(recursion), givesCurvature ? 0 : DAILY_OFFSET];
  return { id, source: wrap(lines), recordLength, outputs, groups, targets, givesCurvature, dailyOffset, operations };
}

/** A branch for each group of outputs, with nothing in it that they do not need. */
function specialized(recursion: Recursion, logDensity: Expression): Body {
  const outputs = [logDensity, ...scores(recursion)];
  const groups = Math.ceil(outputs.length / VALUES_PER_THREAD);
  const lines = Array.from({ length: groups }, (_, group) => {
    const terms = outputs.slice(group * VALUES_PER_THREAD, (group + 1) * VALUES_PER_THREAD);
    return [`if (group === ${group}.0) {`, ...sumOverWindow(terms, inputsOf(recursion)), '}'];
  }).flat();
  return {
    lines,
    groups,
    operations: lines.length / groups,
    targetOf: (group, value) => group * VALUES_PER_THREAD + value,
  };
}

/** A thread for each parameter. The first also gives the log-likelihood. */
function directional(recursion: Recursion, logDensity: Expression): Body {
  const { derivative, inputs } = directionOf(recursion, 'parameter');
  // Each node's derivative is computed straight after it, so that few values are kept at once.
  const phaseOf = (roots: readonly Expression[]): Expression[] =>
    inOrder(roots).flatMap((node) => (node.daily ? [node, derivative(node)] : []));
  const steps = [...ancestry([logDensity])].flatMap(({ rule }) => rule?.next ?? []);
  const terms = [logDensity, derivative(logDensity)];
  const loop = sumOverWindow(terms, [...inputs, ...inputsOf(recursion)], [phaseOf([logDensity]), phaseOf(steps)]);
  const lines = ['let parameter = group;', ...loop];
  return {
    lines,
    groups: recursion.parameters.length,
    operations: lines.length,
    targetOf: (group, value) => (value === 1 ? 1 + group : value === 0 && group === 0 ? 0 : -1),
  };
}

/** Its outputs are the `EvaluationField`s: the log-likelihood, and then the gradient. */
export function writeEvaluation(model: Model): Shader {
  const { recursion } = model;
  const body = (recursion.large ? directional : specialized)(recursion, add(recursion.logDensity, DAILY_OFFSET));
  return toShader(model, body, 1 + recursion.parameters.length, false);
}

/**
 * Its outputs are the lower triangle of the outer product of the scores. A thread with four of them would repeat less,
 * but would take twice as long as an evaluation's, and a round waits for its longest thread.
 */
export function writeCurvature(model: Model): Shader {
  const { recursion } = model;
  const [row, column] = ['row', 'column'].map((place) => directionOf(recursion, place));
  const product = multiply(row.derivative(recursion.logDensity), column.derivative(recursion.logDensity));
  const lines = [
    ...findCell('group'),
    ...sumOverWindow([product], [...row.inputs, ...column.inputs, ...inputsOf(recursion)]),
  ];
  const groups = (recursion.parameters.length * (recursion.parameters.length + 1)) / 2;
  const targetOf = (group: number, value: number): number => (value === 0 ? group : -1);
  return toShader(model, { lines, groups, operations: lines.length, targetOf }, groups, true);
}
