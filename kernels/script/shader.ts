// Writes a recursion as the source of a gpu.js kernel, in single precision.
// A gpu.js thread has no local arrays and returns at most four numbers. So it differentiates forward,
// and takes one fit and four of its outputs: the log-likelihood comes first, then the gradient.
import { add } from '../graph/arithmetic.js';
import { derivativeAlong } from '../graph/differentiate.js';
import { variable, type Expression } from '../graph/expression.js';
import { scores, type Recursion } from '../recursion.js';
import { RecordField } from './records.js';
import { elements, StatementWriter } from './statements.js';

export const OUTPUTS_PER_THREAD = 4;

/** Each day's log density is raised by this, about minus its usual size, so that the sum keeps more digits. */
export const DAILY_OFFSET = 1.375;

/** Sums are taken over stretches of this many days first, which keeps rounding errors small in long windows. */
const STRETCH = 48;

export interface Shader {
  /**
   * A kernel of `(data, fits, count, base)`. Each of the `count` records from `fits[base]` on holds a window's first row
   * and length, its statistics and the parameters. Thread `group·count + fit` returns that group of that fit's outputs.
   */
  readonly source: string;
  /** How many outputs a fit has, in how many groups, and how many of them a thread returns. */
  readonly outputs: number;
  readonly groups: number;
  readonly share: number;
  readonly recordLength: number;
  /** About how many operations a thread does for each day. */
  readonly operations: number;
}

// A shader may assume that nothing overflows, so an implausible trial point must give a poor value and not an infinite
// one.
const guarded = {
  positive: (operand: string): string => `Math.max(${operand}, 1e-6)`,
  exp: (operand: string): string => `Math.exp(Math.max(Math.min(${operand}, 30.0), -60.0))`,
  log: (operand: string): string => `Math.log(Math.max(${operand}, 1e-30))`,
};

function sumOverWindow(
  recursion: Recursion,
  terms: readonly Expression[],
  stride: number,
  more: [Expression, string][] = [],
): string {
  const { parameters, statistics, observations } = recursion;
  const inputs = new Map([
    ...more,
    ...elements([...statistics, ...parameters], 'fits', `record + ${RecordField.statistics}`),
    ...elements(observations, 'data', `(first + day) * ${stride}`),
  ]);
  const writer = new StatementWriter(inputs, guarded);
  const forEach = (line: (index: number) => string): void =>
    terms.forEach((_, index) => writer.lines.push(line(index)));
  const states = writer.prepareLoop(terms);
  writer.lines.push(`for (let stretch = 0; stretch < days; stretch += ${STRETCH}) {`);
  forEach((index) => `let part${index} = 0.0;`);
  writer.lines.push(
    `const stop = Math.min(stretch + ${STRETCH}, days);`,
    'for (let day = stretch; day < stop; day += 1.0) {',
  );
  forEach((index) => `part${index} += ${writer.nameOf(terms[index])};`);
  writer.advance(states);
  writer.lines.push('}');
  forEach((index) => `total${index} += part${index};`);
  return [...writer.lines, '}'].join('\n');
}

/** A branch for each group of outputs, with nothing in it that they do not need. */
function specialized(recursion: Recursion, stride: number): string[] {
  const outputs = [add(recursion.logDensity, DAILY_OFFSET), ...scores(recursion)];
  return Array.from({ length: Math.ceil(outputs.length / OUTPUTS_PER_THREAD) }, (_, group) => {
    const terms = outputs.slice(group * OUTPUTS_PER_THREAD, (group + 1) * OUTPUTS_PER_THREAD);
    const inGroup = `this.thread.x >= ${group} * count && this.thread.x < ${group + 1} * count`;
    return `if (${inGroup}) {\n${sumOverWindow(recursion, terms, stride)}\n}`;
  });
}

/** One body for all threads, which keeps a large model's shader small. Each thread moves a parameter of its own. */
function directional(recursion: Recursion, stride: number): string[] {
  const rates = recursion.parameters.map(() => variable('rate'));
  const slope = derivativeAlong(new Map(recursion.parameters.map((parameter, index) => [parameter, rates[index]])))(
    recursion.logDensity,
  );
  const choices = rates.map((rate, index): [Expression, string] => [
    rate,
    `Math.max(0.0, 1.0 - Math.abs(group - ${index + 1}.0))`,
  ]);
  return [
    'const group = Math.floor((this.thread.x + 0.5) / count);',
    sumOverWindow(recursion, [add(recursion.logDensity, DAILY_OFFSET), slope], stride, choices),
    'if (group > 0.5) { total0 = total1; }',
  ];
}

/** @param stride the number of columns in the data */
export function writeShader(recursion: Recursion, stride: number): Shader {
  const share = recursion.large ? 1 : OUTPUTS_PER_THREAD;
  const outputs = 1 + recursion.parameters.length;
  const groups = Math.ceil(outputs / share);
  const recordLength = RecordField.statistics + recursion.statistics.length + recursion.parameters.length;
  const totals = Array.from({ length: OUTPUTS_PER_THREAD }, (_, index) => `total${index}`);
  const branches = (recursion.large ? directional : specialized)(recursion, stride);
  const source = [
    'function (data, fits, count, base) {',
    `const record = base + (this.thread.x - Math.floor((this.thread.x + 0.5) / count) * count) * ${recordLength};`,
    `const first = fits[record + ${RecordField.start}];`,
    `const days = fits[record + ${RecordField.length}];`,
    ...totals.map((total) => `let ${total} = 0.0;`),
    ...branches,
    `return [${totals.join(', ')}];`,
    '}',
  ].join('\n');
  const statements = source.split('\n').length;
  return {
    source,
    outputs,
    groups,
    share,
    recordLength,
    operations: recursion.large ? statements : statements / groups,
  };
}
