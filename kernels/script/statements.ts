// Writes expressions as JavaScript statements, in the subset that gpu.js also compiles.
import { ancestry, inOrder, type Expression } from '../graph/expression.js';

/** With a decimal point, or gpu.js would take a whole number for an integer. */
function literal(value: number): string {
  const digits = Number.isInteger(value) && Math.abs(value) < 1e21 ? value.toFixed(1) : String(value);
  return value < 0 ? `(${digits})` : digits;
}

export class StatementWriter {
  readonly lines: string[] = [];
  private readonly names = new Map<Expression, string>();

  /**
   * @param inputs the source text that reads each variable
   * @param overrides replacements for the usual source text of some operations
   */
  constructor(
    private readonly inputs: ReadonlyMap<Expression, string>,
    private readonly overrides: Readonly<Record<string, ((operand: string) => string) | undefined>> = {},
  ) {}

  private declare(keyword: string, source: string): string {
    const name = `v${this.lines.length}`;
    this.lines.push(`${keyword} ${name} = ${source};`);
    return name;
  }

  /** Writes whatever statements the node still needs, and returns the name of its value. */
  nameOf(node: Expression): string {
    if (node.value !== undefined) return literal(node.value);
    let name = this.names.get(node);
    if (name === undefined) {
      const [first, second] = node.operands.map((operand) => this.nameOf(operand));
      const write = this.overrides[node.operation?.name ?? ''] ?? node.operation?.source;
      const source = this.inputs.get(node) ?? write?.(first, second);
      if (source === undefined) throw new Error(`no way to compute ${node.operation?.name ?? node.name}`);
      this.names.set(node, (name = this.declare('const', source)));
    }
    return name;
  }

  /** Declares the states behind the roots, and returns them. */
  declareStates(roots: readonly Expression[]): Expression[] {
    const states = [...ancestry(roots)].filter(({ rule }) => rule);
    for (const state of states)
      if (state.rule) this.names.set(state, this.declare('let', this.nameOf(state.rule.initial)));
    return states;
  }

  /** Declares all that is fixed through the window too. */
  prepareLoop(roots: readonly Expression[]): Expression[] {
    const states = this.declareStates(roots);
    this.prepareFixed([...roots, ...states.flatMap(({ rule }) => rule?.next ?? [])]);
    return states;
  }

  /** Writes the parts of these that do not change from day to day. */
  prepareFixed(roots: readonly Expression[]): void {
    for (const node of inOrder(roots, (part) => !part.daily)) if (!node.daily) this.nameOf(node);
  }

  /** What is fixed through the window is written again when it is next needed. */
  forgetFixed(): void {
    for (const node of this.names.keys()) if (!node.daily) this.names.delete(node);
  }

  /** Moves the states on to tomorrow. */
  advance(states: readonly Expression[]): void {
    const updates = states.map((state) => {
      const next = state.rule?.next ?? state;
      // A state that takes over another's value needs a copy made before either changes.
      return `${this.nameOf(state)} = ${next.rule ? this.declare('const', this.nameOf(next)) : this.nameOf(next)};`;
    });
    for (const update of updates) this.lines.push(update);
  }
}

/** Source text that reads each variable from consecutive elements of an array. */
export const elements = (variables: readonly Expression[], array: string, offset = '0'): [Expression, string][] =>
  variables.map((node, index) => [node, `${array}[${offset} + ${index}]`]);
