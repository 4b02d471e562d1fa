// Parameters as they are fitted, and as they are reported. The two differ where that makes a constraint linear
// or the likelihood easier to maximize.
import { variable, type Expression } from './graph/expression.js';

export interface Parameterized {
  readonly parameters: readonly Expression[];
  /** For data of unit variance. */
  readonly constraints: readonly Expression[];
  /** Whether the likelihood has a continuous slope. */
  readonly smooth: boolean;
  /** Absent if the parameters are reported as they are. */
  readonly report?: {
    readonly values: readonly (readonly [name: string, value: Expression])[];
    /** The fitted parameters from the reported ones. */
    readonly recover: (reported: (name: string) => Expression) => Expression[];
  };
}

export interface Report {
  readonly variables: readonly Expression[];
  /** Each variable's value, in terms of the fitted parameters. */
  readonly values: readonly Expression[];
  /** The fitted parameters, in terms of the variables. */
  readonly recovered: readonly Expression[];
}

export const asFitted = (parameters: readonly Expression[]): [string, Expression][] =>
  parameters.map((parameter) => [parameter.name, parameter]);

export function joinReports(parts: readonly Pick<Parameterized, 'parameters' | 'report'>[]): Report {
  const entries = parts.flatMap(({ parameters, report }) => report?.values ?? asFitted(parameters));
  const variables = entries.map(([name]) => variable(name));
  const reported = (name: string): Expression => variables[entries.findIndex(([other]) => other === name)];
  const recovered = parts.flatMap(
    ({ parameters, report }) => report?.recover(reported) ?? parameters.map(({ name }) => reported(name)),
  );
  return { variables, values: entries.map(([, value]) => value), recovered };
}

/** The parameters `alpha1`, `alpha2` and so on. */
export const numbered = (name: string, count: number): Expression[] =>
  Array.from({ length: count }, (_, index) => variable(`${name}${index + 1}`));
