// Writes a model's simulated paths as a gpu.js kernel. A thread takes four paths in turn, and returns their sums.
import type { PathStep } from '../paths.js';
import { GUARDED, VALUES_PER_THREAD, type Shader } from './program.js';
import { RecordField } from './records.js';
import { wrap } from './shader.js';
import { elements, StatementWriter } from './statements.js';

/** The data has a row of draws for each day, in each of these forms. */
export enum DrawForm {
  uniform,
  place,
  secondUniform,
  count,
}

/** What the first draw picks from: a table of quantiles, or values to resample. A record has room for so many. */
export interface ErrorSource {
  readonly isTable: boolean;
  readonly room: number;
}

/**
 * A record has the count of the source's values as its start and the horizon as its length. Then come the step's fixed
 * values, its state, and the source.
 * @param paths a multiple of four
 */
export function writePaths(id: string, step: PathStep, paths: number, { isTable, room }: ErrorSource): Shader {
  const { fixed, states, next, draws, returns } = step;
  const [stateAt, sourceAt] = [fixed.length, fixed.length + states.length].map((at) => RecordField.statistics + at);
  const drawOf = (form: DrawForm): string => `data[page][(${form}.0 * days + day) * ${paths}.0 + path]`;
  const sourceOf = (place: string): string => `records[record][${sourceAt}.0 + ${place}]`;
  const writer = new StatementWriter(
    new Map([
      ...elements(fixed, 'records[record]', `${RecordField.statistics}`),
      ...states.map((state, at) => [state, `state${at}`] as const),
      ...draws.map((draw, at) => [draw, at === 0 ? 'error' : drawOf(DrawForm.secondUniform)] as const),
    ]),
    GUARDED,
  );
  const { lines } = writer;
  writer.prepareFixed([...returns, ...next]);
  lines.push(
    `for (let own = 0; own < ${VALUES_PER_THREAD}; own += 1.0) {`,
    `const path = group * ${VALUES_PER_THREAD}.0 + own;`,
    'let sum = 0.0;',
    ...states.map((_, at) => `let state${at} = records[record][${stateAt + at}];`),
    'for (let day = 0; day < days; day += 1.0) {',
    ...(isTable
      ? [
          `const place = ${drawOf(DrawForm.place)};`,
          'const cell = Math.floor(place);',
          `const error = ${sourceOf('cell')} + (place - cell) * (${sourceOf('cell + 1.0')} - ${sourceOf('cell')});`,
        ]
      : [`const error = ${sourceOf(`Math.min(Math.floor(${drawOf(DrawForm.uniform)} * first), first - 1.0)`)};`]),
  );
  // Each state is read into a constant before any is set.
  const [value, ...values] = [returns[0], ...next].map((node) => writer.nameOf(node));
  lines.push(`sum += ${value};`, ...values.map((name, at) => `state${at} = ${name};`), '}');
  for (let own = 0; own < VALUES_PER_THREAD; own++) lines.push(`if (own === ${own}.0) { total${own} = sum; }`);
  lines.push('}');
  return {
    id,
    source: wrap(lines),
    recordLength: sourceAt + room,
    outputs: paths,
    groups: paths / VALUES_PER_THREAD,
    targets: Array.from({ length: paths }, (_, path) => path),
    givesCurvature: false,
    dailyOffset: 0,
    operations: VALUES_PER_THREAD * lines.length,
  };
}
