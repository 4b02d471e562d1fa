// Turns one part of a plugin into the host's graph: its terms, and what all parts have in common.
import { toConstraint } from '../constraints.js';
import {
  absolute,
  divide,
  exp,
  is,
  log,
  multiply,
  square,
  squareRoot,
  subtract,
  sum,
  whenNegative,
} from '../graph/arithmetic.js';
import { ancestry, lift, rewriter, variable, type Expression } from '../graph/expression.js';
import { logGamma, power } from '../graph/special.js';
import type { Parameterized } from '../parameters.js';
import type { PartDefinition, Rescale, Start } from './definitions.js';
import { term, type Term } from './terms.js';

/** Each takes as many operands as it names. */
const OPERATIONS = new Map<string, (...operands: Expression[]) => Expression>(
  Object.entries({ subtract, divide, power, whenNegative, square, squareRoot, exp, log, absolute, logGamma }),
);

/** Hands a node of the graph to a plugin. */
export const given = (node: Expression): Term => term('given', node);

const shown = (value: unknown): string =>
  Array.isArray(value) ? 'a list' : typeof value === 'function' ? 'a function' : (JSON.stringify(value) ?? 'undefined');

const isTerm = (value: unknown): value is Term =>
  typeof (value as Term)?.operation === 'string' && Array.isArray((value as Term).operands);

/** Whether the likelihood's gradient is sure to be continuous, as far as these go. */
export const isSmooth = (nodes: readonly Expression[]): boolean =>
  ![...ancestry(nodes)].some((node) => is(node, 'absolute') || is(node, 'whenNegative'));

const COMMON_FIELDS = ['parameters', 'constraints', 'report'];

function checkFields(definition: object, functions: readonly string[], others: readonly string[]): void {
  if (typeof definition !== 'object' || definition === null)
    throw new Error(`its definition must return an object, not ${shown(definition)}`);
  const fields = definition as Record<string, unknown>;
  const known = [...COMMON_FIELDS, ...functions, ...others];
  const unknown = Object.keys(fields).find((name) => !known.includes(name));
  if (unknown) throw new Error(`it has the field ${unknown}, and the fields are ${known.join(', ')}`);
  const missing = functions.find((name) => typeof fields[name] !== 'function');
  if (missing) throw new Error(`it needs the function ${missing}`);
  const unlisted = COMMON_FIELDS.find(
    (name) => !Array.isArray(fields[name] ?? (name === 'parameters' ? undefined : [])),
  );
  if (unlisted) throw new Error(`${unlisted} must be a list`);
}

export class Translation {
  readonly parameters: readonly Expression[];
  private readonly known = new Map<Term, Expression>();

  /** @param functions the fields that the definition must have beside the common ones @param others those that it may */
  constructor(
    private readonly definition: PartDefinition,
    functions: readonly string[],
    others: readonly string[] = [],
  ) {
    checkFields(definition, functions, others);
    this.parameters = definition.parameters.map((declared, at) => {
      if (!isTerm(declared) || declared.operation !== 'parameter')
        throw new Error(
          `parameters[${at}] must come from parameter or numbered${Array.isArray(declared) ? '; spread a list with ...' : ''}`,
        );
      const [name] = declared.operands;
      if (typeof name !== 'string' || !/^[a-z][a-z\d_]*$/i.test(name))
        throw new Error(`a parameter is named with letters, digits and _, not ${shown(name)}`);
      const node = variable(name);
      this.known.set(declared, node);
      return node;
    });
  }

  /** @param where names the value in a message */
  of(value: unknown, where: string): Expression {
    if (Number.isFinite(value)) return lift(value as number);
    if (!isTerm(value))
      throw new Error(
        `${where} uses ${typeof value === 'number' ? value : shown(value)} in place of a term or a finite number`,
      );
    const node = this.known.get(value) ?? this.build(value, where);
    this.known.set(value, node);
    return node;
  }

  /** For a value that must be the same on every day. */
  fixed(value: unknown, where: string): Expression {
    const node = this.of(value, where);
    if (node.daily) throw new Error(`${where} may not depend on a day's values`);
    return node;
  }

  get constraints(): Expression[] {
    return (this.definition.constraints ?? []).map((constraint, at) => {
      const slack = this.fixed(constraint, `constraints[${at}]`);
      if (slack.value !== undefined) throw new Error(`constraints[${at}] has no parameter in it`);
      try {
        toConstraint(slack, this.parameters);
      } catch {
        throw new Error(
          `constraints[${at}] is not linear in the parameters; fit a product as one parameter, and report its factor`,
        );
      }
      return slack;
    });
  }

  get report(): Parameterized['report'] {
    const { parameters } = this;
    const changes = new Map(
      this.definition.report?.map((change, at) => {
        const node = this.of(change?.parameter, `report[${at}].parameter`);
        if (!parameters.includes(node) || typeof change.fitted !== 'function')
          throw new Error(`report[${at}] needs one of the parameters, its reported value, and the function fitted`);
        return [node, change];
      }),
    );
    if (changes.size === 0) return undefined;
    return {
      values: parameters.map((node) => [
        node.name,
        changes.has(node) ? this.fixed(changes.get(node)?.reported, `the reported ${node.name}`) : node,
      ]),
      recover: (reported) => {
        const asReported = rewriter((node) => (parameters.includes(node) ? reported(node.name) : undefined));
        return parameters.map((node) =>
          asReported(this.fixed(changes.get(node)?.fitted(given(node)) ?? given(node), `the fitted ${node.name}`)),
        );
      },
    };
  }

  rescaling(rescale: Rescale): (factor: Expression) => [Expression, Expression][] {
    return (factor) =>
      Object.entries(rescale(given(factor)) ?? {}).map(([name, value]) => {
        const node = this.parameters.find((parameter) => parameter.name === name);
        if (!node) throw new Error(`rescale names ${name}, which is none of its parameters`);
        const rescaled = this.fixed(value, `the rescaled ${name}`);
        if (!isSmooth([rescaled])) throw new Error('rescale may not use absolute or whenNegative');
        return [node, rescaled];
      });
  }

  checkStart(start: Start): number[] {
    const { length } = this.parameters;
    if (Array.isArray(start) && start.length === length && start.every(Number.isFinite)) return [...start];
    const found = Array.isArray(start)
      ? `[${start.map((value) => (typeof value === 'number' ? value : shown(value))).join(', ')}]`
      : shown(start);
    throw new Error(`start must give a finite number for each of its ${length} parameters, and gave ${found}`);
  }

  private build({ operation, operands }: Term, where: string): Expression {
    if (operation === 'given') return operands[0] as Expression;
    if (operation === 'parameter')
      throw new Error(`${where} uses ${String(operands[0])}, which is not among its parameters`);
    const nodes = operands.map((operand) => this.of(operand, where));
    if (operation === 'add') return sum(nodes);
    if (operation === 'multiply') return nodes.reduce(multiply, lift(1));
    const apply = OPERATIONS.get(operation);
    if (apply?.length === nodes.length) return apply(...nodes);
    throw new Error(`${where} gives ${nodes.length} values to ${operation}, which takes ${apply?.length ?? 'none'}`);
  }
}
